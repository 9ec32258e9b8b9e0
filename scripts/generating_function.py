import json

from nestedquench import save
from nestedquench.states.specs import read_spec
from nestedquench.study.curves import generating_function
from nestedquench.study.jobs import job

with job(snakemake.log[0]):
    save(generating_function(read_spec(json.loads(snakemake.params.state))), snakemake.output[0])
