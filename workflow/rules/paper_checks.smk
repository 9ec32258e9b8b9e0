# The rest of the paper, for its own state: other forms, excitations and short chains.


rule forms:
    output:
        "results/{state}/forms.nc",
    log:
        "results/{state}/logs/forms.log",
    threads: 1
    resources:
        **request(megabytes=1000, seconds=20),
    params:
        code=CODE["analysis"],
    script:
        "../../scripts/paper_checks.py"


use rule forms as excitations with:
    output:
        "results/{state}/excitations.nc",
    log:
        "results/{state}/logs/excitations.log",


use rule forms as bethe_states with:
    output:
        "results/{state}/bethe_states.nc",
    log:
        "results/{state}/logs/bethe_states.log",
    resources:
        **request(megabytes=50, seconds=10),


use rule forms as evolution with:
    output:
        "results/{state}/evolution_{length}.nc",
    log:
        "results/{state}/logs/evolution_{length}.log",
    resources:
        **request(
            lambda w: 4 * 3 ** (int(w.length) - 10), lambda w: 1.4 * 3 ** (int(w.length) - 10)
        ),
