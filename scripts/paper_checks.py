from nestedquench.io.storage import save
from nestedquench.paper.excitations import excitations
from nestedquench.paper.forms import compare_forms
from nestedquench.paper.short_chains import bethe_states, time_evolution

COMPUTE = {
    "forms": compare_forms,
    "excitations": excitations,
    "bethe_states": lambda: bethe_states((6, 8)),
    "evolution": lambda: time_evolution(int(snakemake.wildcards.length)),
}

save(COMPUTE[snakemake.params.part](), snakemake.output[0])
