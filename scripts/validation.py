from nestedquench.analysis.validation import validation_rows
from nestedquench.storage import save_table
from nestedquench.study.jobs import job

with job(snakemake.log[0]):
    save_table(validation_rows(snakemake.input, snakemake.params.tolerance), snakemake.output[0])
