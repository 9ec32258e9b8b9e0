import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.integrate import quad

from nestedquench import model
from nestedquench.grids import Coupling, GradedGrid, Parity, UniformGrid

GRIDS = {"uniform": lambda: UniformGrid(30, 600), "graded": lambda: GradedGrid(1e-3, 0.15, 100)}


@pytest.fixture(scope="module", params=GRIDS)
def grid(request):
    return GRIDS[request.param]()


def test_convolution_of_the_ground_state_kernels(grid):
    """s ∗ 𝒢₂ = 𝒢₁ (appendix C), and likewise for their slopes, which are odd."""

    def slope(index):
        turned = 2 * np.pi / 3 * grid.nodes
        return -np.sinh(turned) * model.kernel_g(index, grid.nodes) ** 2

    even = grid.convolve(model.kernel_g(2, grid.nodes), Parity.EVEN)
    assert_allclose(even, model.kernel_g(1, grid.nodes), atol=1e-10)
    assert_allclose(grid.convolve(slope(2), Parity.ODD), slope(1), atol=1e-9)


@pytest.mark.parametrize("parity", Parity)
def test_solver_inverts_any_coupling(grid, parity):
    rng = np.random.default_rng(1)
    shape = 1 + np.exp(-(grid.nodes**2))
    coupling = Coupling(*(rng.uniform(0, 0.2, (*s, 5, 1)) * shape for s in ((2,), (2, 2), (2,))))
    f = rng.normal(size=(2, 5, 1)) * np.exp(-(grid.nodes**2)) * grid.nodes ** (parity is Parity.ODD)
    source = f - grid.convolve(coupling(f), parity)
    assert_allclose(grid.solver(coupling, parity, 1e-12)(source), f, atol=1e-10)


def test_graded_grid_convolves_the_logarithm_exactly():
    grid = GradedGrid(1e-2, 0.25, 100)
    found = grid.convolve(model.log_tanh_squared(grid.nodes), Parity.EVEN) + grid.singular_defect
    for index in (0, 15, 22):
        x = grid.nodes[index]

        def integrand(y, x=x):
            return (model.kernel_s(x - y) + model.kernel_s(x + y)) * model.log_tanh_squared(y)

        assert found[index] == pytest.approx(quad(integrand, 0, 20, limit=200)[0], abs=1e-9)
