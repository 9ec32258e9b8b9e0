"""Integrals up to a jump, on points that do not know where it is.

A smooth function g is given on equally spaced points t_j. Then the integral of any smooth F over
g > 0 is Σ_j χ_j F(t_j), to the order of the polynomials that interpolate both. Away from the zeros
of g, χ is 0 or 1.
"""

from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.polynomial import polynomial

from nestedquench.grids.lagrange import Indices
from nestedquench.model import Array

_WIDTH = 24
# The polynomial between two points passes through these, counted from the left one.
_STENCIL = np.arange(_WIDTH) + 1 - _WIDTH // 2
_CARDINAL = np.array(
    [
        polynomial.polyfromroots(np.delete(_STENCIL, j))
        / np.prod(x - np.delete(_STENCIL, j), dtype=float)
        for j, x in enumerate(_STENCIL)
    ]
).T
_PRIMITIVE = polynomial.polyint(_CARDINAL)
# χ less the plain step, for a jump up at the left one of two points.
_AT_POINT = np.cumsum(_PRIMITIVE.sum(axis=0)) - (_STENCIL > 0)
_BISECTIONS = 14


def indicator(g: Array) -> Array:
    """χ, along the last axis."""
    cells = _cells(g)
    left, right = g[..., :-1].ravel(), g[..., 1:].ravel()
    # A cell with an extremum may hold two zeros.
    cell, turn = _extrema(cells)
    middle, peak = np.ones(left.size), right.copy()
    middle[cell], peak[cell] = turn, polynomial.polyval(turn, cells[:, cell], tensor=False)
    chi = np.pad(1.0 * (g > 0).reshape(-1, g.shape[-1]), ((0, 0), (_WIDTH, _WIDTH)))
    for start, end, before, after in (
        (0 * middle, middle, left, peak),
        (middle, 0 * middle + 1, peak, right),
    ):
        cell = np.flatnonzero((before > 0) != (after > 0))
        zero = _zeros(cells[:, cell], start[cell], end[cell], after[cell] > 0)
        change = np.where(after[cell] > 0, 1, -1) * (
            _AT_POINT[:, None] - polynomial.polyval(zero, _PRIMITIVE)
        )
        row, column = divmod(cell, g.shape[-1] - 1)
        np.add.at(chi, (row, _WIDTH + column + _STENCIL[:, None]), change)
    return chi[:, _WIDTH:-_WIDTH].reshape(g.shape)


def _cells(g: Array) -> Array:
    """The polynomial between each two points, as [power, cell]. g is constant past its ends."""
    padded = np.pad(g.reshape(-1, g.shape[-1]), ((0, 0), (_WIDTH // 2 - 1,) * 2), "edge")
    return _CARDINAL @ sliding_window_view(padded, _WIDTH, axis=-1).reshape(-1, _WIDTH).T


def largest(g: Array) -> float:
    """The maximum of one function, between its points too."""
    cells = _cells(g)
    cell, turn = _extrema(cells)
    near = np.abs(cell + 0.5 - g.argmax()) < 1
    return float(
        polynomial.polyval(turn[near], cells[:, cell[near]], tensor=False).max(initial=g.max())
    )


def _extrema(cells: Array) -> tuple[Indices, Array]:
    slopes = polynomial.polyder(cells)
    cell = np.flatnonzero(slopes[0] * slopes.sum(axis=0) < 0)
    return cell, _zeros(
        slopes[:, cell], np.zeros(cell.size), np.ones(cell.size), slopes[0, cell] < 0
    )


def _zeros(polynomials: Any, start: Array, end: Array, rising: Any) -> Array:
    """One of each polynomial between its two bounds: bisection, and then the secant."""

    def at(x: Array) -> Array:
        return np.asarray(polynomial.polyval(x, polynomials, tensor=False), float)

    for _ in range(_BISECTIONS):
        middle = (start + end) / 2
        past = (at(middle) > 0) == rising
        start, end = np.where(past, start, middle), np.where(past, middle, end)
    low, high = at(start), at(end)
    share = np.divide(low, low - high, out=np.zeros_like(low), where=low != high)
    return start + (end - start) * share.clip(0, 1)
