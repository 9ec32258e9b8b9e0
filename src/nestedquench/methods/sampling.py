"""The exact strings on the nodes of a grid that may be too coarse for them.

The filling of a dilute state has narrow peaks, though ρ_t is smooth. A node that hits such a peak
would weigh it far too much and ripple through the grid's series. So each is spread over a few
nodes, keeping its area. The error of this falls as the square of the step.
"""

from collections.abc import Callable

import numpy as np
from scipy.ndimage import gaussian_filter1d, maximum_filter1d
from scipy.special import logit

from nestedquench.grids import GradedGrid
from nestedquench.model import Array
from nestedquench.observables.measure import filling

# Odd, so that the nodes are among the finer points.
_POINTS_PER_NODE = 15
# A filling that changes by this much within a third of a step is not resolved.
_ROUGH = 0.02


def sampled(
    profiles: Callable[[Array], tuple[Array, Array]], grid: GradedGrid
) -> tuple[Array, Array]:
    """ln η and ρ_t on the nodes of the grid and their mirror images."""
    size = grid.nodes.size * _POINTS_PER_NODE
    t = (np.arange(-size, size) + 0.5) * grid.step / _POINTS_PER_NODE
    log_eta, rho_total = profiles(grid.core * np.sinh(t))
    sharp = filling(log_eta)

    def blurred(steps: float) -> Array:
        width = steps * _POINTS_PER_NODE
        return gaussian_filter1d(sharp * np.cosh(t), width) / gaussian_filter1d(np.cosh(t), width)

    rough = maximum_filter1d(np.abs(sharp - blurred(1 / 3)) > _ROUGH, 8 * _POINTS_PER_NODE)
    share = gaussian_filter1d(rough.astype(float), _POINTS_PER_NODE)
    mixed = (sharp + share * (blurred(1.2) - sharp)).clip(1e-300, 1 - 1e-15)
    nodes = ..., slice(_POINTS_PER_NODE // 2, None, _POINTS_PER_NODE)
    return np.where(share > 0, -logit(mixed), log_eta)[nodes], rho_total[nodes]
