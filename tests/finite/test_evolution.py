import numpy as np
import pytest
from scipy.linalg import svdvals
from scipy.special import entr

from nestedquench import finite
from nestedquench.errors import InputError


@pytest.mark.parametrize("length", [2, 5, 6])
def test_evolution_in_sectors_equals_dense_diagonalisation(length):
    times = [0.0, 2.0, 0.3, -1.0]
    energies, vectors = np.linalg.eigh(finite.hamiltonian(length).toarray())
    amplitudes = vectors.T @ finite.initial_state(length)
    for time, state in zip(times, finite.evolve(length, times), strict=True):
        expected = vectors @ (np.exp(-1j * energies * time) * amplitudes)
        np.testing.assert_allclose(state, expected, atol=1e-12)


@pytest.mark.parametrize("sites", range(1, 7))
def test_entropy_by_blocks_equals_the_schmidt_decomposition(sites):
    generic = np.random.default_rng(2).normal(size=2 * 3**6).view(complex)
    for state in (*finite.evolve(6, [0.7]), generic / np.linalg.norm(generic), np.eye(3**6)[40]):
        expected = entr(svdvals(state.reshape(3**sites, -1)) ** 2).sum()
        assert finite.interval_entropy(state, sites) == pytest.approx(expected, abs=1e-12)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: finite.evolve(4, [np.nan]), "finite real"),
        (lambda: finite.evolve(4, 1.0), "flat list"),
        (lambda: finite.evolve(4, [1j]), "finite real"),
        (lambda: finite.interval_entropy(np.ones(10), 1), "amplitudes"),
        (lambda: finite.interval_entropy(np.ones(9) / 3, 3), "L ≥ 3"),
        (lambda: finite.interval_entropy(np.ones(9), 1), "normalised"),
    ],
)
def test_bad_input_is_named(call, cause):
    with pytest.raises(InputError, match=cause):
        call()
