import json

from nestedquench.io.storage import save
from nestedquench.methods.scan import solve_scan
from nestedquench.methods.scan_grid import Scan

# A point that fails is recorded, and fails the job that joins the batches: this one is kept.
save(solve_scan(Scan.read(json.loads(snakemake.params.scan))), snakemake.output[0])
