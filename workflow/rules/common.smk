# What all rules share.

import json
import re

from nestedquench.inputs import number_label
from nestedquench.study import plan
from nestedquench.study.resources import request

STATES = {spec.label: spec for spec in STUDY.states}
FILES = {state: plan.result_files(STUDY, spec) for state, spec in STATES.items()}
RESULTS = [f"results/{state}/{file}" for state, files in FILES.items() for file in files]
CODE = {stage: plan.code_hash(stage) for stage in ("solver", "analysis", "figures")}
CUTOFFS = [number_label(cutoff) for cutoff in STUDY.cutoff]


wildcard_constraints:
    state="|".join(map(re.escape, STATES)),
    cutoff=r"[\d.]+",
    n_eq=r"\d+",
    n_points=r"\d+",
    length=r"\d+",


def state_param(wildcards):
    """As sorted text: a mapping in params may change its order, and rerun the job."""
    return json.dumps(STATES[wildcards.state].as_mapping(), sort_keys=True)


def tensor_files(wildcards):
    return plan.tensor_files(STATES[wildcards.state])


def optional(file):
    """An input that only some states have."""
    return lambda w: [f"results/{w.state}/{file}"] if file in FILES[w.state] else []
