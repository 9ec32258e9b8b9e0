from nestedquench import load, save
from nestedquench.methods.uniform import MESHES, extrapolate_meshes
from nestedquench.study.jobs import job

with job(snakemake.log[0]):
    save(
        extrapolate_meshes([load(path) for path in snakemake.input[-MESHES:]]), snakemake.output[0]
    )
