import json

from nestedquench.io.storage import load, save_table
from nestedquench.study.jobs import job
from nestedquench.study.timing import timings

with job(snakemake.log[0]):
    rows = timings(json.loads(snakemake.params.state), map(load, snakemake.input))
    save_table(rows, snakemake.output[0])
