"""Entropy, velocities and slope of the paper's state are from an independent prototype."""

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose

import nestedquench as nq
from nestedquench import model
from nestedquench.methods import graded
from nestedquench.validation.state_checks import GROUND_ENERGY

CHARGES = {"pauli-mps": [-4 / 3, 40 / 9, -736 / 9], "delta": [-1 / 3, 0, 8]}


@pytest.mark.parametrize("state", CHARGES)
def test_seven_digits(solved, state):
    ds = solved(state)
    assert_allclose(ds.particle_density, [2 / 3, 1 / 3], rtol=1e-7)
    assert_allclose(ds.charge.sel(order=[2, 4, 6]), CHARGES[state], rtol=1e-7, atol=1e-9)
    assert abs(ds.quench_action) < 3e-7


def test_entropy_velocities_and_slope(pauli):
    assert pauli.entropy == pytest.approx(0.73730155, abs=3e-7)
    assert_allclose(pauli.species_entropy, [0.48438490, 0.25291665], atol=3e-7, rtol=0)
    assert_allclose(pauli.max_velocity.sel(string=1), [2.47053506, 1.53094491], atol=1e-6, rtol=0)
    assert pauli.entanglement_slope == pytest.approx(2.109226, abs=1e-5)


@pytest.mark.parametrize("state", CHARGES)
def test_profiles_are_the_closed_form(solved, state):
    ds, exact = xr.align(solved(state), nq.solve(state, "exact", n_eq=16))
    near = {"string": slice(12), "rapidity": slice(0.01, 5)}
    for name in ("eta", "rho"):
        assert_allclose(ds[name].sel(near), exact[name].sel(near), rtol=1e-6)
    # The error bars hold on the whole axis, tails included.
    for name in ("eta", "rho", "rho_hole", "entropy_density", "string_density", "string_entropy"):
        assert (abs(ds[name] - exact[name]) <= 3 * ds[f"{name}_error"]).all(), name


@pytest.mark.parametrize("tolerance", [1e-2, 1e-4, 1e-6, 1e-8])
def test_errors_are_honest_and_not_inflated(tolerance):
    ds = nq.solve("pauli-mps", tolerance=tolerance)
    for name in ("particle_density", "charge"):
        ratio = abs(ds[name] - ds[f"{name}_exact"]) / ds[f"{name}_error"]
        assert 1e-3 < ratio.max() <= 3, name
    assert 1e-3 < abs(ds.quench_action) / ds.quench_action_error <= 3
    assert ds.particle_density_error.max() <= tolerance


def test_a_tolerance_out_of_reach_is_reported(monkeypatch):
    monkeypatch.setattr(graded, "_LADDER", [n for n in graded._LADDER if n <= 64])
    nearly_equal = {"kind": "two-site", "amplitudes": [1, 0.9999, 0]}
    with pytest.warns(nq.AccuracyWarning, match="1e-05 was not reached"):
        ds = nq.solve(nearly_equal, tolerance=1e-5)
    assert "not reached" in ds.attrs["warning"]
    # A short ladder takes these amplitudes for equal; the error must own up to that.
    assert (
        abs(ds.particle_density - ds.particle_density_exact) <= 3 * ds.particle_density_error
    ).all()


def test_weights_integrate_the_profiles(pauli):
    integral = (pauli.rho * pauli.weight).sum("rapidity") * pauli.string
    assert_allclose(integral, pauli.string_density, atol=1e-7)


def test_rapidity_only_chooses_where_to_report(pauli):
    node = float(pauli.rapidity[-100])
    ds = nq.solve("pauli-mps", rapidity=[node, 0, -node])
    xr.testing.assert_allclose(
        ds.drop_dims("rapidity"), pauli.drop_dims("rapidity"), rtol=0, atol=1e-9
    )
    assert_allclose(
        ds.velocity, pauli.velocity.sel(rapidity=node).to_numpy()[..., None] * [1, 0, -1], atol=1e-9
    )
    assert list(ds.eta.sel(species=1, string=[1, 2], rapidity=0)) == [0, np.inf]
    assert not any(ds[name].isnull().any() for name in ds)


def test_ground_state(solved):
    ds = solved("ground")
    assert ds.charge.sel(order=2) == pytest.approx(GROUND_ENERGY, abs=1e-10)
    assert_allclose(
        ds.rho.sel(string=1), [model.kernel_g(k, ds.rapidity) for k in (2, 1)], atol=1e-8
    )
    assert_allclose(
        ds.velocity.sel(string=1).sel(rapidity=6, method="nearest"), 2 * np.pi / 3, atol=1e-3
    )
    assert ds.entropy == 0 and ds.rho.sel(string=slice(2, None)).max() == 0


@pytest.mark.parametrize("amplitudes", [[0.5, 1, "0.7j"], [0, 1, 2], [0, 0, -3]])
def test_two_site_states_keep_their_colours_and_energy(amplitudes):
    ds = nq.solve({"kind": "two-site", "amplitudes": amplitudes})
    shares = np.abs([complex(a) for a in amplitudes]) ** 2
    shares /= shares.sum()
    assert_allclose(ds.colour_density, shares, atol=1e-6)
    assert ds.charge.sel(order=2) == pytest.approx((shares @ shares - 1) / 2, abs=1e-6)
    assert abs(ds.quench_action) < 1e-6
    assert not any(ds[name].isnull().any() for name in ds)


def test_over_the_ferromagnet_velocities_are_bare():
    ds = nq.solve({"kind": "two-site", "amplitudes": [1, 0, 0]}).sel(species=1)
    assert_allclose(ds.max_velocity[:4], 2 / ds.string[:4], rtol=1e-6)


def test_ladder_that_crosses_the_length_where_amplitudes_part(monkeypatch):
    """Extrapolating through n ≈ 1/δ is worse than not extrapolating at all."""
    monkeypatch.setattr(graded, "_LADDER", [n for n in graded._LADDER if n <= 192])
    with pytest.warns(nq.AccuracyWarning):
        ds = nq.solve({"kind": "two-site", "amplitudes": [1, 0.95, 0]}, tolerance=1e-6)
    miss = abs(ds.colour_density - ds.colour_density_exact)
    assert miss.max() < 3e-5
    assert (miss <= 3 * ds.colour_density_error).all()


@pytest.mark.parametrize(
    "state",
    [
        {"kind": "thermal", "beta": 1, "fugacities": [1, 0, 0]},
        {"kind": "thermal", "beta": -5, "fugacities": [1, 1e-3, 0]},
        {"kind": "two-site", "amplitudes": [1, 0.03, 0]},
    ],
)
def test_a_dilute_state_has_the_speeds_of_free_magnons(state):
    """An n-string over the ferromagnet moves at 2/n at most, and nothing moves faster."""
    ds = nq.solve(state, tolerance=1e-4)
    assert_allclose(ds.max_velocity.sel(species=1, string=slice(4)), 2 / np.arange(1, 5), atol=2e-3)
    assert (ds.max_velocity >= 0).all()
    assert (ds.max_velocity <= 2.01 / ds.string + 3 * ds.max_velocity_error).sel(species=1).all()
    assert max(ds.max_velocity.max(), abs(ds.velocity).max()) < 2.01
