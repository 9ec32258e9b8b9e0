from nestedquench.io.files import write_text
from nestedquench.io.storage import load_table, save_table
from nestedquench.validation.table import validation_rows, web_page

save_table(validation_rows(snakemake.input, snakemake.params.tolerance), snakemake.output.table)
write_text(snakemake.output.page, web_page(load_table(snakemake.output.table)))
