# Steady states: the graded method, and the paper's uniform mesh over the whole grid.

from functools import cache

MESH = "results/{state}/uniform/cutoff{cutoff}_neq{n_eq}_npoints{n_points}.nc"
MESH_LIMIT = "results/{state}/extrapolated/cutoff{cutoff}_neq{n_eq}.nc"
TRUNCATION = "results/{state}/truncated/neq{n_eq}.nc"


@cache
def state_need(state):
    """Snakemake asks many times for each job, and sizing up a tensor takes up to a second."""
    return resources.graded_need(STATES[state])


def graded_need(w):
    return state_need(w.state)


def thermal_need(w):
    return resources.thermal_need(STATES[w.state])


def truncated_need(w):
    return resources.truncated_need(STATES[w.state], int(w.n_eq))


def uniform_need(w):
    return resources.uniform_need(STATES[w.state], int(w.n_eq), int(w.n_points))


def extrapolate_need(w):
    return Need(megabytes=1.2 * int(w.n_eq), seconds=1 + 0.01 * int(w.n_eq))


def found_temperature(wildcards):
    """A thermal state `like` another has its β found once, by the graded solve."""
    like = getattr(STATES[wildcards.state], "like", None)
    return [f"results/{wildcards.state}/graded.nc"] if like else []


rule graded:
    input:
        tensors=tensor_files,
    output:
        "results/{state}/graded.nc",
    log:
        "results/{state}/logs/graded.log",
    group:
        group_if_small("states", graded_need)
    threads: 1
    resources:
        **request(graded_need),
    params:
        state=state_param,
        options={"tolerance": STUDY.tolerance},
        code=CODE["solver"],
    script:
        "../../scripts/solve.py"


use rule graded as truncated with:
    input:
        solved=found_temperature,
    output:
        TRUNCATION,
    log:
        "results/{state}/logs/truncated_neq{n_eq}.log",
    group:
        group_if_small("meshes", truncated_need)
    resources:
        **request(truncated_need),


use rule graded as ground_state with:
    input:
        [],
    output:
        "results/{state}/ground_state.nc",
    log:
        "results/{state}/logs/ground_state.log",
    group:
        "states"
    resources:
        **request(Need(megabytes=120, seconds=1)),
    params:
        state=lambda w: json.dumps({"kind": "ground", "colours": STATES[w.state].n}),
        options={"tolerance": STUDY.tolerance},
        code=CODE["solver"],


use rule graded as thermal with:
    output:
        "results/{state}/thermal.nc",
    log:
        "results/{state}/logs/thermal.log",
    group:
        group_if_small("states", thermal_need)
    resources:
        **request(thermal_need),
    params:
        state=lambda w: f'{{"kind": "thermal", "like": {state_param(w)}}}',
        # It takes several solves to find β, and a figure needs no more digits.
        options={"tolerance": max(STUDY.tolerance, 1e-4)},
        code=CODE["solver"],


use rule graded as closed_form with:
    output:
        "results/{state}/closed_form.nc",
    log:
        "results/{state}/logs/closed_form.log",
    group:
        "states"
    resources:
        **request(Need(megabytes=50, seconds=2)),
    params:
        state=state_param,
        options={"method": "exact"},
        code=CODE["solver"],


rule uniform:
    input:
        solved=found_temperature,
    output:
        MESH,
    log:
        "results/{state}/logs/uniform_cutoff{cutoff}_neq{n_eq}_npoints{n_points}.log",
    group:
        group_if_small("meshes", uniform_need)
    threads: 1
    resources:
        **request(uniform_need),
    params:
        state=state_param,
        options={"method": "uniform"},
        code=CODE["solver"],
    script:
        "../../scripts/solve.py"


rule extrapolate:
    input:
        expand(MESH, n_points=STUDY.n_points, allow_missing=True),
    output:
        MESH_LIMIT,
    log:
        "results/{state}/logs/extrapolated_cutoff{cutoff}_neq{n_eq}.log",
    group:
        group_if_small("limits", extrapolate_need)
    threads: 1
    resources:
        **request(extrapolate_need),
    params:
        code=CODE["solver"],
    script:
        "../../scripts/extrapolate.py"


rule steady_state:
    input:
        (
            rules.graded.output
            if STUDY.method == "graded"
            else expand(MESH_LIMIT, cutoff=CUTOFFS[-1], n_eq=STUDY.n_eq[-1], allow_missing=True)
        ),
    output:
        "results/{state}/steady_state.nc",
    log:
        "results/{state}/logs/steady_state.log",
    localrule: True
    script:
        "../../scripts/copy_result.py"


rule steady_states:
    """Named target: the best solution of every state, and nothing else."""
    input:
        expand(rules.steady_state.output, state=STATES),
