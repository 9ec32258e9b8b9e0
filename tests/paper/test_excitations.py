import numpy as np
import pytest
import xarray as xr

import nestedquench as nq
from nestedquench import model
from nestedquench.figures.excitations import dispersion
from nestedquench.figures.style import save
from nestedquench.paper.excitations import excitations
from nestedquench.validation.paper_checks import excitation_checks


@pytest.fixture(scope="module")
def ds():
    return excitations(n_eq=4)


def failed(ds):
    return [check.name for check in excitation_checks(ds) if not check.passed]


def test_every_check_passes(ds):
    assert len(excitation_checks(ds)) == 8
    assert failed(ds) == []


@pytest.mark.parametrize(("name", "rows"), [("momentum", 5), ("energy", 3), ("charge", 2)])
def test_the_checks_see_an_error_of_one_in_a_thousand(ds, name, rows):
    key = f"dressed_{name}"
    assert len(failed(ds.assign({key: 1.001 * ds[key]}))) == rows


def test_the_stored_shift_functions_give_a_dressed_charge(ds):
    """Appendix E's integral for Q_4, with the closed form of the filling."""
    x, n = np.linspace(-7.5, 7.5, 600), model.string_lengths(4)
    eta = nq.solve("pauli-mps", method="exact", n_eq=4, rapidity=x).eta.values[0]
    shift = ds.shift_function.sel(shifted_species=1).interp(shifted_rapidity=x, method="quintic")
    charge = np.trapezoid(-model.bare_charge(5, n, x) / (1 + eta) * shift.values, x).sum(axis=-1)
    charge[0] += model.bare_charge(4, n, ds.rapidity.values)
    # The stored points are coarse and end at 7.6; the dressing itself is of order 1.
    np.testing.assert_allclose(charge, ds.dressed_charge.sel(order=4), atol=5e-3)


@pytest.mark.parametrize(
    ("n_eq", "cause"),
    [(3, "equal to 4"), (33, "equal to 32"), (7.5, "whole"), (None, "missing"), (True, "number")],
)
def test_a_bad_truncation_is_named(n_eq, cause):
    with pytest.raises(nq.InputError, match=f"n_eq: .*{cause}"):
        excitations(n_eq)


def test_the_dataset_is_labelled_and_survives_a_small_file(ds, tmp_path):
    assert all({"long_name", "units"} <= v.attrs.keys() for v in ds.variables.values())
    path = tmp_path / "excitations.nc"
    nq.save(ds, path)
    xr.testing.assert_identical(nq.load(path), ds)
    assert path.stat().st_size < 5e6


def test_the_figure_draws_each_species(ds, tmp_path):
    figure = dispersion(ds)
    save(figure, tmp_path / "dispersion.pdf")
    lowest = [[line.get_ydata().min() for line in panel.lines] for panel in figure.axes]
    np.testing.assert_allclose(lowest, ds.dressed_energy.min("rapidity"), rtol=2e-3)
