"""The graded grid on both signs of λ, for states that need not be symmetric under reflection.

A function is split into its even and odd parts, which the grid of the half line convolves.
"""

import numpy as np

from nestedquench.grids import Coupling, GradedGrid, Parity, Solver
from nestedquench.model import Array


class WholeLineGrid(GradedGrid):
    """Nodes of both signs. `parity` counts only if `symmetric` promises even couplings."""

    def __init__(self, half: GradedGrid, symmetric: bool) -> None:
        self._half, self._symmetric = half, symmetric
        self.nodes = _mirrored(half.nodes, Parity.ODD)
        self.weights = _mirrored(half.weights, Parity.EVEN) / 2
        self.singular_defect = _mirrored(half.singular_defect, Parity.EVEN)
        expand = np.vstack([_mirrored(u.T, parity) for parity, (u, _) in half._factors.items()]).T
        compress = np.vstack([_mirrored(v, parity) / 2 for parity, (_, v) in half._factors.items()])
        self._factors = dict.fromkeys(Parity, (expand, compress))

    def solver(self, coupling: Coupling, parity: Parity, accuracy: float) -> Solver:
        if not self._symmetric:
            return super().solver(coupling, parity, accuracy)
        right = ..., slice(self._half.nodes.size, None)
        half = Coupling(coupling.below[right], coupling.across[right], coupling.above[right])
        solve = self._half.solver(half, parity, accuracy)
        return lambda source: _mirrored(solve(source[right]), parity)

    def interpolate(self, f: Array, parity: Parity, rapidity: Array) -> Array:
        """A smooth f of any parity, at λ of either sign."""
        left, right = np.split(f, 2, axis=-1)
        even, odd = (
            self._half.interpolate((right + part * left[..., ::-1]) / 2, part, np.abs(rapidity))
            for part in (Parity.EVEN, Parity.ODD)
        )
        return even + np.sign(rapidity) * odd


def _mirrored(f: Array, parity: Parity) -> Array:
    return np.concatenate([parity * f[..., ::-1], f], axis=-1)
