# Convergence over the grid, entanglement dynamics, and the generating function.

GRID = dict(cutoff=CUTOFFS, n_eq=STUDY.n_eq, n_points=STUDY.n_points, allow_missing=True)
GRID_POINTS = len(CUTOFFS) * len(STUDY.n_eq) * len(STUDY.n_points)
# Reading every grid point, one at a time.
READING = Need(
    megabytes=0.4 * STUDY.n_eq[-1] + 0.03 * GRID_POINTS,
    seconds=GRID_POINTS * (0.02 + 6e-4 * STUDY.n_eq[-1]),
)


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
        **request(Need(READING.megabytes + 50, READING.seconds + 10)),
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
        **request(Need(READING.megabytes + 200, READING.seconds + 10)),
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
    localrule: True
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
    group:
        "states"
    threads: 1
    resources:
        **request(Need(megabytes=100, seconds=5)),
    params:
        state=state_param,
        code=CODE["analysis"],
    script:
        "../../scripts/generating_function.py"
