import json
import sys

import numpy as np

from nestedquench.io.storage import save
from nestedquench.methods.itebd import TIME_STEP
from nestedquench.methods.real_time import evolve

last, bond = snakemake.params.last_time, snakemake.params.bond_dimension
times = [*np.arange(0, last, TIME_STEP).round(12), last]
try:
    evolution = evolve(json.loads(snakemake.params.state), times, bond_dimension=bond)
except ImportError as missing:
    sys.exit(str(missing))
save(evolution, snakemake.output[0])
