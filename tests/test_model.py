import numpy as np
import pytest
from numpy.testing import assert_allclose

from nestedquench import model
from nestedquench.grids import extrapolation
from nestedquench.tba.drive import Drive

X = np.array([0.3, 2.0])


def test_overlap_terms_are_the_papers_sum():
    def f(m):
        return np.log(X**2 + m**2 / 4)

    printed = [sum(f(n - 1 - 2 * k) - f(n - 2 * k) for k in range(n)) for n in range(1, 61)]
    n = model.string_lengths(60)
    assert_allclose(model.overlap_term(n, (-1) ** (n + 1), X), printed, atol=1e-12)


@pytest.mark.parametrize("colours", [2, 3, 10])
def test_equal_weights_give_the_papers_limit(colours):
    n, r = np.array([1.0, 2, 7, 1e10]), np.arange(1, colours)[:, None]
    found = np.exp(Drive.ranked(np.zeros(colours)).limits(n)[..., 0])
    assert_allclose(found, n * (n + colours) / (r * (colours - r)), rtol=1e-13)


@pytest.mark.parametrize("weights", [[1, 0.5, 0.2], [1, 1, 1e-9], [3, 1], [1, 1 - 1e-9, 0.9, 0.9]])
def test_limits_solve_the_constant_y_system_without_overflow(weights):
    log_eta = Drive.ranked(np.log(weights)).limits(np.arange(1.0, 301))[..., 0]
    holes = np.pad(np.logaddexp(0, log_eta), ((0, 0), (1, 0)))
    other = model.adjacency(len(log_eta)) @ np.logaddexp(0, -log_eta)
    assert_allclose(2 * log_eta[:, :-1], holes[:, :-2] + holes[:, 2:] - other[:, :-1], atol=1e-10)


def test_each_bare_charge_is_minus_the_slope_of_the_last():
    assert_allclose(model.bare_charge(2, 3, X), -3 / (X**2 + 9 / 4))
    for order in (2, 3, 4):
        slope = (
            model.bare_charge(order, 3, X + 1e-6) - model.bare_charge(order, 3, X - 1e-6)
        ) / 2e-6
        assert_allclose(model.bare_charge(order + 1, 3, X), -slope, rtol=1e-7)


def test_extrapolation_is_exact_for_its_own_terms():
    x = 1 / np.array([10, 20, 30, 40, 50])
    y = 7 + x**2 * (3 - 2 * np.log(x)) + x**3 * np.log(x)
    assert extrapolation.limit(x, y, extrapolation.ENTROPY_TERMS) == pytest.approx(7, abs=1e-12)
