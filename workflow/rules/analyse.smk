# Convergence over the grid, entanglement dynamics, and the generating function.

GRID = dict(cutoff=CUTOFFS, n_eq=STUDY.n_eq, n_points=STUDY.n_points, allow_missing=True)
GRID_POINTS = len(CUTOFFS) * len(STUDY.n_eq) * len(STUDY.n_points)


rule convergence:
    input:
        meshes=expand(MESH, **GRID),
        mesh_limits=expand(MESH_LIMIT, cutoff=CUTOFFS, n_eq=STUDY.n_eq, allow_missing=True),
        truncations=expand(TRUNCATION, n_eq=STUDY.n_eq, allow_missing=True),
        graded=rules.graded.output[0],
        closed_form=optional("closed_form.nc"),
    output:
        "results/{state}/convergence.nc",
    log:
        "results/{state}/logs/convergence.log",
    threads: 1
    resources:
        **request(megabytes=100 + 0.1 * GRID_POINTS, seconds=0.1 * GRID_POINTS),
    params:
        code=CODE["analysis"],
    script:
        "../../scripts/convergence.py"


rule timing:
    input:
        expand(MESH, **GRID),
    output:
        "results/{state}/timing.csv",
    log:
        "results/{state}/logs/timing.log",
    threads: 1
    resources:
        **request(megabytes=300, seconds=10 + 0.05 * GRID_POINTS),
    params:
        state=state_param,
        code=CODE["analysis"],
    script:
        "../../scripts/timing.py"


rule entanglement:
    input:
        rules.steady_state.output,
    output:
        "results/{state}/entanglement.nc",
    log:
        "results/{state}/logs/entanglement.log",
    threads: 1
    resources:
        **request(megabytes=100, seconds=2),
    params:
        code=CODE["analysis"],
    script:
        "../../scripts/entanglement.py"


rule generating_function:
    input:
        tensors=tensor_files,
    output:
        "results/{state}/generating_function.nc",
    log:
        "results/{state}/logs/generating_function.log",
    threads: 1
    resources:
        **request(megabytes=300, seconds=10),
    params:
        state=state_param,
        code=CODE["analysis"],
    script:
        "../../scripts/generating_function.py"
