"""What the integral equations ask of a grid.

Every linear problem of the thermodynamic Bethe ansatz has the form

    f = source + s ∗ (K f),

where the coupling K is local in λ and tridiagonal in the string length.
"""

from collections.abc import Callable
from dataclasses import dataclass
from enum import IntEnum
from typing import Protocol

import numpy as np

from nestedquench.model import Array

Solver = Callable[[Array], Array]


class Parity(IntEnum):
    """Symmetry under λ → -λ; it lets a grid keep the nodes λ > 0 only."""

    EVEN = 1
    ODD = -1


@dataclass(frozen=True)
class Coupling:
    """(K f)[r, n] = below[r, n] f[r, n-1] + Σ_q across[r, q, n] f[q, n] + above[r, n] f[r, n+1]."""

    below: Array
    across: Array
    above: Array

    def __call__(self, f: Array) -> Array:
        result = np.einsum("rqnx,qnx->rnx", self.across, f)
        result[:, 1:] += self.below[:, 1:] * f[:, :-1]
        result[:, :-1] += self.above[:, :-1] * f[:, 1:]
        return result


class Grid(Protocol):
    """Nodes λ > 0. Functions are sampled along their last axis."""

    nodes: Array
    weights: Array
    """f @ weights integrates an even function over the whole line."""
    singular_defect: Array
    """What `convolve` misses of s ∗ ln tanh²(πλ/2), where the grid knows it."""
    weights_defect: float
    """What the weights miss of ∫ ln tanh²(πλ/2), likewise."""

    def convolve(self, f: Array, parity: Parity) -> Array:
        """s ∗ f."""

    def solver(self, coupling: Coupling, parity: Parity, accuracy: float) -> Solver:
        """source ↦ f. A grid that iterates may stop at the given relative accuracy."""

    def interpolate(self, f: Array, parity: Parity, rapidity: Array) -> Array:
        """A smooth f at any λ ≥ 0; past the last node it stays constant."""
