import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.special import polygamma

from nestedquench import model
from nestedquench.grids.base import Parity, Resolution
from nestedquench.grids.graded import GradedGrid
from nestedquench.grids.linear import LinearProblem
from nestedquench.grids.nodes import Cluster, Nodes
from nestedquench.grids.strings import GradedStrings, TruncatedStrings
from nestedquench.grids.uniform import UniformGrid
from nestedquench.grids.whole_line import WholeLineGrid


def graded():
    return GradedGrid(Nodes(0.08, 1e9, 0.5, 9), (Cluster(0, 1e-13, 0.5, 70),))


GRIDS = {
    "uniform": lambda: UniformGrid(30, 1200),
    "graded": graded,
    "whole line": lambda: WholeLineGrid(graded()),
}


@pytest.fixture(scope="module", params=GRIDS)
def grid(request):
    return GRIDS[request.param]()


def test_convolution_of_the_ground_state_kernels(grid):
    """s ∗ 𝒢₂ = 𝒢₁ (appendix C), and likewise for their slopes, which are odd."""

    def kernels(x, parity):
        density = model.ground_density(3, x)
        return (
            density
            if parity is Parity.EVEN
            else np.sinh(2 * np.pi / 3 * x.clip(-99, 99)) * density**2
        )

    x = np.array([-2.3, 0.0, 0.01, 0.7, 5.0])
    for parity in Parity:
        convolved = grid.convolve(kernels(grid.points, parity)[0], parity)
        assert_allclose(grid.at(convolved, parity, x), kernels(x, parity)[1], atol=1e-9)


def test_the_logarithm_makes_the_driving_term(grid):
    convolved = grid.at_points(grid.convolve(grid.logarithm, Parity.EVEN), Parity.EVEN)
    assert_allclose(grid.logarithm + 2 * convolved, model.log_tanh_squared(grid.points), atol=1e-8)


def test_the_curvature_of_a_wide_function_keeps_its_digits():
    grid, width = graded(), 1e5
    x = grid.scales / width
    found = grid.curvature(1 / (1 + x * x), Parity.EVEN) * width**2
    assert_allclose(found, (1 - 3 * x * x) / (1 + x * x) ** 3 / 4, atol=1e-4)


@pytest.mark.parametrize("parity", Parity)
def test_the_linear_problem_is_the_printed_equation(grid, parity):
    """f = source + s ∗ [((1 - ϑ) f)_{n±1} + (ϑ f)^{r±1}], written out, with f_{N+1} = f_N."""
    rng, adjacency = np.random.default_rng(1), model.adjacency(3)
    far = rng.uniform(0.1, 0.4, (3, 6, 1))
    filling = far * (1 + np.exp(-(grid.points**2)))
    shape = grid.coefficients(lambda x: np.exp(-(x**2)) * x ** (parity is Parity.ODD), parity)
    f = rng.normal(size=(3, 5, 1)) * shape
    values = grid.at_points(f, parity)[:, [0, 1, 2, 3, 4, 4]]
    holes = np.pad((1 - filling) * values, ((0, 0), (1, 0), (0, 0)))
    coupled = holes[:, :-2] + holes[:, 2:] + np.tensordot(adjacency, filling * values, 1)[:, :-1]
    source = f - grid.convolve(coupled, parity)
    problem = LinearProblem(Resolution(grid, TruncatedStrings(5), 1e-12), adjacency, far, parity, 1)
    assert_allclose(problem.solve(filling, source, np.ones(1))[0], f, atol=1e-10)


@pytest.mark.parametrize("period", [1, 2])
def test_graded_strings_sum_and_shift_all_lengths(period):
    strings = GradedStrings(0.1, 1e11, period, 24, 20)
    n = strings.lengths[:, 0]
    assert strings.size < 130 * period
    assert strings.weights @ (1 / (n + 1) ** 2) == pytest.approx(polygamma(1, 2), abs=1e-10)
    # The odd and the even strings may be different functions.
    odd = np.arange(n.size) % period == 0

    def f(n, odd):
        return n / (n + 1) ** 2 * np.where(odd, 1, 3)

    other = odd if period == 1 else ~odd
    found = sum(strings.neighbours()) @ f(n, odd)
    assert_allclose(found[n < 1e6], (f(n - 1, other) + f(n + 1, other))[n < 1e6], rtol=1e-9)


def test_the_sum_over_strings_goes_on_past_the_longest():
    strings = GradedStrings(0.1, 1e4, 1, 24, 20)
    assert strings.weights @ strings.lengths[:, 0] ** -2 == pytest.approx(np.pi**2 / 6, abs=1e-9)
