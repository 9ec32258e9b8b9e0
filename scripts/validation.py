from nestedquench.io.files import write_text
from nestedquench.io.storage import load_table, save_table
from nestedquench.validation.table import COLUMNS, validation_rows, web_page

rows = validation_rows(snakemake.input, snakemake.params.tolerance)
save_table(rows, snakemake.output.table, COLUMNS)
write_text(snakemake.output.page, web_page(load_table(snakemake.output.table)))
