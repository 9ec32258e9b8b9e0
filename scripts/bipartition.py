import json

from nestedquench.io.storage import save
from nestedquench.methods.bipartition import Bipartition, solve_bipartition

save(solve_bipartition(Bipartition.read(json.loads(snakemake.params.pair))), snakemake.output[0])
