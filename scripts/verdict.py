import sys

from nestedquench.analysis.validation import summary
from nestedquench.storage import load_table
from nestedquench.study.jobs import job

with job(snakemake.log[0]):
    table = load_table(snakemake.input.table)
    print(summary(table), flush=True)
    if not table["passed"].all():
        sys.exit(f"validation failed: see {snakemake.input.table}")
