import numpy as np
import pytest
import xarray as xr

import nestedquench as nq
from nestedquench.figures.excitations import coupled_forms
from nestedquench.figures.style import save
from nestedquench.grids import extrapolation
from nestedquench.paper.forms import compare_forms
from nestedquench.validation.paper_checks import form_checks


@pytest.fixture(scope="module")
def forms():
    return compare_forms()


def failed(ds):
    return [check.name for check in form_checks(ds) if not check.passed]


def test_every_check_passes(forms):
    assert len(form_checks(forms)) == 9
    assert failed(forms) == []
    assert forms.initial_asymmetry > 1


def test_the_coupled_form_alone_tends_to_the_closed_form(forms):
    x = extrapolation.truncation_variable(forms.n_eq.values)
    limit = extrapolation.limit(x, forms.log_eta_coupled.values, extrapolation.powers(2))
    square = forms.rapidity.values**2
    eta_1 = square * (8 * square + 17) / ((square + 1) * (4 * square + 3))
    np.testing.assert_allclose(np.exp(limit[0, 0]), eta_1, rtol=1e-5)


def test_a_difference_that_stalls_or_is_missing_fails(forms):
    stalled = forms.assign(rho_difference=forms.rho_difference + 1e-3)
    assert failed(stalled) == ["coupled form: rho difference falls as this power of N_eq"]
    holed = forms.velocity_difference_limit.where(forms.string > 1)
    assert len(failed(forms.assign(velocity_difference_limit=holed))) == 1


def test_the_dataset_is_labelled_and_survives_a_file(forms, tmp_path):
    assert all({"long_name", "units"} <= v.attrs.keys() for v in forms.variables.values())
    nq.save(forms, tmp_path / "forms.nc")
    xr.testing.assert_identical(nq.load(tmp_path / "forms.nc"), forms)


def test_the_figure_draws_the_stored_differences(forms, tmp_path):
    figure = coupled_forms(forms)
    save(figure, tmp_path / "forms.pdf")
    expected = forms.rho_difference.sel(string=1).max("species")
    np.testing.assert_array_equal(figure.axes[1].lines[0].get_ydata(), expected)
