"""The paper's grid: N_points midpoints on [-Λ, Λ], with plain quadrature.

Functions continue past ±Λ by reflection, so s∗ is diagonal in cosine or sine modes, and those are
the coefficients. The logarithm at λ = 0 gets no special care, which makes the error first order in
the spacing.
"""

from collections.abc import Callable

import numpy as np
from scipy import fft

from nestedquench.grids.base import Parity, half_line_weights
from nestedquench.grids.lagrange import stencils
from nestedquench.model import Array, log_tanh_squared

# Of the interpolating polynomials, in points.
_WIDTH = 8


class UniformGrid:
    def __init__(self, cutoff: float, n_points: int) -> None:
        spacing = 2 * cutoff / n_points
        index = np.arange(n_points // 2)
        self.points = (index + 0.5) * spacing
        self.weights = half_line_weights(np.full(index.size, 2 * spacing))
        self.scales = np.zeros(index.size)
        self._symbol = {
            Parity.EVEN: _sampled_kernel_transform(np.pi * index / cutoff, spacing),
            Parity.ODD: _sampled_kernel_transform(np.pi * (index + 0.5) / cutoff, spacing),
        }
        driving_term = self.coefficients(log_tanh_squared, Parity.EVEN)
        self.logarithm = self.at_points(
            driving_term / (1 + 2 * self._symbol[Parity.EVEN]), Parity.EVEN
        )

    def coefficients(self, function: Callable[[Array], Array], parity: Parity) -> Array:
        return _modes(function(self.points), parity)

    def at_points(self, f: Array, parity: Parity) -> Array:
        if parity is Parity.EVEN:
            return fft.idct(f, 2, norm="ortho")
        return fft.idst(f, 4, norm="ortho")

    def at(self, f: Array, parity: Parity, rapidity: Array) -> Array:
        position = np.minimum(np.abs(rapidity), self.points[-1]) / (2 * self.points[0]) - 0.5
        lowest = np.floor(position).astype(int) + 1 - _WIDTH // 2
        stencil = np.arange(float(_WIDTH))
        index, weights = stencils(stencil, 0 * lowest, position - lowest, _WIDTH)
        # Past either end, the points are mirror images.
        index += lowest[:, None]
        columns = np.pad(np.arange(self.points.size), _WIDTH, "symmetric")[index + _WIDTH]
        weights *= np.where(index < 0, parity, 1)
        result = (self.at_points(f, parity)[..., columns] * weights).sum(axis=-1)
        return result if parity is Parity.EVEN else np.sign(rapidity) * result

    def convolve(self, g: Array, parity: Parity) -> Array:
        return self._symbol[parity] * _modes(g, parity)

    def curvature(self, f: Array, parity: Parity) -> Array:
        return self.spectrum(parity) * f

    def spectrum(self, parity: Parity) -> Array:
        return 1 - 2 * self._symbol[parity]

    def to_modes(self, f: Array, parity: Parity) -> Array:
        return f

    def from_modes(self, modes: Array, parity: Parity) -> Array:
        return modes


def _modes(g: Array, parity: Parity) -> Array:
    return fft.dct(g, 2, norm="ortho") if parity is Parity.EVEN else fft.dst(g, 4, norm="ortho")


def _sampled_kernel_transform(k: Array, spacing: float) -> Array:
    """Δ Σ_j s(jΔ) cos(kjΔ), by Poisson summation of ŝ(k) = 1 / (2 cosh(k/2))."""
    aliases = 2 * np.pi / spacing * np.arange(-6, 7)[:, None]
    decay = np.exp(-np.abs(k + aliases) / 2)
    return np.sum(decay / (1 + decay**2), axis=0)
