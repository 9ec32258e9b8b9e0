# What all rules share.

import json
import re

from nestedquench.io.inputs import number_label
from nestedquench.study import plan, resources
from nestedquench.study.resources import Need, group_if_small, request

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


def unfinished_cluster_jobs():
    return [job for job in workflow.dag.needrun_jobs() if not job.is_local]


onstart:
    # With keep-incomplete, Snakemake records whatever output a failed job has as up to date. A job
    # that fails before it starts, as in sbatch, would have its outdated result taken for new.
    if workflow.execution_settings.keep_incomplete:
        for job in unfinished_cluster_jobs():
            for path in [*job.output, *job.log]:
                Path(path).unlink(missing_ok=True)


onerror:
    # Snakemake blames every member of a group, and the terminal of a cluster job is a file.
    for job in unfinished_cluster_jobs():
        for log in filter(Path.is_file, map(Path, job.log)):
            for line in log.read_text(encoding="utf-8").splitlines():
                if line.startswith("error: "):
                    logger.error(f"{line} (log: {log})")


def state_param(wildcards):
    """As sorted text: a mapping in params may change its order, and rerun the job."""
    return json.dumps(STATES[wildcards.state].as_mapping(), sort_keys=True)


def tensor_files(wildcards):
    return plan.tensor_files(STATES[wildcards.state])


def optional(file):
    """An input that only some states have."""
    return lambda w: [f"results/{w.state}/{file}"] if file in FILES[w.state] else []
