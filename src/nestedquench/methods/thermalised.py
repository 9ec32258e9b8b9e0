"""The Gibbs state with the energy and colour densities of a quench.

It is where the chain would relax if it were not integrable.
"""

import warnings

import numpy as np
from scipy.optimize import approx_fprime, least_squares

from nestedquench.charges.local import exact_values
from nestedquench.errors import AccuracyWarning, ConvergenceError
from nestedquench.methods.graded import solve_graded
from nestedquench.methods.resolution import graded_grid
from nestedquench.methods.settings import GradedSettings
from nestedquench.model import Array
from nestedquench.observables.measure import integrals
from nestedquench.states.specs import MAX_BETA, MIN_BETA, Thermal
from nestedquench.states.state import State, build_state
from nestedquench.tba.response import responding_particle_density
from nestedquench.tba.solution import solve_truncated

_ROUGH_N_EQ = 32
_CORRECTIONS = 12


def thermalised(spec: Thermal, tolerance: float) -> State:
    """Find β and the fugacities on one short truncation, then correct them by full solves."""
    assert spec.like is not None
    quench = build_state(spec.like)
    assert quench.tensors is not None
    shares = quench.tensors.colour_spectrum
    # One unknown fugacity for each step down in density; equal densities have equal fugacities.
    steps = np.flatnonzero((np.diff(shares) < -1e-12) & (shares[1:] > 0))
    exact = exact_values(quench)
    target = np.array([exact["charge"][0], *exact["particle_density"][steps]])
    order = np.argsort(np.argsort(-quench.log_weights, kind="stable"))

    def state_at(x: Array) -> State:
        drops = np.zeros(shares.size)
        drops[steps + 1] = x[1:]
        fugacities = (np.exp(-drops.cumsum()) * (shares > 0))[order]
        return build_state(
            Thermal(kind="thermal", name=spec.label, beta=x[0], fugacities=fugacities)
        )

    def rough_miss(x: Array) -> Array:
        drive = state_at(x).drive
        assert drive is not None
        solution = solve_truncated(graded_grid(drive, _ROUGH_N_EQ), drive, _ROUGH_N_EQ)
        energy = integrals(solution, strings=1)["charge"][0]
        return np.array([energy, *responding_particle_density(solution)[steps]]) - target

    # At β = 0 the fugacities are the colour densities.
    x = np.array([0.0, *np.log(shares[steps] / shares[steps + 1])])
    if quench.tensors.used_colours == 1:
        return state_at(x)
    bounds = np.array(
        [[MIN_BETA, *np.full(steps.size, 1e-12)], [MAX_BETA, *np.full(steps.size, 1e3)]]
    )
    x = least_squares(rough_miss, x, bounds=bounds, xtol=1e-4).x
    jacobian = np.atleast_2d(approx_fprime(x, rough_miss, 1e-5))
    before = None
    for _ in range(_CORRECTIONS):
        with warnings.catch_warnings(action="ignore", category=AccuracyWarning):
            ds = solve_graded(state_at(x), GradedSettings(tolerance=tolerance))
        found, error = (
            np.array([ds["charge" + s][0], *ds["particle_density" + s][steps]])
            for s in ("", "_error")
        )
        miss = found - target
        if np.all(np.abs(miss) <= np.maximum(error, tolerance / 10)):
            return state_at(x)
        if before is not None:
            # Broyden's update: the short truncation misjudges how the densities respond.
            moved, changed = x - before[0], miss - before[1]
            jacobian += np.outer(changed - jacobian @ moved, moved) / (moved @ moved)
        before = x, miss
        x = (x - np.linalg.solve(jacobian, miss)).clip(*bounds)
        if np.array_equal(x, before[0]):
            break
    raise ConvergenceError(
        f"no thermal state with |beta| up to {MAX_BETA} was found for {spec.like.label}: residual "
        f"{np.abs(miss).max():.1e} at beta = {x[0]:.3g}. Give 'beta' instead of 'like'."
    )
