import numpy as np
import pytest

import nestedquench as nq
from nestedquench.charges.strings import ExactStrings
from nestedquench.methods.mps import check_cost
from nestedquench.states.mps import MatrixProductState
from nestedquench.states.specs import read_spec
from nestedquench.states.state import build_state
from nestedquench.states.tensors import LEGS, pauli_tensor
from nestedquench.validation.state_checks import conservation_checks


@pytest.fixture
def as_state(tmp_path):
    def saved(tensor, **options):
        np.save(tmp_path / "tensor.npy", tensor)
        return {"kind": "mps", "file": str(tmp_path / "tensor.npy"), **options}

    return saved


def assert_conserves(ds):
    for name in ("particle_density", "colour_density", "charge"):
        assert (abs(ds[name] - ds[f"{name}_exact"]) <= 3 * ds[f"{name}_error"]).all(), name
    for name, variable in ds.data_vars.items():
        assert not variable.isnull().any(), name
    assert ds.rho.min() >= 0
    assert ds.rho_hole.min() >= 0


def test_the_pauli_tensor_in_disguise(as_state, disguise):
    rapidity = np.linspace(-5, 5, 40)
    ds = nq.solve(as_state(disguise(pauli_tensor())), rapidity=rapidity)
    assert ds.string_is_exact.values.tolist() == [1] * 4 + [0] * 12
    exact = nq.solve("pauli-mps", method="exact", n_eq=8, rapidity=rapidity)
    for name in ("eta", "rho", "rho_hole"):
        relative = abs(ds[name] / exact[name] - 1)
        assert relative.sel(string=slice(4)).max() < 1e-9
        assert relative.max() < 1e-4
    assert_conserves(ds)
    assert "fitted" not in ds.attrs
    known = nq.solve("pauli-mps")
    assert abs(ds.entropy - known.entropy) < 3 * ds.entropy_error < 1e-5
    assert abs(ds.entanglement_slope - known.entanglement_slope) < 1e-5
    assert abs(ds.velocity - nq.solve("pauli-mps", rapidity=rapidity).velocity).max() < 1e-6
    found, expected = (
        nq.entanglement_entropy(d, length=100, times=[5, 50, 5e3]) for d in (ds, known)
    )
    assert found.values == pytest.approx(expected.values, rel=1e-4)


def test_the_two_routes_to_a_two_site_state_agree():
    """The strings from the tensors against the solution of the saddle-point equations."""
    kappa, rapidity = [1, 3, 2], [0.01, 0.4, 2.0]
    known = nq.solve({"kind": "two-site", "amplitudes": kappa}, rapidity=rapidity, tolerance=1e-4)
    rho, rho_hole = ExactStrings(MatrixProductState.from_amplitudes(kappa), 4)(rapidity)
    assert known.rho[:, :4].values == pytest.approx(rho, abs=1e-6)
    assert known.rho_hole[:, :4].values == pytest.approx(rho_hole, abs=1e-6)


def test_the_product_state_of_three_colours():
    ds = nq.solve({"kind": "product", "cell": [1, 2, 3]})
    assert abs(ds.entropy - 1.0189) < 1e-3
    assert ds.entropy_error < 1e-3
    assert_conserves(ds)
    assert ds.attrs["integrable"] == 0
    with pytest.raises(nq.InputError, match="not integrable"):
        nq.entanglement_entropy(ds, length=10, times=[1])


def test_a_chiral_state_of_two_colours_in_a_rotated_basis(as_state, block_cyclic, disguise):
    vectors = np.array([[1, 0, 0], [1, 1, 0], [1, 1j, 0]])
    tensor = disguise(block_cyclic(*vectors[:, :, None, None]))
    ds = nq.solve(as_state(tensor, exact_strings=4, axes=LEGS))
    assert_conserves(ds)
    assert abs(ds.charge.sel(order=3)) > 100 * ds.charge_error.sel(order=3)
    assert not ds.rho.sel(species=2).any()
    # The energy current is Q_3, and it is made of the velocities.
    assert ds.energy_current == pytest.approx(float(ds.charge_exact.sel(order=3)), abs=1e-3)
    assert ds.colour_density.min() > 0.01
    assert ds.particle_density_error.max() < 0.01
    # The profiles hold the totals, although the exact strings are integrated on other points.
    integrals = (ds.string * ds.rho * ds.weight).sum("rapidity")
    assert abs(integrals - ds.string_density).max() < 1e-3


@pytest.mark.parametrize(
    ("options", "cause"), [({"method": "uniform"}, "needs driving terms"), ({"n_eq": 20}, "n_eq")]
)
def test_options_without_a_meaning_are_refused(options, cause):
    with pytest.raises(nq.InputError, match=cause):
        nq.solve({"kind": "product", "cell": [1, 2]}, **options)


def test_the_cost_is_known_before_solving(as_state, random_complex):
    state = build_state(read_spec(as_state(random_complex(3, 8, 8), exact_strings=30)))
    with pytest.raises(nq.InputError, match="GB of memory"):
        check_cost(state)


def test_fitted_densities_are_right_and_do_not_count_as_checks():
    ds = nq.solve({"kind": "product", "cell": [1, 1, 2], "exact_strings": 4})
    assert ds.particle_density_error.max() < 3e-3
    assert_conserves(ds)
    skipped = {check.name for check in conservation_checks(ds, 1e-7) if check.skipped}
    assert skipped == {"D(1)", "D(2)", *(f"density of colour {i}" for i in (1, 2, 3))}
    off = ds.assign(particle_density=ds.particle_density + 0.09)
    assert not all(check.passed for check in conservation_checks(off, 1e-7))


def test_the_error_covers_what_more_exact_strings_change():
    few, many = (
        nq.solve({"kind": "product", "cell": [1, 2, 3], "exact_strings": m}) for m in (5, 14)
    )
    for name in ("entropy", "particle_density"):
        assert (abs(few[name] - many[name]) < few[f"{name}_error"]).all()
