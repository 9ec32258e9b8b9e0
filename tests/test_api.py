import re

import pytest

import nestedquench as nq

TWO_SITE, THERMAL = {"kind": "two-site"}, {"kind": "thermal"}


@pytest.mark.parametrize(
    ("state", "options", "message"),
    [
        ("pauli", {}, "did you mean 'pauli-mps'"),
        (3, {}, "a name or a mapping"),
        ({"beta": 1}, {}, "needs a 'kind'"),
        ("two-site", {}, "amplitudes: is missing"),
        (TWO_SITE | {"amplitudes": [1]}, {}, "amplitudes: needs 2 to 10 numbers"),
        (TWO_SITE | {"amplitudes": [1, 2], "colours": 3}, {}, "amplitudes: has 2 colours"),
        ({"kind": "neel", "colours": 3}, {}, "neel: has 2 colours"),
        ({"kind": "delta", "colours": 11}, {}, "colours: must be less than or equal to 10"),
        (THERMAL | {"temperature": 1e-9}, {}, "or 0 for the ground state"),
        (THERMAL | {"temperature": 1, "beta": 1}, {}, "not both"),
        (THERMAL | {"fields": [0, 1]}, {}, "needs 'beta' or 'temperature'"),
        (THERMAL | {"beta": 1, "fields": [0, 1], "fugacities": [1] * 3}, {}, "fields: has 2"),
        (TWO_SITE | {"amplitudes": [0, 0, 0]}, {}, "must not all be zero"),
        (TWO_SITE | {"amplitudes": [1, "nan", 0]}, {}, "entry 2: must be a finite number"),
        (THERMAL | {"Betta": 1}, {}, "did you mean 'beta'"),
        (THERMAL | {"beta": 2e3}, {}, "beta: must be less than or equal to 1000"),
        (THERMAL | {"beta": 1, "fugacities": [1, -1, 1]}, {}, "fugacities: entry 2"),
        (THERMAL | {"beta": 1, "like": "delta"}, {}, "leave those out"),
        (THERMAL | {"like": "ground"}, {}, "initial state of a quench"),
        ({"kind": "product", "cell": [1, 11]}, {}, "cell: entry 2"),
        ({"kind": "delta", "name": "../x"}, {}, "cannot name a folder"),
        ("delta", {"method": "grade"}, "did you mean 'graded'"),
        ("delta", {"cutoff": 50}, "cutoff: is not an option of method 'graded'"),
        ("delta", {"tolerance": 0}, "tolerance: must be greater than 0"),
        ("delta", {"n_eq": 2.5}, "n_eq: must be a whole number"),
        ("delta", {"n_eq": True}, "n_eq: must be a finite number"),
        ("delta", {"rapidity": []}, "rapidity: must not be empty"),
        ("delta", {"method": "uniform", "n_points": 4097}, "n_points: must be even"),
        ("delta", {"method": "uniform", "n_points": 64}, "too few for cutoff 50"),
        ("delta", {"method": "uniform", "n_points": 2**20}, "too many for n_eq 40"),
        ("ground", {"method": "exact"}, "knows pauli-mps, delta"),
    ],
)
def test_bad_input_names_its_cause(state, options, message):
    with pytest.raises(nq.InputError, match=re.escape(message)):
        nq.solve(state, **options)


def test_every_variable_explains_itself(pauli):
    for name, variable in pauli.variables.items():
        assert variable.attrs.keys() == {"long_name", "units"}, name
    extrapolated = {n for n in pauli if not re.search("_error|_exact|remainder|distribution", n)}
    assert {f"{name}_error" for name in extrapolated} <= set(pauli)
