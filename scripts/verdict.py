import sys

from nestedquench.io.storage import load_table
from nestedquench.validation.table import summary

table = load_table(snakemake.input.table)
print(summary(table), flush=True)
if not table["passed"].all():
    sys.exit(f"validation failed: see {snakemake.input.table}")
