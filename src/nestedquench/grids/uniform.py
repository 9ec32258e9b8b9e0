"""The paper's grid: N_points midpoints on [-Λ, Λ], with plain quadrature.

Functions continue past ±Λ by reflection, so s∗ is diagonal in cosine or sine modes. The
logarithm at λ = 0 gets no special care, which makes the error first order in the spacing.
"""

import numpy as np
from scipy import fft
from scipy.interpolate import CubicSpline
from scipy.sparse.linalg import LinearOperator, gmres

from nestedquench.grids.base import Coupling, Parity, Solver
from nestedquench.model import Array

_KRYLOV_VECTORS = 40
_RESTARTS = 10


class UniformGrid:
    def __init__(self, cutoff: float, n_points: int) -> None:
        spacing = 2 * cutoff / n_points
        index = np.arange(n_points // 2)
        self.nodes = (index + 0.5) * spacing
        self.weights = np.full(index.size, 2 * spacing)
        self.singular_defect = np.zeros(index.size)
        self.weights_defect = 0.0
        self._symbol = {
            Parity.EVEN: _sampled_kernel_transform(np.pi * index / cutoff, spacing),
            Parity.ODD: _sampled_kernel_transform(np.pi * (index + 0.5) / cutoff, spacing),
        }

    def convolve(self, f: Array, parity: Parity) -> Array:
        return _from_modes(self._symbol[parity] * _to_modes(f, parity), parity)

    def solver(self, coupling: Coupling, parity: Parity, accuracy: float) -> Solver:
        """GMRES, preconditioned by the coupling at λ = Λ, which does not mix the modes."""
        parts = (coupling.below, coupling.across, coupling.above)
        far = Coupling(*(part[..., -1:] for part in parts))
        near = Coupling(*(part - part[..., -1:] for part in parts))
        symbol = self._symbol[parity]
        solve_far = _mode_solver(far, symbol)
        shape, size = coupling.below.shape, coupling.below.size

        def preconditioned(f: Array) -> Array:
            modes = symbol * _to_modes(near(f.reshape(shape)), parity)
            return f - _from_modes(solve_far(modes), parity).ravel()

        def solve(source: Array) -> Array:
            # The callers judge the true residual, so GMRES's own verdict is not needed.
            f, _ = gmres(
                LinearOperator((size, size), preconditioned, dtype=float),
                _from_modes(solve_far(_to_modes(source, parity)), parity).ravel(),
                rtol=accuracy,
                restart=_KRYLOV_VECTORS,
                maxiter=_RESTARTS,
            )
            return f.reshape(shape)

        return solve

    def interpolate(self, f: Array, parity: Parity, rapidity: Array) -> Array:
        # A few mirrored nodes give the spline its parity at λ = 0.
        mirror = slice(min(16, self.nodes.size - 1), None, -1)
        nodes = np.concatenate([-self.nodes[mirror], self.nodes])
        values = np.concatenate([parity * f[..., mirror], f], axis=-1)
        return CubicSpline(nodes, values, axis=-1)(np.minimum(rapidity, self.nodes[-1]))


def _to_modes(f: Array, parity: Parity) -> Array:
    return fft.dct(f, 2) if parity is Parity.EVEN else fft.dst(f, 4)


def _from_modes(modes: Array, parity: Parity) -> Array:
    return fft.idct(modes, 2) if parity is Parity.EVEN else fft.idst(modes, 4)


def _sampled_kernel_transform(k: Array, spacing: float) -> Array:
    """Δ Σ_j s(jΔ) cos(kjΔ), by Poisson summation of ŝ(k) = 1 / (2 cosh(k/2))."""
    aliases = 2 * np.pi / spacing * np.arange(-6, 7)[:, None]
    decay = np.exp(-np.abs(k + aliases) / 2)
    return np.sum(decay / (1 + decay**2), axis=0)


def _mode_solver(coupling: Coupling, symbol: Array) -> Solver:
    """Solve f = source + ŝ K f for a constant K: Thomas's algorithm in n, all modes at once."""
    species, strings, _ = coupling.below.shape
    below, above = symbol * coupling.below, symbol * coupling.above
    inverse = np.empty((strings, species, species, symbol.size))
    for n in range(strings):
        pivot = np.eye(species)[..., None] - symbol * coupling.across[:, :, n]
        if n > 0:
            pivot -= below[:, None, n] * inverse[n - 1] * above[None, :, n - 1]
        # LAPACK's overhead for each mode would dominate the common case of 1 × 1 blocks.
        inverse[n] = 1 / pivot if species == 1 else np.linalg.inv(pivot.T).T

    def solve(source: Array) -> Array:
        f = source.copy()
        for n in range(strings):
            if n > 0:
                f[:, n] += below[:, n] * f[:, n - 1]
            f[:, n] = np.einsum("rqk,qk->rk", inverse[n], f[:, n])
        for n in reversed(range(strings - 1)):
            f[:, n] += np.einsum("rqk,qk->rk", inverse[n], above[:, n] * f[:, n + 1])
        return f

    return solve
