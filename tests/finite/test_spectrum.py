import numpy as np
import pytest

from nestedquench import finite
from nestedquench.errors import InputError


def test_the_multiplets_make_up_the_whole_spectrum():
    energies = []
    for n, m in [(0, 0), (1, 0), (2, 0), (2, 1), (3, 1)]:
        p, q = 5 - 2 * n + m, n - 2 * m
        for state in finite.eigenstates(5, (n, m)):
            energies += [state.energy] * ((p + 1) * (q + 1) * (p + q + 2) // 2)
    exact = np.linalg.eigvalsh(finite.hamiltonian(5).toarray())
    np.testing.assert_allclose(np.sort(energies), exact, atol=1e-12)


def test_the_singular_pair_is_the_staggered_bound_state():
    (state,) = (s for s in finite.eigenstates(6, (2, 0)) if s.kind == "singular")
    np.testing.assert_allclose(np.sort(state.first.imag), [-0.5, 0.5])
    expected = np.zeros(3**6)
    for j in range(6):
        expected[3**j + 3 ** ((j + 1) % 6)] = (-1) ** j / np.sqrt(6)
    assert abs(expected @ state.vector) == pytest.approx(1, abs=1e-12)


def test_narrow_strings_are_not_taken_for_singular_solutions():
    # Four of these have a pair within 1e-6 of an exact string, but far from ±i/2.
    kinds = {state.kind for state in finite.eigenstates(8, (3, 1))}
    assert kinds == {"regular", "narrow"}


def test_a_sector_of_descendants_is_refused():
    with pytest.raises(InputError, match="no Bethe state"):
        finite.eigenstates(4, (3, 0))
