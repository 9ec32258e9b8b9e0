# The rest of the paper, for its own state: other forms, excitations and short chains.


def evolution_need(w):
    """Each site triples the number of states."""
    growth = 3 ** (int(w.length) - 12)
    return Need(megabytes=40 * growth, seconds=13 * growth)


rule forms:
    output:
        "results/{state}/forms.nc",
    log:
        "results/{state}/logs/forms.log",
    threads: 1
    resources:
        **request(Need(megabytes=200, seconds=5)),
    params:
        code=CODE["analysis"],
    script:
        "../../scripts/paper_checks.py"


use rule forms as excitations with:
    output:
        "results/{state}/excitations.nc",
    log:
        "results/{state}/logs/excitations.log",
    resources:
        **request(Need(megabytes=700, seconds=14)),


use rule forms as bethe_states with:
    output:
        "results/{state}/bethe_states.nc",
    log:
        "results/{state}/logs/bethe_states.log",
    resources:
        **request(Need(megabytes=20, seconds=6)),


use rule forms as evolution with:
    output:
        "results/{state}/evolution_{length}.nc",
    log:
        "results/{state}/logs/evolution_{length}.log",
    resources:
        **request(evolution_need),
