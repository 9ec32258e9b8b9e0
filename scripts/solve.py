import json

from nestedquench.io.storage import load, save
from nestedquench.study.timing import timed_solve

solved = snakemake.input.get("solved")
state = load(solved[0]).attrs["state_spec"] if solved else snakemake.params.state
sizes = {key: value for key, value in snakemake.wildcards.items() if key != "state"}
save(timed_solve(json.loads(state), **snakemake.params.options, **sizes), snakemake.output[0])
