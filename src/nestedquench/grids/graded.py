"""The graded grid: λ = c sinh t at the midpoints of a uniform mesh in t.

The spacing grows in proportion to λ, from the narrow structure at λ = 0 out to the widest
string. Functions are cosine or sine series in t, so the error falls exponentially in 1/step for
anything analytic in a wedge about the real axis.
"""

from functools import cached_property

import numpy as np
from scipy import fft
from scipy.linalg import lapack

from nestedquench.grids.base import Coupling, Parity, Solver
from nestedquench.model import Array, kernel_s, log_tanh_squared

# s(λ) is below rounding past this distance, and the trapezoid rule exact to rounding at this step.
_KERNEL_RANGE = 12.0
_KERNEL_STEP = 0.085


class GradedGrid:
    def __init__(self, core: float, step: float, reach: float) -> None:
        """Spacing core × step at λ = 0, and nodes out to λ = reach."""
        self.core, self.step = core, step
        size = int(np.ceil(np.arcsinh(reach / core) / step))
        self._span = size * step
        self.nodes, self.weights = graded_quadrature(core, step, size)
        # Row j: the series of the function that is 1 on node j and 0 on the others.
        cosine = fft.dct(np.eye(size), 2) / size
        cosine[:, 0] /= 2
        self._series = {Parity.EVEN: cosine, Parity.ODD: fft.dst(np.eye(size), 4) / size}
        self._factors = {
            parity: _low_rank(self._convolved_modes(parity) @ self._series[parity].T)
            for parity in Parity
        }
        singular = log_tanh_squared(self.nodes)
        convolved = self.convolve(singular, Parity.EVEN)
        self.singular_defect = _s_on_log_tanh_squared(self.nodes) - convolved
        self.weights_defect = float(-np.pi - singular @ self.weights)

    @cached_property
    def _sandwich(self) -> dict[Parity, Array]:
        return {
            parity: np.einsum("aj,jb->jab", compress, expand).reshape(self.nodes.size, -1)
            for parity, (expand, compress) in self._factors.items()
        }

    def convolve(self, f: Array, parity: Parity) -> Array:
        expand, compress = self._factors[parity]
        return f @ compress.T @ expand.T

    def solver(self, coupling: Coupling, parity: Parity, accuracy: float) -> Solver:
        """Block-tridiagonal elimination in n, which is exact whatever the accuracy.

        With s∗ = U V, the unknown is the short vector y in f = source + U y: y = V K f.
        """
        expand, compress = self._factors[parity]
        species, strings, _ = coupling.below.shape
        rank = expand.shape[1]

        def blocks(coefficients: Array) -> Array:
            """V diag(c) U of every string at once, for c as [species, species, string, node]."""
            products = coefficients.reshape(-1, self.nodes.size) @ self._sandwich[parity]
            products = products.reshape(species, species, strings, rank, rank)
            return products.transpose(2, 0, 3, 1, 4).reshape(strings, species * rank, -1)

        same_species = np.eye(species)[..., None, None]
        lower, upper = blocks(same_species * coupling.below), blocks(same_species * coupling.above)
        inverses = blocks(-coupling.across)
        inverses += np.eye(species * rank)
        for n in range(strings):
            inverses[n] = _inverse(inverses[n] - lower[n] @ upper[n - 1] if n > 0 else inverses[n])
            upper[n] = inverses[n] @ upper[n]

        def solve(source: Array) -> Array:
            y = (coupling(source) @ compress.T).swapaxes(0, 1).reshape(strings, -1)
            for n in range(strings):
                y[n] = inverses[n] @ (y[n] + lower[n] @ y[n - 1] if n > 0 else y[n])
            for n in reversed(range(strings - 1)):
                y[n] += upper[n] @ y[n + 1]
            return source + y.reshape(strings, species, rank).swapaxes(0, 1) @ expand.T

        return solve

    def interpolate(self, f: Array, parity: Parity, rapidity: Array) -> Array:
        modes = self._modes(np.minimum(rapidity, self.nodes[-1]), parity)
        return f @ self._series[parity] @ modes.T

    def node_weights(self, weights: Array, parity: Parity, rapidity: Array) -> Array:
        """The transpose of `interpolate`: weights on any λ ≥ 0 become weights on the nodes."""
        modes = self._modes(np.minimum(rapidity, self.nodes[-1]), parity)
        return weights @ np.ascontiguousarray(modes) @ self._series[parity].T

    def _modes(self, rapidity: Array, parity: Parity) -> Array:
        """cos(kθ) or sin((k + ½)θ) with θ = πt / span, along a new last axis."""
        angle = np.pi / self._span * np.arcsinh(rapidity / self.core)
        waves = np.vander(np.exp(1j * angle), self.nodes.size, increasing=True)
        return waves.real if parity is Parity.EVEN else (waves * np.exp(0.5j * angle)[:, None]).imag

    def _convolved_modes(self, parity: Parity) -> Array:
        """(s ∗ mode k)(node i), by a trapezoid rule that resolves both the kernel and the mode."""
        edge = 2 * _KERNEL_RANGE
        near = self.nodes[self.nodes < _KERNEL_RANGE, None]
        # Near nodes see the fine structure at λ = 0: integrate in t.
        step = min(_KERNEL_STEP / np.hypot(_KERNEL_RANGE, self.core), self.step / 2)
        points, weights = graded_quadrature(
            self.core, step, int(np.arcsinh(edge / self.core) / step)
        )
        kernel = (kernel_s(near - points) + parity * kernel_s(near + points)) * weights / 2
        # For far nodes the modes are smooth on the scale of the kernel: integrate in λ.
        offsets = np.arange(-_KERNEL_RANGE, _KERNEL_RANGE, _KERNEL_STEP)
        far = [
            _KERNEL_STEP * kernel_s(offsets) @ self._modes(node + offsets, parity)
            for node in self.nodes[near.size :]
        ]
        return np.vstack([kernel @ self._modes(points, parity), *far])


def graded_quadrature(core: float, step: float, size: int) -> tuple[Array, Array]:
    """Nodes λ > 0, and weights that integrate an even function over the whole line."""
    t = (np.arange(size) + 0.5) * step
    return core * np.sinh(t), 2 * core * np.cosh(t) * step


def _low_rank(matrix: Array) -> tuple[Array, Array]:
    """U, V with U V = matrix to rounding. s∗ is smooth, so the nodes near λ = 0 add no rank."""
    left, values, right = np.linalg.svd(matrix)
    keep = values > 1e-14
    return np.ascontiguousarray(left[:, keep]), values[keep, None] * right[keep]


def _inverse(matrix: Array) -> Array:
    """Twice as fast as numpy's inverse on blocks this small."""
    factors, pivots, _ = lapack.dgetrf(matrix.T, overwrite_a=True)
    return lapack.dgetri(factors, pivots, overwrite_lu=True)[0].T


def _s_on_log_tanh_squared(rapidity: Array) -> Array:
    """s ∗ d_1, from its Fourier transform -π tanh(k/2) / (k cosh(k/2))."""
    step = 0.1
    k = np.arange(step / 2, 80, step)
    transform = -np.pi * np.tanh(k / 2) / (k * np.cosh(k / 2))
    # The sum repeats in λ, so cut it off where the true function is below rounding.
    inside = rapidity < 2 * _KERNEL_RANGE
    return inside * (np.cos(np.outer(rapidity, k)) @ transform) * step / np.pi
