from nestedquench import load, save
from nestedquench.study.jobs import job

with job(snakemake.log[0]):
    save(load(snakemake.input[0]), snakemake.output[0])
