from nestedquench import load, save
from nestedquench.study.curves import entanglement_curves
from nestedquench.study.jobs import job

with job(snakemake.log[0]):
    save(entanglement_curves(load(snakemake.input[0])), snakemake.output[0])
