import re
from functools import cache

import numpy as np
import pytest
from numpy.testing import assert_allclose

import nestedquench as nq
from nestedquench.cli import main
from nestedquench.figures.renyi import renyi_entropies
from nestedquench.grids.graded import GradedGrid
from nestedquench.grids.nodes import Cluster
from nestedquench.steady import renyi
from nestedquench.steady.refinement import solved
from nestedquench.tba.drive import Drive
from nestedquench.tba.solution import find_saddle

AMPLITUDES = {"kind": "two-site", "amplitudes": [1, 0.7, 0.5]}
ORDERS = [0.25, 0.99, 1 - 1e-12, 1, 1 + 1e-6, 1.01, 2, 5]
NAMES = ("renyi_entropy", "renyi_slope")


def slow(*values):
    return pytest.param(*values, marks=pytest.mark.slow)


@cache
def neel():
    return nq.solve("neel", renyi=ORDERS, tolerance=1e-6)


# From a separate program, rounded to seven digits.
@pytest.mark.parametrize(
    ("state", "alpha", "entropy", "slope"),
    [
        slow("pauli-mps", 0.5, 0.8551482, 2.2677648),
        ("pauli-mps", 2, 0.6353514, 1.9189907),
        slow("pauli-mps", 3, 0.5899743, 1.8116783),
        slow("neel", 2, 0.4132091, 1.5277260),
        (AMPLITUDES, 2, 0.5624354, 1.0495094),
    ],
)
def test_the_values_of_a_separate_program(state, alpha, entropy, slope):
    ds = nq.solve(state, renyi=alpha)
    assert_allclose([ds.renyi_entropy.item(), ds.renyi_slope.item()], [entropy, slope], 0, 1e-7)


@pytest.mark.slow
def test_a_large_order_agrees_with_a_grid_that_is_fine_by_itself(monkeypatch):
    """The subdivided points against eight times as many plain ones about λ = 0."""
    ds, drive = nq.solve("neel", renyi=20), Drive((0.0, 0.0), singularity=1)
    resolution = solved(drive, 8).saddle.resolution
    clusters = Cluster(0, 1e-10, 0.5, 350), Cluster(0, 0.5, 3, 120)
    grid = GradedGrid(resolution.grid.nodes, clusters)
    monkeypatch.setattr(renyi, "_EDGE_FILLING", np.inf)
    saddle = find_saddle(resolution._replace(grid=grid), drive)
    plain = renyi.renyi_values(saddle, [20], {"entropy": 0.0, "entanglement_slope": 0.0}, {})
    for name in NAMES:
        assert plain[name] == pytest.approx(ds[name].values, abs=1e-7)


@pytest.mark.slow
def test_an_edge_near_zero_rapidity_counts_at_a_small_tolerance():
    """Unequal weights have edges down to λ = 1e-10. The values are with all strings cut finer."""
    ds = nq.solve(AMPLITUDES, renyi=[7, 20], tolerance=1e-9)
    assert_allclose(ds.renyi_entropy, [0.40120298823, 0.36377287361], 0, 1e-9)


@pytest.mark.slow
def test_the_dimer_converges_at_the_largest_order():
    ds = nq.solve("dimer", renyi=[7, 20])
    for name in NAMES:
        assert ds[name][0] > ds[name][1] > ds[name][0] * (6 / 7) / (19 / 20), name
        assert ds[f"{name}_error"].max() < 1e-7, name


@pytest.mark.slow
def test_the_largest_order_converges_on_the_longest_strings():
    ds, finest = (nq.solve("pauli-mps", renyi=20, tolerance=t) for t in (1e-7, 1e-10))
    for name in NAMES:
        assert abs(ds[name] - finest[name]) < ds[f"{name}_error"] < 2e-7, name


@pytest.mark.parametrize(
    ("name", "von_neumann"), [*zip(NAMES, ("entropy", "entanglement_slope"), strict=True)]
)
def test_von_neumann_is_the_limit_from_both_sides(name, von_neumann):
    ds = neel()
    below, nearly, one, close, above = ds[name].values[1:6] - ds[von_neumann].item()
    assert below > 1e-4 and above < -1e-4 and abs(below + above) < 2e-5
    assert one == 0 and abs(nearly) < 1e-11 and abs(close) < 1e-6


def test_the_entropy_falls_and_its_multiple_rises():
    entropy = neel().renyi_entropy.sel(alpha=[0.25, 0.99, 1, 1.01, 2, 5])
    assert (entropy.diff("alpha") < 0).all()
    assert (((entropy.alpha - 1) / entropy.alpha * entropy).diff("alpha") > 0).all()


@pytest.mark.parametrize(
    ("beta", "fields", "alpha"),
    [
        (1, [0.3, 0, -0.5], 20),
        (0.7, [0, 0], 0.25),
        slow(-3, [0, 0.1], 3),
        slow(2, [0, 0, 0, 0], 2),
        slow(5, [1, 0, 0], 20),
    ],
)
def test_a_thermal_state_has_the_difference_of_two_free_energies(beta, fields, alpha):
    state = {"kind": "thermal", "fields": fields}
    ds = nq.solve(state | {"beta": beta}, renyi=alpha)
    other = nq.solve(state | {"beta": alpha * beta}, tolerance=1e-8)
    exact = alpha * beta * (other.free_energy - ds.free_energy) / (alpha - 1)
    assert abs(ds.renyi_entropy - exact) <= ds.renyi_entropy_error < 1e-7
    assert "renyi_slope" not in ds


def test_states_without_entropy():
    for state in ("ground", {"kind": "two-site", "amplitudes": [1, 0]}):
        assert nq.solve(
            state, renyi=[0.5, 2], tolerance=1e-4
        ).renyi_entropy.values == pytest.approx(0)


@pytest.mark.slow
@pytest.mark.parametrize("state", ["neel", "dimer", {"kind": "two-site", "amplitudes": [1, 0.9]}])
def test_errors_are_honest(state):
    ds, truth = (nq.solve(state, renyi=[0.25, 3], tolerance=t) for t in (1e-4, 1e-6))
    for name in NAMES:
        assert (abs(ds[name] - truth[name]) <= ds[f"{name}_error"]).all(), name


@pytest.mark.slow
def test_an_integrable_state_from_tensors_agrees_with_its_driving_terms():
    ds = nq.solve(
        {"kind": "product", "cell": [1, 2], "colours": 2}, renyi=[0.25, 5], tolerance=1e-5
    )
    for name in NAMES:
        assert (abs(ds[name] - neel()[name]) <= ds[f"{name}_error"]).all(), name
        assert ds[f"{name}_error"].max() < 1e-5


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::nestedquench.AccuracyWarning")
@pytest.mark.parametrize("keys", [{"cell": [1, 2, 3]}, {"sites": [[1, 0], [1, 1j], [0.3, 1]]}])
def test_a_state_from_tensors_passes_on_the_errors_of_its_long_strings(keys):
    """The filling of the second is not even in λ. Such errors hold within a factor of three."""
    state, orders = {"kind": "product", **keys}, [0.25, 0.999, 1.001, 2, 20]
    few, more = (nq.solve(state | {"exact_strings": m}, renyi=orders) for m in (2, 8))
    change = abs(few.renyi_entropy - more.renyi_entropy)
    assert change.max() > 1e-5 and (change <= 3 * few.renyi_entropy_error).all()
    assert more.renyi_entropy[1:3].mean() == pytest.approx(more.entropy.item(), abs=1e-5)
    assert "renyi_slope" not in few


def test_a_scan_at_infinite_temperature_has_the_entropies_of_one_site():
    state = {"kind": "thermal", "beta": 0, "fugacities": [1, 1, 0]}
    ds = nq.scan(state, {"fugacities_1": [1, 3]}, tolerance=1e-4, renyi=[3, 2])
    assert ds.renyi_entropy.dims == ("fugacities_1", "alpha")
    assert_allclose(ds.renyi_entropy.sel(alpha=2), -np.log([1 / 2, 10 / 16]), atol=1e-9)


def test_the_command_line(tmp_path):
    state, file = "{kind: thermal, beta: 0, colours: 2}", tmp_path / "hot.nc"
    assert main(["solve", state, "--renyi", "1/2", "2", "-o", str(file)]) == 0
    assert nq.load(file).renyi_entropy.sel(alpha=0.5) == pytest.approx(np.log(2))


def test_the_figure_has_a_panel_for_each_variable():
    panels = renyi_entropies(neel()).axes
    for panel, name in zip(panels, NAMES, strict=True):
        assert_allclose(np.array(panel.lines[0].get_ydata(), float), neel()[name])
    assert len(renyi_entropies(neel().drop_vars("renyi_slope")).axes) == 1


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"renyi": [2, 0.2]}, "renyi: entry 2: must be greater than or equal to 0.25"),
        ({"renyi": 21}, "renyi: entry 1: must be less than or equal to 20"),
        ({"renyi": [2, 3, 2.0]}, "renyi: has the value 2 twice"),
        ({"renyi": ["two"]}, "renyi: entry 1: "),
        ({"renyi": [np.nan]}, "renyi: entry 1: must be a finite number"),
        ({"renyi": True}, "renyi: entry 1: "),
        ({"renyi": 2, "method": "uniform"}, "renyi: is not an option of method 'uniform'"),
        ({"renyi": 2, "method": "exact"}, "renyi: is not an option of method 'exact'"),
        ({"renyi": 2, "n_eq": 8}, "renyi: needs all strings"),
    ],
)
def test_bad_input_names_its_cause(options, message):
    with pytest.raises(nq.InputError, match=re.escape(message)):
        nq.solve("neel", **options)
