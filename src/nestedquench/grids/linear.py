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

# The most products in one solve of GMRES, and the most steps of Newton's method.
_KRYLOV_VECTORS = 60
_STEPS = 60
# Rounding may stall the iteration above its accuracy, but not above this.
_STALLED = 1e-8

Equations = Callable[[Array], tuple[Array, Array]]
"""A function of f that returns source minus left side, and the filling that linearises that."""


class LinearProblem:
    """The linear problem for all fillings that tend to `far` [species, string, 1] at λ → ∞.

    Each f and each source has coefficients, as [species, string, node]. A filling has values, as
    [species, string, point], on all the `lengths` of the strings.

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
        self._adjacent, self._small = map(sparse.csr_array, strings.neighbours().past(known))
        self._far_problem = far_problem(resolution, parity, repeats, known, adjacency, far)

    def closed(self, f: Array) -> Array:
        """Return f on all strings whose filling enters, those past a truncation included."""
        return f if f.shape[1] == self._closure.size else f.take(self._closure, axis=1)

    def left_side(self, f: Array, particles: Array) -> Array:
        """Return (1 - S K) f + (S - A) K g, where g = `particles` has values at the points."""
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

    def at_points(self, f: Array) -> Array:
        """Return f at the points, from its coefficients, with any string past the truncation."""
        return self.closed(self.grid.at_points(f, self.parity))

    def applied(self, filling: Array, f: Array) -> Array:
        """Return the left side (1 - S K) f + (S - A) K (ϑ f)."""
        return self.left_side(f, filling * self.at_points(f))

    def solve(
        self, filling: Array, source: Array, weight: Array, start: Array | None = None
    ) -> tuple[Array, float]:
        """Return the f that solves the problem, and the error that is left in weight × f."""

        def equations(f: Array) -> tuple[Array, Array]:
            """Return the residual of f, and the filling, which does not depend on f."""
            return source - self.applied(filling, f), filling

        start = self.estimate(source) if start is None else start
        return self.newton(equations, start, weight, weight, linear=True)

    def newton(
        self, equations: Equations, f: Array, weight: Array, scale: Array, linear: bool = False
    ) -> tuple[Array, float]:
        """Return the f at which the residual vanishes, and the error that is left in weight × f.

        The given f is the first guess. GMRES minimises the error of scale × f.
        """
        f, previous = f * (np.arange(f.shape[1]) >= self._known)[:, None], np.inf
        for _ in range(_STEPS):
            residual, filling = equations(f)
            estimate = self.estimate(residual)
            error = float(np.abs(estimate * weight).max())
            if has_converged(error, previous, self._accuracy):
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

    def estimate(self, source: Array) -> Array:
        """Return f for the filling at λ → ∞. Of a residual, that tells the error that remains."""
        modes = self._far_problem.solve(self.grid.to_modes(source, self.parity))
        return self.grid.from_modes(modes, self.parity)

    def _step(self, filling: Array, estimate: Array, scale: Array, gain: float) -> Array:
        """Return f from its `estimate`, with the error of scale × f cut by the factor `gain`."""

        def preconditioned(scaled: Array) -> Array:
            """Return the left side of the preconditioned problem, for scale × f."""
            return scale * self.estimate(self.applied(filling, scaled / scale))

        return krylov_solve(preconditioned, scale * estimate, gain) / scale


def has_converged(error: float, previous: float, accuracy: float) -> bool:
    """Return whether an iteration has reached its accuracy, or rounding has stalled it nearby.

    An error that jumps up has not stalled: the step has mended a larger one that weighs less.
    """
    stalled = previous / 2 < error < min(2 * previous, max(_STALLED, 10 * accuracy))
    return error <= accuracy or stalled


def krylov_solve(
    operator: Callable[[Array], Array], source: Array, gain: float, vectors: int = _KRYLOV_VECTORS
) -> Array:
    """Return the x, shaped as `source`, for which operator(x) misses it by the share `gain`.

    The miss may be larger, for GMRES stops after so many `vectors`: the caller judges the result.
    """
    flat = LinearOperator(
        (source.size,) * 2, lambda x: operator(x.reshape(source.shape)).ravel(), dtype=float
    )
    # This is GMRES without the last product that would find the true residual.
    x, _ = gcrotmk(flat, source.ravel(), rtol=gain, m=vectors, k=0, maxiter=1)
    return x.reshape(source.shape)
