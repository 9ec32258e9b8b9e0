import numpy as np
import pytest

from nestedquench.grids import GradedGrid
from nestedquench.grids.quadrature import integrate
from nestedquench.grids.whole_line import WholeLineGrid
from nestedquench.methods.sampling import sampled
from nestedquench.observables.measure import filling


def test_narrow_and_wide_peaks_are_integrated():
    widths, centres = np.array([[1e-5], [1], [100]]), np.array([[0.3], [-2], [0]])
    integrals, _ = integrate(lambda x: widths / ((x - centres) ** 2 + widths**2))
    assert integrals == pytest.approx([np.pi] * 3, abs=1e-9)


def test_a_peak_narrower_than_the_grid_keeps_its_area():
    def profiles(x):
        return np.log(((x - 0.3) / 0.005) ** 2)[None, None], np.ones((1, 1, x.size))

    half = GradedGrid(0.02, 0.25, 100)
    log_eta, _ = sampled(profiles, half)
    area = filling(log_eta[0, 0]) @ WholeLineGrid(half, symmetric=False).weights
    assert area == pytest.approx(np.pi * 0.005, rel=0.1)
