"""Which graded grid and which reporting axis a state needs."""

from functools import lru_cache

import numpy as np

from nestedquench.grids import GradedGrid
from nestedquench.methods.settings import MAX_N_EQ
from nestedquench.observables.axis import Axis
from nestedquench.tba.saddle_point import Drive

REACH = 2000.0
# Each level of refinement shortens the step by this factor.
_REFINEMENT = 0.8

_cached_grid = lru_cache(maxsize=8)(GradedGrid)


def graded_grid(drive: Drive, n_eq: int, level: int = 0) -> GradedGrid:
    # A truncated solution decays exponentially on the scale N_eq. Extrapolation amplifies the
    # rounding that differs between grids, so a state that may climb far has one for all rungs.
    climbs_far = drive.beta < 0 or len(set(drive.weights)) > 1
    reach = max(REACH, 15.0 * max(n_eq, MAX_N_EQ * climbs_far))
    # A cold Fermi sea has sharp edges, at λ of order ln β.
    step = 0.22 if drive.beta <= 1 else 0.16 if drive.beta <= 10 else 0.1
    return _cached_grid(_core(drive) * _REFINEMENT ** (3 * level), step * _REFINEMENT**level, reach)


def reporting_axis(drive: Drive, rapidity: list[float], reach: float = REACH) -> Axis:
    return Axis(min(_core(drive), 0.05), reach, np.array(rapidity, dtype=float))


def _core(drive: Drive) -> float:
    """The width of the narrowest structure at λ = 0."""
    if not drive.singularity:
        # The poles of s(λ) are at ±i/2.
        return 0.5
    # The zeros of 1 + η close in on λ = 0 as 1/n for equal weights, and else exponentially.
    return 2e-4 if len(set(drive.weights)) == 1 else 1e-9
