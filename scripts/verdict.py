import sys

from nestedquench.io.storage import load_table
from nestedquench.study.jobs import job
from nestedquench.validation.table import summary

with job(snakemake.log[0]):
    table = load_table(snakemake.input.table)
    print(summary(table), flush=True)
    if not table["passed"].all():
        sys.exit(f"validation failed: see {snakemake.input.table}")
