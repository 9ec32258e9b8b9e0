from nestedquench.io.storage import load, save

save(load(snakemake.input[0]), snakemake.output[0])
