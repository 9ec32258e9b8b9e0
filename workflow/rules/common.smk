# What all rules share. A new rule needs a file scripts/NAME.py, a log, and these lines:
#
#     params:
#         code=code_of("NAME"),
#     run:
#         run_script(locals())
#
# `script:` would not do. It fails where Python's path has a space, reruns a job when the script's
# date changes, and imports the libraries anew for every job.

import json
import re
from types import SimpleNamespace

from snakemake.exceptions import WorkflowError

from nestedquench.io.inputs import number_label
from nestedquench.study import jobs, plan
from nestedquench.study.fingerprint import fingerprint

STATES = {spec.label: spec for spec in STUDY.states}
FILES = {state: plan.result_files(STUDY, spec) for state, spec in STATES.items()}
RESULTS = [f"results/{state}/{file}" for state, files in FILES.items() for file in files]
CUTOFFS = [number_label(cutoff) for cutoff in STUDY.cutoff]


def any_of(names):
    """A wildcard's pattern. Without names it matches nothing."""
    return "|".join(map(re.escape, names)) or "(?!)"


wildcard_constraints:
    state=any_of(STATES),
    cutoff=r"[\d.]+",
    n_eq=r"\d+",
    n_points=r"\d+",
    length=r"\d+",


def code_of(name, *modules):
    """Which script a rule runs, and the hash that reruns its jobs when the code's meaning changes."""
    return name, fingerprint(ROOT / "scripts" / f"{name}.py", *modules)


def code_of_figure(draw):
    return code_of("figure", f"nestedquench.figures.{draw}")


def run_script(job):
    """The script gets `snakemake.input` and so on, as under `script:`."""
    parts = {part: job[part] for part in ("input", "output", "params", "wildcards", "log")}
    name, _ = job["params"].code
    # A Snakemake that was started for this one job has the libraries, and nothing else to do.
    runner = jobs.run_apart if workflow.is_main_process else jobs.run_here
    status = runner(ROOT / "scripts" / f"{name}.py", SimpleNamespace(**parts))
    if status:
        how = "failed" if status > 0 else f"was killed by signal {-status}: is memory short?"
        raise WorkflowError(f"scripts/{name}.py {how}")


def state_param(wildcards):
    """As sorted text: a mapping in params may change its order, and rerun the job."""
    return json.dumps(STATES[wildcards.state].as_mapping(), sort_keys=True)


def settings_param(named):
    return json.dumps(named.model_dump(exclude={"name"}))


def tensor_files(wildcards):
    """The user's own files, to which a module's prefix does not apply."""
    return [local(file) for file in plan.tensor_files(STATES[wildcards.state])]


def found_temperature(wildcards):
    """A thermal state `like` another has its β found once, by the graded solve."""
    like = getattr(STATES[wildcards.state], "like", None)
    return [f"results/{wildcards.state}/graded.nc"] if like else []


def optional(file):
    """An input that only some states have."""
    return lambda w: [f"results/{w.state}/{file}"] if file in FILES[w.state] else []
