from functools import reduce
from itertools import product

import numpy as np
import pytest

from nestedquench import finite
from nestedquench.finite.initial import occupied_sectors

SIGMA = [np.array(m) for m in ([[0, 1], [1, 0]], [[0, -1j], [1j, 0]], [[1, 0], [0, -1]])]


@pytest.mark.parametrize("length", [2, 3, 4, 5])
def test_amplitudes_are_the_normalised_traces(length):
    traces = np.array([np.trace(reduce(np.matmul, s)) for s in product(SIGMA, repeat=length)])
    expected = traces / np.linalg.norm(traces)
    np.testing.assert_allclose(finite.initial_state(length), expected, atol=1e-14)


@pytest.mark.parametrize("length", [6, 7])
def test_the_occupied_sectors_hold_all_of_it(length):
    assembled = np.zeros(3**length, dtype=complex)
    for sector in occupied_sectors(length):
        assembled[finite.sector_basis(length, sector)] = finite.initial_state(length, sector)
    np.testing.assert_array_equal(assembled, finite.initial_state(length))


@pytest.mark.parametrize("length", [5, 6])
def test_all_odd_charges_annihilate_it(length):
    state = finite.initial_state(length)
    assert np.linalg.norm(finite.charge(3, length) @ state) < 1e-13
    # The transpose mirrors the ring, which changes the sign of every odd charge.
    transfer = finite.transfer_matrix(length, 0.6) @ np.eye(3**length)
    np.testing.assert_allclose(transfer @ state, transfer.T @ state, atol=1e-13)


@pytest.mark.parametrize(("order", "expected"), [(2, -4 / 3), (4, 40 / 9)])
def test_even_charges_give_the_papers_values(order, expected):
    # The state's own transfer matrix has the eigenvalues 3 and -1 alone, so 𝒩 ⟨Q⟩/L is
    # q 3^L + c (-1)^L.
    total = 0
    for length in (4, 5):
        state, norm = finite.initial_state(length), 3**length + 3 * (-1) ** length
        total += norm * np.vdot(state, finite.charge(order, length) @ state) / length
    assert total / (3**4 + 3**5) == pytest.approx(expected, abs=1e-12)
