import numpy as np
import pytest
from scipy.special import erf

from nestedquench.grids.jumps import indicator, largest

X = 0.1 * np.arange(-49.5, 50)


@pytest.mark.parametrize("half_width", [0.013, 0.33, 1.27])
def test_an_integral_ends_at_the_jumps_even_between_two_points(half_width):
    found = 0.1 * indicator(half_width**2 - (X - 0.2) ** 2) @ np.exp(-(X**2))
    exact = np.sqrt(np.pi) / 2 * (erf(0.2 + half_width) - erf(0.2 - half_width))
    assert found == pytest.approx(exact, abs=1e-9)


def test_the_maximum_lies_between_the_points():
    assert largest(np.cos(X - 0.02)) == pytest.approx(1, abs=1e-12)
