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


def integrate(function: Callable[[Array], Array]) -> tuple[Array, Array]:
    """The integrals of functions that are sampled along their last axis, and their errors."""

    def on_panels(centres: Array, half_width: float) -> Array:
        t = centres[:, None] + half_width * _NODES
        values = _CORE * function(_CORE * np.sinh(t).ravel())
        return (values.reshape(*values.shape[:-1], *t.shape) * np.cosh(t)) @ _WEIGHTS * half_width

    centres, half_width = np.arange(1.0 - _REACH, _REACH, 2), 1.0
    coarse = on_panels(centres, half_width)
    total, error = np.zeros((2, *coarse.shape[:-1]))
    while centres.size:
        half_width /= 2
        centres = centres[:, None] + [-half_width, half_width]
        halves = on_panels(centres.ravel(), half_width).reshape(*coarse.shape, 2)
        change = np.abs(halves.sum(axis=-1) - coarse)
        done = (change < _TOLERANCE).reshape(-1, len(centres)).all(axis=0)
        done |= np.count_nonzero(~done) > _MAX_PANELS
        total += halves[..., done, :].sum(axis=(-2, -1))
        error += change[..., done].sum(axis=-1)
        centres, coarse = centres[~done].ravel(), halves[..., ~done, :].reshape(*total.shape, -1)
    return total, error
