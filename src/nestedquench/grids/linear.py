"""The linear problem of the thermodynamic Bethe ansatz, Newton's step included:

    (1 - S K) f + (S - A) K (ϑ f) = source,

with K = s∗, S the sum over n ± 1 and A that over the species r ± 1. Only functions that K has
smoothed are interpolated in n. For long strings 1 - S K is as small as 1e-20, so it is applied as
(1 - S/2) + S (1 - 2K)/2, and neither bracket is ever found by subtracting from 1.

GMRES solves it, preconditioned by the same problem with ϑ at its limit λ → ∞.
"""

from collections.abc import Callable

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import LinearOperator, gcrotmk

from nestedquench.errors import ConvergenceError
from nestedquench.grids.base import Parity, Resolution
from nestedquench.grids.far_problem import far_problem
from nestedquench.model import Array

_KRYLOV_VECTORS = 60
_STEPS = 60
# Rounding may stall the iteration above its accuracy, but not above this.
_STALLED = 1e-8

Equations = Callable[[Array], tuple[Array, Array]]
"""From f to the residual, source minus left side, and to the filling that linearises it."""


class LinearProblem:
    """For fillings with one limit `far` [species, string] at λ → ∞.

    A string past the truncation repeats the one `repeats` shorter. The first `known` strings take
    no part: f is 0 there, and their effect belongs in the source.
    """

    def __init__(
        self,
        resolution: Resolution,
        adjacency: Array,
        far: Array,
        parity: Parity,
        repeats: int,
        known: int = 0,
    ) -> None:
        self.grid, strings, self._accuracy = resolution
        self.parity, self._adjacency, self._known = parity, adjacency, known
        self._closure = strings.closure(repeats)
        self._adjacent, self._small = (
            sparse.csr_array(matrix) for matrix in strings.neighbours().past(known)
        )
        self._far_problem = far_problem(resolution, parity, repeats, known, adjacency, far)

    def closed(self, f: Array) -> Array:
        """f on all strings whose filling enters."""
        return f if f.shape[1] == self._closure.size else f.take(self._closure, axis=1)

    def left_side(self, f: Array, particles: Array) -> Array:
        """(1 - S K) f + (S - A) K g, with g at the points."""
        convolved = self.grid.convolve(particles, self.parity)
        result = np.tensordot(-self._adjacency, convolved[:, : f.shape[1]], axes=1)
        result[:, : self._known] = 0
        convolved += self.closed(self.grid.curvature(f, self.parity)) / 2
        for r, half in enumerate(self.closed(f) / 2):
            result[r] += f[r] - self._adjacent @ half
            result[r] += self._adjacent @ convolved[r]
            if self._small.nnz:
                result[r] += self._small @ (convolved[r] - half)
        return result

    def applied(self, filling: Array, f: Array) -> Array:
        return self.left_side(f, filling * self.closed(self.grid.at_points(f, self.parity)))

    def solve(
        self, filling: Array, source: Array, weight: Array, start: Array | None = None
    ) -> tuple[Array, float]:
        """f, and the error that is left in weight × f."""

        def equations(f: Array) -> tuple[Array, Array]:
            return source - self.applied(filling, f), filling

        start = self._estimate(source) if start is None else start
        return self.newton(equations, start, weight, weight, linear=True)

    def newton(
        self, equations: Equations, f: Array, weight: Array, scale: Array, linear: bool = False
    ) -> tuple[Array, float]:
        """The zero of the residual, and the error left in weight × f. GMRES works on scale × f."""
        f, previous = f * (np.arange(f.shape[1]) >= self._known)[:, None], np.inf
        for _ in range(_STEPS):
            residual, filling = equations(f)
            estimate = self._estimate(residual)
            error = float(np.abs(estimate * weight).max())
            if error <= self._accuracy or previous / 2 < error < max(_STALLED, 10 * self._accuracy):
                return f, error
            if not np.isfinite(error):
                break
            # A step need be no more exact than the next one will be.
            gain = np.clip(max(0 if linear else error, self._accuracy / error / 3), 1e-10, 0.03)
            f = f + self._step(filling, estimate, scale, gain)
            previous = error
        raise ConvergenceError(
            f"the Bethe ansatz equations did not converge: residual {error:.1e}, where "
            f"{self._accuracy:.0e} is needed. Use a finer grid (more n_points, a smaller cutoff, "
            "or a smaller tolerance) or a smaller n_eq."
        )

    def _estimate(self, source: Array) -> Array:
        """f for the filling at λ → ∞. Of a residual, it tells the error that remains."""
        modes = self._far_problem.solve(self.grid.to_modes(source, self.parity))
        return self.grid.from_modes(modes, self.parity)

    def _step(self, filling: Array, estimate: Array, scale: Array, gain: float) -> Array:
        """f from its estimate, with the error of scale × f cut by the factor `gain`."""

        def preconditioned(scaled: Array) -> Array:
            f = scaled.reshape(estimate.shape) / scale
            return (scale * self._estimate(self.applied(filling, f))).ravel()

        operator = LinearOperator((estimate.size,) * 2, preconditioned, dtype=float)
        # The caller judges the true residual. This is GMRES without a last product to do the same.
        scaled, _ = gcrotmk(
            operator, (scale * estimate).ravel(), rtol=gain, m=_KRYLOV_VECTORS, k=0, maxiter=1
        )
        return scaled.reshape(estimate.shape) / scale
