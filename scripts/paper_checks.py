from nestedquench import save
from nestedquench.paper.excitations import excitations
from nestedquench.paper.forms import compare_forms
from nestedquench.paper.short_chains import bethe_states, time_evolution
from nestedquench.study.jobs import job

COMPUTE = {
    "forms": compare_forms,
    "excitations": excitations,
    "bethe_states": lambda: bethe_states((6, 8)),
    "evolution": lambda: time_evolution(int(snakemake.wildcards.length)),
}

with job(snakemake.log[0]):
    save(COMPUTE[snakemake.rule](), snakemake.output[0])
