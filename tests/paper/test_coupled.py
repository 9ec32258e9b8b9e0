import numpy as np
import pytest
from scipy.integrate import quad

from nestedquench import model
from nestedquench.grids.base import Parity
from nestedquench.grids.nodes import Cluster, Nodes
from nestedquench.paper.coupled import CoupledDressing, CoupledEquations


@pytest.fixture(scope="module")
def equations():
    return CoupledEquations(Nodes(0.16, 1e5, clusters=(Cluster(0, 0.02, 0.5, 14),)), 6)


@pytest.mark.parametrize("n_eq", [1, 3, 6])
def test_eta_far_out_solves_the_cut_algebraic_equations(equations, n_eq):
    """Cut sums turn the integers of (n + 1)(n + 2)/2 into sines."""
    n, angle = np.arange(1, n_eq + 1), np.pi / (2 * n_eq + 4)
    ratio = np.sin((n + 1) * angle) * np.sin((n + 2) * angle) / np.sin(angle) / np.sin(2 * angle)
    np.testing.assert_allclose(np.exp(equations.log_eta(n_eq)[:, -1]), ratio - 1, rtol=1e-7)


def test_eta_solves_the_printed_equation_by_adaptive_quadrature(equations):
    nodes, rapidity = equations.nodes, 0.7
    power = np.array([1, -1])
    smooth = equations.log_eta(2) - power[:, None] * model.log_tanh_squared(nodes.points)

    def log_eta(x):
        regular = smooth @ nodes.interpolation(np.array([x]))[Parity.EVEN][0]
        return regular + power * model.log_tanh_squared(x)

    def integrand(x):
        a_1, a_2, a_3 = model.kernel_a([1, 2, 3], rapidity - x)
        return np.logaddexp(0, -log_eta(x)) @ [a_2 - a_1, a_1 + a_3 - a_2]

    integral = quad(integrand, -np.inf, 0)[0] + quad(integrand, 0, np.inf)[0]
    g_1 = np.log(rapidity**2 / (rapidity**2 + 0.25))
    assert log_eta(rapidity)[0] == pytest.approx(g_1 + integral, abs=1e-6)


def test_a_full_first_string_has_the_densities_of_the_ground_state(equations):
    nodes = equations.nodes.points
    rho_total = CoupledDressing(equations, np.ones((1, nodes.size))).slope(1)[:, 0] / (2 * np.pi)
    expected = model.ground_density(3, nodes)
    np.testing.assert_allclose(rho_total, expected, atol=1e-7)
