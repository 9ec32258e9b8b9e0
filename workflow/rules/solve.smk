# Steady states: the graded method, and the paper's uniform mesh over the whole grid.

MESH = "results/{state}/uniform/cutoff{cutoff}_neq{n_eq}_npoints{n_points}.nc"
MESH_LIMIT = "results/{state}/extrapolated/cutoff{cutoff}_neq{n_eq}.nc"
TRUNCATION = "results/{state}/truncated/neq{n_eq}.nc"


def unknowns(wildcards):
    return int(wildcards.n_eq) * int(wildcards.n_points)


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
    threads: 1
    resources:
        **request(megabytes=1500, seconds=120),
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
    resources:
        **request(lambda w: 2 * int(w.n_eq), lambda w: 0.1 * int(w.n_eq)),


use rule graded as ground_state with:
    input:
        [],
    output:
        "results/{state}/ground_state.nc",
    log:
        "results/{state}/logs/ground_state.log",
    resources:
        **request(megabytes=100, seconds=2),
    params:
        state=json.dumps("ground"),
        options={"tolerance": STUDY.tolerance},
        code=CODE["solver"],


use rule graded as thermal with:
    output:
        "results/{state}/thermal.nc",
    log:
        "results/{state}/logs/thermal.log",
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
    resources:
        **request(megabytes=50, seconds=2),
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
    threads: 1
    resources:
        **request(lambda w: 5e-4 * unknowns(w), lambda w: 1e-5 * unknowns(w)),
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
    threads: 1
    resources:
        **request(lambda w: 3 * int(w.n_eq), seconds=5),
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
