import numpy as np
import pytest
from numpy.testing import assert_allclose

import nestedquench as nq
from nestedquench.grids import GradedGrid
from nestedquench.grids.graded import graded_quadrature
from nestedquench.observables.measure import entropy_density, profiles
from nestedquench.tba.saddle_point import Drive
from nestedquench.tba.solution import solve_truncated


def test_curves_of_a_reloaded_file_are_the_papers_integrals(pauli, tmp_path):
    """Against the printed formulas, summed over 1500 strings with no extrapolation."""
    nq.save(pauli, tmp_path / "pauli.nc")
    ds = nq.load(tmp_path / "pauli.nc")
    deep = solve_truncated(GradedGrid(2e-4, 0.27, 2e4), Drive(singularity=1), 1500)
    mass, speed = [], []
    for first, last, step in ((0, 16, 0.002), (16, 60, 0.01), (60, 1500, 0.1)):
        x, weights = graded_quadrature(1e-3, step, int(17 / step))
        log_eta, rho_total, velocity = (p[:, first:] for p in profiles(deep, x, last))
        mass = np.append(mass, entropy_density(log_eta, rho_total) * weights)
        speed = np.append(speed, np.abs(velocity))
    times = np.geomspace(0.05, 3000, 40)
    expected = [mass @ np.minimum(2 * speed * t, 1) for t in times]
    assert_allclose(
        nq.entanglement_entropy(ds, 100, 100 * times) / 100, expected, atol=2e-5, rtol=0
    )
    for d in (2.5, 30):
        times = (d + 1) * np.geomspace(0.15, 20, 40)
        expected = [mass @ (1 - np.abs(2 * speed * t - d - 1)).clip(0) for t in times]
        found = nq.mutual_information(ds, 100, 100 * d, 100 * times) / 100
        assert_allclose(found, expected, atol=2e-5, rtol=0)


def test_growth_and_saturation(pauli):
    entropy = nq.entanglement_entropy(pauli, length=100, times=[0, 10, 1e15])
    assert entropy.dims == ("time",)
    assert_allclose(entropy, [0, 21.09226, 73.730155], rtol=1e-5)


def test_shares(pauli):
    total, species, strings = (
        nq.mutual_information(pauli, 100, 250, [60, 500], by) for by in (None, "species", "string")
    )
    assert_allclose(species.sum("species"), total)
    # At first only the unbound particles of the first species have arrived.
    assert_allclose(strings.sel(time=60, species=1, string=1), total[0])
    assert (strings.sum("string") < species).sel(time=500).all()


@pytest.mark.parametrize(
    ("state", "options", "reason"),
    [
        ({"kind": "thermal", "beta": 1}, {"n_eq": 4}, "mixed"),
        ("ground", {"n_eq": 2}, "eigenstate"),
        ("delta", {"method": "exact", "n_eq": 1}, "no velocities"),
    ],
)
def test_refuses_states_without_pairs(state, options, reason):
    with pytest.raises(nq.InputError, match=reason):
        nq.entanglement_entropy(nq.solve(state, **options), 10, [1])


@pytest.mark.parametrize(
    "bad",
    [
        {"length": 0},
        {"distance": -1},
        {"times": [-1]},
        {"times": [np.nan]},
        {"times": "x"},
        {"by": "n"},
    ],
)
def test_refuses_bad_geometry(pauli, bad):
    with pytest.raises(nq.InputError, match=next(iter(bad))):
        nq.mutual_information(pauli, **{"length": 1, "distance": 1, "times": [1]} | bad)


@pytest.mark.parametrize("selection", [{"species": 1}, {"string": 1}, {"string": slice(4)}])
def test_refuses_a_selection_whose_totals_would_be_wrong(pauli, selection):
    with pytest.raises(nq.InputError, match="selection"):
        nq.entanglement_entropy(pauli.sel(selection), 10, [1])


def test_refuses_a_path_for_a_dataset():
    with pytest.raises(nq.InputError, match="from solve or load"):
        nq.entanglement_entropy("pauli.nc", 10, [1])
