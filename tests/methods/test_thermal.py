from itertools import product

import numpy as np
import pytest
from numpy.testing import assert_allclose

import nestedquench as nq
from nestedquench.validation.state_checks import GROUND_ENERGY, thermal_checks


def thermal(beta, fugacities=(1, 1, 1), **options):
    return nq.solve({"kind": "thermal", "beta": beta, "fugacities": fugacities}, **options)


def ring(length, beta, fugacities):
    """Energy, entropy and colour densities per site, by exact diagonalisation."""
    counts = [c for c in product(range(length + 1), repeat=3) if sum(c) == length]
    sectors = {key: [] for key in counts if list(key) == sorted(key)}
    for state in product(range(3), repeat=length):
        sectors.get(tuple(np.bincount(state, minlength=3)), []).append(state)
    spectra = {}
    for key, states in sectors.items():
        index = {state: i for i, state in enumerate(states)}
        # H = Σ (P - 1), with P the exchange of two neighbours.
        hamiltonian = -length * np.eye(len(states))
        for state, j in product(states, range(length)):
            swapped = list(state)
            swapped[j - 1], swapped[j] = state[j], state[j - 1]
            hamiltonian[index[state], index[tuple(swapped)]] += 1
        spectra[key] = np.linalg.eigvalsh(hamiltonian)
    levels = np.array([(e, *c) for c in counts for e in spectra[tuple(sorted(c))]])
    p = np.exp(levels @ [-beta, *np.log(fugacities)])
    p /= p.sum()
    energy, *colours = p @ levels / length
    return [energy, -p @ np.log(p) / length, *colours]


def test_infinite_temperature():
    ds = thermal(0)
    assert ds.entropy == pytest.approx(np.log(3), abs=1e-8)
    assert ds.charge[0] == pytest.approx(-2 / 3, abs=1e-8)


@pytest.mark.parametrize(("beta", "fugacities"), [(0.1, (1, 1, 1)), (-0.1, (0.5, 2, 1))])
def test_against_exact_diagonalisation(beta, fugacities):
    ds = thermal(beta, fugacities)
    found = [ds.charge[0], ds.entropy, *ds.colour_density]
    assert_allclose(found, ring(8, beta, fugacities), atol=1e-6, rtol=0)
    assert all(check.passed for check in thermal_checks(ds, 1e-7))


def test_cold_chain_is_a_conformal_theory():
    """S = C = π c T / (3v) and E - E₀ = S T / 2, with c = 2 and v = 2π/3: both are T."""
    misses = []
    for beta in (10, 40):
        ds = thermal(beta, tolerance=1e-3)
        misses.append(
            np.array([ds.entropy * beta, 2 * (ds.charge[0] - GROUND_ENERGY) * beta**2]) - 1
        )
    assert np.all(np.abs(misses[1]) < np.abs(misses[0]) / 3)
    assert np.all(np.abs(misses[1]) < 6e-3)


def test_cold_ferromagnet_keeps_its_colours_equal():
    ds = thermal(-20, tolerance=1e-3)
    assert (abs(ds.colour_density - 1 / 3) < 3 * ds.colour_density_error).all()
    assert all(check.passed for check in thermal_checks(ds, 1e-5))


def test_thermal_state_like_a_quench():
    quench = {"kind": "two-site", "amplitudes": [1, 0, 2]}
    ds = nq.solve({"kind": "thermal", "like": quench}, tolerance=1e-5)
    assert_allclose([ds.charge[0], *ds.colour_density], [-0.16, 0.2, 0, 0.8], atol=1e-5)
    assert ds.attrs["beta"] < 0
    assert ds.entropy > nq.solve(quench, tolerance=1e-5).entropy


def test_thermal_state_like_nearly_equal_amplitudes():
    """Their densities differ by less than a short truncation errs."""
    quench = {"kind": "two-site", "amplitudes": [1, 0.98, 0]}
    ds = nq.solve({"kind": "thermal", "like": quench}, tolerance=1e-3)
    shares = np.array([1, 0.98**2, 0]) / (1 + 0.98**2)
    assert_allclose(ds.colour_density, shares, atol=1e-3)
    assert ds.charge[0] == pytest.approx((shares @ shares - 1) / 2, abs=1e-3)
