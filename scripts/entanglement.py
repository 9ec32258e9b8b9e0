from nestedquench.io.storage import load, save
from nestedquench.study.curves import entanglement_curves

save(entanglement_curves(load(snakemake.input[0])), snakemake.output[0])
