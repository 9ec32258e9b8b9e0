# The rest of the paper, for its own state: other forms, excitations and short chains.


rule forms:
    output:
        "results/{state}/forms.nc",
    log:
        "results/{state}/logs/forms.log",
    resources:
        **request(Need(megabytes=200, seconds=5)),
    params:
        part="forms",
        code=code_of("paper_checks"),
    run:
        run_script(locals())


use rule forms as excitations with:
    output:
        "results/{state}/excitations.nc",
    log:
        "results/{state}/logs/excitations.log",
    resources:
        **request(Need(megabytes=700, seconds=14)),
    params:
        part="excitations",
        code=code_of("paper_checks"),


use rule forms as bethe_states with:
    output:
        "results/{state}/bethe_states.nc",
    log:
        "results/{state}/logs/bethe_states.log",
    resources:
        **request(Need(megabytes=20, seconds=6)),
    params:
        part="bethe_states",
        code=code_of("paper_checks"),


use rule forms as evolution with:
    output:
        "results/{state}/evolution_{length}.nc",
    log:
        "results/{state}/logs/evolution_{length}.log",
    resources:
        **request(EVOLUTION_NEED),
    params:
        part="evolution",
        code=code_of("paper_checks"),
