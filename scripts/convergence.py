from nestedquench.io.storage import load, save
from nestedquench.study.convergence import convergence

paths = snakemake.input
result = convergence(
    meshes=map(load, paths.meshes),
    mesh_limits=map(load, paths.mesh_limits),
    truncations=map(load, paths.truncations),
    graded=load(paths.graded),
    closed_form=load(paths.closed_form[0]) if paths.closed_form else None,
)
save(result, snakemake.output[0])
