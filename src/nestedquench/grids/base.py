"""What the integral equations ask of a grid in λ.

A grid holds two sorts of function, along the last axis of an array. Those that s∗ has smoothed,
the unknowns, have coefficients of the grid's choice. Those with singularities or edges, such as
the filling, have their values at `points`.
"""

from collections.abc import Callable
from enum import IntEnum
from typing import NamedTuple, Protocol

from nestedquench.grids.strings import Strings
from nestedquench.model import Array


class Parity(IntEnum):
    """Symmetry under λ → -λ; it lets a grid keep λ > 0 only."""

    EVEN = 1
    ODD = -1


class Grid(Protocol):
    points: Array
    weights: dict[Parity, Array]
    """g @ weights[parity] integrates g over the whole line."""
    scales: Array
    """The length in λ over which each coefficient acts."""
    logarithm: Array
    """ℓ at the points, where ℓ + 2 s ∗ ℓ = ln tanh²(πλ/2)."""

    def coefficients(self, function: Callable[[Array], Array], parity: Parity) -> Array:
        """Of a smooth function of λ."""

    def at_points(self, f: Array, parity: Parity) -> Array:
        """From coefficients to values."""

    def at(self, f: Array, parity: Parity, rapidity: Array) -> Array:
        """From coefficients to values at any λ. Past the grid's end they stay constant."""

    def convolve(self, g: Array, parity: Parity) -> Array:
        """From the values of g to the coefficients of s ∗ g."""

    def curvature(self, f: Array, parity: Parity) -> Array:
        """f - 2 s ∗ f ≈ -f″/8, to full relative accuracy where f is wide."""

    def spectrum(self, parity: Parity) -> Array:
        """The eigenvalues of `curvature`, to the few digits that a preconditioner needs."""

    def to_modes(self, f: Array, parity: Parity) -> Array:
        """From coefficients to the amplitudes of the eigenvectors of `curvature`."""

    def from_modes(self, modes: Array, parity: Parity) -> Array:
        """The inverse of `to_modes`."""


class Resolution(NamedTuple):
    """Where the equations are solved, and the error that their iteration may leave."""

    grid: Grid
    strings: Strings
    accuracy: float


def half_line_weights(weights: Array) -> dict[Parity, Array]:
    return {Parity.EVEN: weights, Parity.ODD: 0 * weights}
