import json

from nestedquench.analysis.timing import timings
from nestedquench.storage import load, save_table
from nestedquench.study.jobs import job

with job(snakemake.log[0]):
    rows = timings(json.loads(snakemake.params.state), map(load, snakemake.input))
    save_table(rows, snakemake.output[0])
