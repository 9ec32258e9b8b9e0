from nestedquench import load, save
from nestedquench.analysis.curves import entanglement_curves
from nestedquench.study.jobs import job

with job(snakemake.log[0]):
    save(entanglement_curves(load(snakemake.input[0])), snakemake.output[0])
