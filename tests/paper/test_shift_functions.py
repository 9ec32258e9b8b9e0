"""Uniform fillings of the first string, for which a Fourier transform solves appendix E."""

import numpy as np
import pytest
from scipy.integrate import quad

from nestedquench import model
from nestedquench.grids.nodes import Nodes
from nestedquench.paper.coupled import CoupledDressing, CoupledEquations
from nestedquench.paper.shift_functions import ShiftFunctions

ADDED = np.array([-1.2, 0.0, 0.4])


@pytest.fixture(scope="module")
def equations():
    return CoupledEquations(Nodes(0.08, 1e4), 1)


def shift(equations, filling):
    uniform = np.full((1, equations.nodes.size), filling)
    return ShiftFunctions(CoupledDressing(equations, uniform), 1, ADDED)


def test_shift_functions_are_the_fourier_solution(equations):
    filling, shifted = 0.4, np.array([-2.0, 0.3, 1.0])

    def integrand(k, distance, r, a):
        kernel = np.exp(-k) * np.eye(2) - np.exp(-k / 2) * model.adjacency(2)
        response = np.linalg.solve(np.eye(2) + filling * kernel, kernel)
        return response[r, a] * np.sin(k * distance) / (np.pi * k)

    computed = shift(equations, filling).at(shifted, 1)[:, 0, :, :, 0]
    for a, y, r, x in np.ndindex(computed.shape):
        expected = quad(integrand, 0, 60, args=(shifted[x] - ADDED[y], r, a), limit=200)[0]
        assert computed[a, y, r, x] == pytest.approx(expected, abs=1e-6)


def test_the_ground_state_has_sutherlands_dispersion(equations):
    ground = shift(equations, 1.0)
    energy = -2 * np.pi * model.ground_density(3, ADDED)
    slope = np.tanh(np.pi * ADDED / 3)
    momentum = [2 * np.arctan(np.sqrt(3) * slope), 2 * np.arctan(slope / np.sqrt(3))]
    np.testing.assert_allclose(ground.dressed_charge(2)[:, 0], energy, atol=1e-6)
    np.testing.assert_allclose(ground.dressed_charge(1)[:, 0], momentum, atol=1e-6)
