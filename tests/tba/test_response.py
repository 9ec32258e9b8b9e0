import pytest
from numpy.testing import assert_allclose

from nestedquench.charges.local import exact_values
from nestedquench.methods.resolution import graded_grid
from nestedquench.observables.measure import integrals
from nestedquench.states.specs import Thermal, TwoSite
from nestedquench.states.state import build_state
from nestedquench.tba.response import responding_particle_density
from nestedquench.tba.solution import solve_truncated


def truncated(state, n_eq):
    return solve_truncated(graded_grid(state.drive, n_eq, level=1), state.drive, n_eq)


@pytest.mark.parametrize("fugacities", [(1, 0.4, 0.1), (1, 0.4, 0)])
def test_response_equals_the_sum_over_strings(fugacities):
    """The two differ by the cut at N_eq, so it must be long."""
    solution = truncated(build_state(Thermal(kind="thermal", beta=0.7, fugacities=fugacities)), 128)
    summed = integrals(solution, strings=1)["particle_density"]
    assert_allclose(responding_particle_density(solution), summed, atol=1e-7, rtol=0)


def test_response_tells_nearly_equal_amplitudes_apart_on_a_short_truncation():
    state = build_state(TwoSite(kind="two-site", amplitudes=(1, 0.999, 0.998)))
    exact = exact_values(state)["particle_density"]
    # Equal amplitudes would be off by 7e-4, and the sum over strings is off by 3e-2.
    assert_allclose(responding_particle_density(truncated(state, 32)), exact, atol=1e-4, rtol=0)
