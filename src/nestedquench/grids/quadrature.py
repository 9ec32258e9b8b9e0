"""Adaptive Gauss quadrature over the whole line, in t with λ = c sinh t.

The densities of a dilute state are narrow peaks at any rapidity. A call of the integrand costs
far more than a point, so all panels of one depth are evaluated together.
"""

from collections.abc import Callable

import numpy as np

from nestedquench.model import Array

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(12)
_CORE = 1e-6
_REACH = 46  # λ ≈ 5e13, past which a tail 1/λ² holds nothing.
_TOLERANCE = 1e-13
# Rounding in a sharp peak keeps panels from agreeing, however small they are.
_MAX_PANELS = 200


def adapted(function: Callable[[Array], Array]) -> tuple[Array, Array]:
    """Points and weights that integrate some functions, which are sampled along their last axis."""

    def panels(centres: Array, half_width: float) -> Array:
        t = centres[..., None] + half_width * _NODES
        return _CORE * np.array([np.sinh(t), np.cosh(t) * _WEIGHTS * half_width])

    def integrals(centres: Array, half_width: float) -> Array:
        points, weights = panels(centres, half_width)
        return (function(points.ravel()).reshape(-1, *points.shape) * weights).sum(axis=-1)

    centres, half_width = np.arange(1.0 - _REACH, _REACH, 2), 1.0
    coarse, settled = integrals(centres, half_width), []
    while centres.size:
        parts = centres[:, None] + [-half_width / 2, half_width / 2]
        halves = integrals(parts, half_width / 2)
        done = (np.abs(halves.sum(axis=-1) - coarse) < _TOLERANCE).all(axis=0)
        done |= np.count_nonzero(~done) > _MAX_PANELS
        settled.append(panels(centres[done], half_width).reshape(2, -1))
        centres, coarse = parts[~done].ravel(), halves[:, ~done].reshape(len(halves), -1)
        half_width /= 2
    points, weights = np.hstack(settled)
    return points, weights
