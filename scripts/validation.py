from nestedquench.analysis.validation import validation_rows, web_page
from nestedquench.files import write_text
from nestedquench.storage import load_table, save_table
from nestedquench.study.jobs import job

with job(snakemake.log[0]):
    save_table(validation_rows(snakemake.input, snakemake.params.tolerance), snakemake.output.table)
    write_text(snakemake.output.page, web_page(load_table(snakemake.output.table)))
