from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
import pytest

import nestedquench as nq
from nestedquench.charges.exact_strings import ExactStrings
from nestedquench.charges.local import local_charges
from nestedquench.from_tensors import consistent as newton
from nestedquench.from_tensors import steady_state
from nestedquench.from_tensors.consistent import consistent
from nestedquench.from_tensors.known_strings import TensorStrings
from nestedquench.observables.integrals import totals
from nestedquench.states.kinds import read_spec
from nestedquench.states.state import build_state
from nestedquench.steady.resolution import graded_resolution
from nestedquench.tba.drive import Drive
from nestedquench.tba.solution import dressed, find_saddle
from nestedquench.tensors.cell import LEGS
from nestedquench.validation.state_checks import conservation_checks

DATA = Path(__file__).parents[1] / "data"
# Ground states from TeNPy's iDMRG at χ = 8: the spin-1 Heisenberg chain, and XXZ with Δ = 3.
GROUND_STATES = {
    name: {"kind": "mps", "file": str(DATA / f"{name}.npz"), "axes": LEGS}
    for name in ("heisenberg", "xxz")
}
CHARGE_SCALES = np.array([1, 1, 2, 6, 24])


def state(name):
    return GROUND_STATES.get(name) or {"kind": "product", "cell": name, "colours": int(max(name))}


@cache
def strings_of(name):
    tensors = build_state(read_spec(state(name))).tensors
    return tensors, TensorStrings.of(ExactStrings(tensors, 3), 1e-9)


def with_charges(name, charges, singularity=0):
    """The consistent state for X_1 … X_charges, at five digits."""
    tensors, exact = strings_of(name)
    drive = Drive.ranked(np.log(tensors.colour_spectrum.round(9)), singularity)
    resolution = graded_resolution(drive, 5, known=charges)
    return consistent(resolution, drive, exact.first(charges - 1))


def entropy_and_exchange(solution):
    values = totals(solution, 1)
    return values["species_entropy"].sum(), values["exchange"][1]


def slow(*values):
    return pytest.param(*values, marks=pytest.mark.slow)


# From a separate program, which iterated on η_M by Anderson's mixing, at four digits.
@pytest.mark.parametrize(
    ("name", "singularity", "charges", "entropy", "exchange"),
    [
        ("123", 0, 1, 1.019337, 0.287286),
        slow("123", 0, 2, 1.019242, 0.285051),
        slow("123", 0, 3, 1.019144, 0.284836),
        ("123", 0, 4, 1.019130, 0.284824),
        ("1122", 0, 1, 0.656435, 0.395730),
        ("1122", 0, 2, 0.612189, 0.286810),
        slow("1122", 0, 3, 0.612002, 0.287219),
        slow("1122", 0, 4, 0.610394, 0.287053),
        slow("12", 0, 2, 0.502972, 0.687203),
        ("12", 0, 3, 0.485828, 0.684035),
        slow("12", 0, 4, 0.485795, 0.684083),
        slow("heisenberg", 1, 3, 0.89636, 0.451298),
    ],
)
def test_the_consistent_state_against_a_second_method(
    name, singularity, charges, entropy, exchange
):
    found = entropy_and_exchange(with_charges(name, charges, singularity))
    assert found == pytest.approx((entropy, exchange), abs=1e-5)


@pytest.mark.filterwarnings("ignore::nestedquench.AccuracyWarning")
def test_colours_that_count_as_equal_keep_their_densities_within_the_errors():
    leak = np.sqrt(1.8e-6)
    sites = [[1, 0], [1, 0], [0, 1], [leak, 1], [1, 0], [1, 0], [0, 1], [-leak, 1]]
    ds = nq.solve({"kind": "product", "sites": sites, "exact_strings": 1})
    assert (ds.attrs["tail_fugacities"] == 1).all()
    assert (abs(ds.colour_density - [0.5 + 4.5e-7, 0.5 - 4.5e-7]) < ds.colour_density_error).all()


def test_one_charge_and_the_right_terms_give_the_neel_state():
    found = entropy_and_exchange(with_charges("12", 1, singularity=1))
    assert found == pytest.approx((0.4725724, 0.6839860), abs=2e-6)


@pytest.mark.slow
@pytest.mark.parametrize(("name", "known"), [("12", 0.4725724), ("112", 0.569932)])
def test_the_bound_falls_with_every_charge_and_stays_above_the_entropy(name, known):
    bounds = [entropy_and_exchange(with_charges(name, charges))[0] for charges in (1, 2, 3, 4)]
    assert (np.diff([*bounds, known]) < -1e-5).all()


def test_unequal_colours_get_their_weights_and_carry_over_to_other_nodes():
    solution = with_charges("112", 4)
    values, saddle = totals(solution, 1), solution.saddle
    assert values["particle_density"] == pytest.approx(1 / 3, abs=1e-5)
    assert values["charge"][0] == pytest.approx(local_charges(strings_of("112")[0])[0], abs=1e-5)
    # The colour densities as weights would have the gap ln 2.
    assert saddle.drive.gaps > 0.75
    whole_line = graded_resolution(saddle.drive, 6, known=4, even=False)
    again = dressed(find_saddle(whole_line, saddle.drive, saddle.known, saddle))
    assert entropy_and_exchange(again) == pytest.approx(entropy_and_exchange(solution), abs=2e-5)


@pytest.mark.slow
def test_doubled_gaps_of_the_weights_fail_a_check(monkeypatch):
    cell = state("11122") | {"exact_strings": 2}

    def doubled(*arguments):
        saddle = consistent(*arguments).saddle
        drive = saddle.drive.with_gaps(2 * saddle.drive.gaps)
        return dressed(find_saddle(saddle.resolution, drive, saddle.known))

    monkeypatch.setattr(steady_state, "consistent", doubled)
    checks = conservation_checks(nq.solve(cell, tolerance=0.9), 1e-7)
    assert "D(1)" in {check.name for check in checks if not check.passed}


def test_a_solve_that_stays_inconsistent_raises_with_what_it_reached(monkeypatch):
    monkeypatch.setattr(newton, "_STEPS", 2)
    with pytest.raises(nq.ConvergenceError, match=r"with 0 exact ones: their holes miss by \d"):
        with_charges("1122", 1)


def test_an_entropy_above_its_bound_raises(monkeypatch):
    monkeypatch.setattr(steady_state, "_bound", lambda _: {"entropy_bound": np.array(0.6)})
    with pytest.raises(nq.ConvergenceError, match="above its bound"):
        nq.solve(state("1122") | {"exact_strings": 0})


def test_no_exact_string_still_gives_every_local_charge():
    with pytest.warns(nq.AccuracyWarning):
        ds = nq.solve(state("12") | {"exact_strings": 0})
    assert (abs(ds.charge - ds.charge_exact)[:5] < 1e-6 * CHARGE_SCALES).all()
    assert not ds.string_is_exact.any()
    assert ds.attrs["tail_driving_term"] == 1
    assert ds.entropy_bound - ds.entropy > 0.03 > 1e-4 > ds.entropy_bound_error
    checks = {check.name: check for check in conservation_checks(ds, 1e-7)}
    assert all(check.passed for check in checks.values())
    assert "by construction" in checks["Q_2"].skipped
    assert not checks["entropy above its bound"].skipped
    above = conservation_checks(ds.assign(entropy=ds.entropy_bound + 1e-3), 1e-7)
    assert not all(check.passed for check in above)


@pytest.mark.slow
def test_the_errors_cover_what_is_not_imposed():
    ds, more = (nq.solve(state("1122") | {"exact_strings": m}, tolerance=0.01) for m in (4, 16))
    for name in ("entropy", "exchange", "max_velocity"):
        assert (abs(ds[name] - more[name]) <= 3 * ds[f"{name}_error"]).all(), name
    assert abs(ds.entropy - more.entropy) > ds.entropy_error / 3
    # An exact string owes nothing to the long ones.
    assert ds.string_density_error[0, 3] < 2e-6 < 1e-4 < ds.string_density_error[0, 4]


@pytest.mark.slow
def test_the_noise_of_the_charges_is_a_source_of_error(monkeypatch):
    original = TensorStrings.of
    monkeypatch.setattr(TensorStrings, "of", lambda *given: replace(original(*given), noise=1e-4))
    ds = nq.solve(state("1122") | {"exact_strings": 2}, tolerance=0.9, rapidity=[0.7])
    assert 1e-5 < ds.rho_error[0, 0, 0] < 1e-4


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "exchange"), [("123", 0.28482), ("1122", 0.28704), ("112", 0.578223)]
)
def test_the_default_strings_give_the_exchange_of_a_cell(name, exchange):
    ds = nq.solve(state(name))
    assert abs(ds.exchange[1] - exchange) < 1e-5
    assert ds.exchange_error[1] < 1e-5


@pytest.mark.slow
@pytest.mark.parametrize(("name", "exchange"), [("heisenberg", 0.45130), ("xxz", 0.77849)])
def test_three_strings_give_the_exchange_of_a_ground_state(name, exchange):
    ds = nq.solve(state(name) | {"exact_strings": 3}, tolerance=0.05)
    assert abs(ds.exchange[1] - exchange) < 2e-5 and ds.exchange_error[1] < 1e-4
    assert ds.attrs["tail_driving_term"] == 1
    assert all(check.passed for check in conservation_checks(ds, 1e-7))


@pytest.mark.slow
def test_a_slight_polarisation_does_not_hold_up_the_solve():
    with np.load(DATA / "heisenberg.npz") as file:
        tensors = [file[key] * np.array([1 + 1e-4, 1, 1])[:, None, None] for key in ("A1", "A2")]
    with pytest.warns(nq.AccuracyWarning, match="with 2 exact strings the entropy is uncertain"):
        ds = nq.solve({"kind": "mps", "tensors": tensors, "axes": LEGS, "exact_strings": 2})
    assert np.ptp(ds.colour_density_exact.values) > 1e-6
    assert abs(ds.colour_density - ds.colour_density_exact).max() < 1e-6
    assert (abs(ds.charge - ds.charge_exact)[:5] < 1e-6 * CHARGE_SCALES).all()


@pytest.mark.slow
def test_a_ground_state_relaxes_in_real_time_to_its_steady_state():
    pytest.importorskip("tenpy")
    start, end = nq.evolve(state("xxz"), [0, 2], bond_dimension=48).exchange[:, 1]
    steady = nq.solve(state("xxz") | {"exact_strings": 3}, tolerance=0.01).exchange[1]
    assert abs(end - steady) < 0.02 * abs(start - steady)


def test_default_strings_that_fail_give_way_to_half_as_many(monkeypatch):
    def few_only(tensors, count):
        if count > 1:
            raise nq.ConvergenceError("too close to singular")
        return ExactStrings(tensors, count)

    monkeypatch.setattr(steady_state, "ExactStrings", few_only)
    assert nq.solve(state("1122"), tolerance=0.25).attrs["exact_strings"] == 1
    with pytest.raises(nq.ConvergenceError, match="singular"):
        nq.solve(state("1122") | {"exact_strings": 2})


@pytest.mark.slow
def test_a_colour_too_rare_to_tell_its_weight_does_not_hold_up_the_solve():
    tensor = np.random.default_rng(21).normal(size=(2, 3, 2, 2))[0]
    ds = nq.solve(
        {"kind": "mps", "tensors": tensor, "axes": LEGS, "exact_strings": 3}, tolerance=0.1
    )
    assert ds.particle_density_exact[1] < 0.01
    assert abs(ds.particle_density - ds.particle_density_exact).max() < 1e-4


@pytest.mark.slow
def test_one_charge_of_a_polarised_state_fakes_no_driving_term():
    tensor = np.random.default_rng(6).normal(size=(2, 4, 4))
    ds = nq.solve({"kind": "mps", "tensors": tensor, "exact_strings": 0}, tolerance=0.9)
    assert ds.attrs["tail_driving_term"] == 0
    # From two exact strings.
    assert 0 < ds.entropy - 0.3126 < ds.entropy_error


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "entropy", "exchange"), [("123", 1.01910, 0.284816), ("1122", 0.60871, 0.287040)]
)
def test_errors_are_neither_narrow_nor_wide(name, entropy, exchange):
    """The limits are from many exact strings. With two, the cell 1122 rests on a plateau in M."""
    ds = nq.solve(state(name) | {"exact_strings": 2}, tolerance=0.1)
    assert 0.05 < abs(ds.entropy - entropy) / ds.entropy_error < 3
    assert 0.05 < abs(ds.exchange[1] - exchange) / ds.exchange_error[1] < 3
