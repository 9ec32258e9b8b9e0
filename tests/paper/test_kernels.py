from functools import partial

import numpy as np
import pytest

from nestedquench import model
from nestedquench.grids.base import Parity
from nestedquench.grids.nodes import Cluster, Nodes
from nestedquench.paper.kernels import Convolutions

ORDERS = np.array([[1.0], [2.0], [40.0]])


@pytest.fixture(scope="module")
def nodes():
    return Nodes(0.13, 1e6, clusters=(Cluster(0, 0.1, 0.5, 10),))


@pytest.fixture(scope="module")
def a(nodes):
    return Convolutions(nodes, partial(model.kernel_a, ORDERS))


def test_convolution_adds_the_widths_of_lorentzians(nodes, a):
    convolved = a.matrices[Parity.EVEN] @ model.kernel_a(3, nodes.points)
    np.testing.assert_allclose(convolved, model.kernel_a(ORDERS + 3, nodes.points), atol=1e-10)


def test_an_odd_function_may_tend_to_a_constant(nodes, a):
    convolved = a.matrices[Parity.ODD] @ model.bare_momentum(1, nodes.points)
    inner = nodes.points < 1e3
    expected = model.bare_momentum(ORDERS + 1, nodes.points[inner])
    np.testing.assert_allclose(convolved[:, inner], expected, atol=1e-8)


def test_the_slow_tails_of_the_kernel_are_kept(a):
    np.testing.assert_allclose(a.matrices[Parity.EVEN].sum(axis=-1), 1, atol=1e-9)


def test_the_defect_makes_a_logarithm_at_zero_exact(nodes, a):
    """a_j ∗ (f_0 - f_1) = f_j - f_{j+1}, with f_n = ln(λ² + n²/4)."""

    def step(n):
        return -np.log1p((2 * n + 1) / (4 * nodes.points**2 + n**2))

    plain = a.matrices[Parity.EVEN] @ step(0)
    assert np.abs(plain - step(ORDERS)).max() > 1e-3
    np.testing.assert_allclose(plain + a.singular_defect, step(ORDERS), atol=1e-7)
