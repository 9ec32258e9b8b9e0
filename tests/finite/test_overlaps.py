import numpy as np
import pytest

from nestedquench import finite
from nestedquench.errors import InputError


@pytest.mark.parametrize(
    ("length", "first", "second"),
    [
        (6, [], []),
        (6, [0.15, 0.6, -0.6, -0.15], [-0.47, 0.47]),
        (6, [0.38 + 0.5j, 0.38 - 0.5j, -0.38 + 0.5j, -0.38 - 0.5j], [0.6j, -0.6j]),
        (8, [0.04, -0.04, 1.03j, -1.03j], []),
        (8, [0.75, 0.24, -0.24, -0.75], [0.52j, -0.52j]),
        (10, [0.08, -0.08, 0.27, -0.27, 0.65, -0.65], [0.25, -0.25]),
    ],
)
def test_formula_equals_the_inner_product(length, first, second):
    state = finite.find_roots(length, first, second)
    explicit = abs(np.vdot(finite.initial_state(length), state.vector())) ** 2
    assert explicit > 1e-6
    formula = finite.squared_overlap(length, state.first, state.second)
    assert formula == pytest.approx(explicit, rel=1e-10, abs=0)


@pytest.mark.parametrize("sector", [(1, 0), (2, 1), (3, 1)])
def test_roots_that_do_not_pair_up_have_no_overlap(sector):
    for state in finite.eigenstates(6, sector):
        assert finite.squared_overlap(6, state.first, state.second) == 0
        assert abs(np.vdot(finite.initial_state(6), state.vector)) < 1e-14


def test_formula_needs_no_vector_on_a_long_ring():
    # Two magnons ±p with p = 2π/(L - 1): ψ(d) = cos p(d - 1/2), against 2 (-1)^(d-1) / √𝒩.
    length = 200
    p, distance = 2 * np.pi / (length - 1), np.arange(1, length)
    wave = np.cos(p * (distance - 0.5))
    expected = 2 * length * ((-1.0) ** distance @ wave) ** 2 / (wave @ wave) / 3.0**length
    k = 0.5 / np.tan(p / 2)
    assert finite.squared_overlap(length, [k, -k], []) == pytest.approx(expected, rel=1e-9, abs=0)


@pytest.mark.parametrize("length", [4, 5, 6])
def test_multiplet_weights_add_up_to_one(length):
    sectors = {4: [(0, 0), (2, 0)], 5: [(2, 1)], 6: [(0, 0), (2, 0), (4, 2)]}[length]
    initial = finite.initial_state(length)
    weights = [
        abs(np.vdot(initial, state.vector)) ** 2 / finite.highest_weight_share(length, sector)
        for sector in sectors
        for state in finite.eigenstates(length, sector)
    ]
    assert sum(weights) == pytest.approx(1, abs=1e-12)


def test_what_the_formulas_do_not_cover_is_refused():
    with pytest.raises(InputError, match="even length"):
        finite.squared_overlap(5, [0.5, -0.5], [])
    with pytest.raises(InputError, match="no weight"):
        finite.highest_weight_share(6, (3, 1))
