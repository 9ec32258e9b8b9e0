"""The baseline: the paper's successive iteration on the whole mesh, with FFT convolutions."""

import numpy as np
from scipy import fft

from nestedquench import model
from nestedquench.model import Array
from nestedquench.tba.occupation import softplus

RESIDUAL = 1e-12


def plain_iteration(cutoff: float, n_eq: int, n_points: int) -> Array:
    """D⁽¹⁾ and D⁽²⁾ of the paper's state, after solving for η, ρ_t and ρ_t v."""
    spacing = 2 * cutoff / n_points
    x = -cutoff + (np.arange(n_points) + 0.5) * spacing
    # s(λ) is below rounding past λ = 12.
    pad = int(12 / spacing)
    size = fft.next_fast_len(n_points + 2 * pad, real=True)
    offsets = fft.fftfreq(size, 1 / size) * spacing
    kernel = fft.rfft(spacing * model.kernel_s(offsets))

    def convolve(f: Array) -> Array:
        padded = np.pad(f, [(0, 0)] * (f.ndim - 1) + [(pad, pad)], mode="symmetric")
        return fft.irfft(kernel * fft.rfft(padded, size), size)[..., pad : pad + n_points]

    n = model.string_lengths(n_eq + 1)
    far = np.log((n + 1) * (n + 2) / 2 - 1)
    driving = -((-1) ** n[:-1]) * model.log_tanh_squared(x)
    log_eta = far + (-1) ** n * np.log1p(1 / (2 * x) ** 2)
    change = np.inf
    while change > RESIDUAL:
        holes = softplus(log_eta)
        coupled = holes[1:] - (holes - log_eta)[:-1]
        coupled[1:] += holes[:-2]
        new = driving + convolve(coupled)
        change = np.abs(new - log_eta[:-1]).max()
        log_eta = np.vstack([new, new[-2] + far[-1] - far[-3]])
    filling = 1 / (1 + np.exp(log_eta))

    def dress(source: Array) -> Array:
        f, change = np.zeros((2, n_eq, n_points)), np.inf
        while change > RESIDUAL:
            holes = (1 - filling[:-1]) * f
            coupled = (f - holes)[::-1].copy()
            coupled[:, 1:] += holes[:, :-1]
            coupled[:, :-1] += holes[:, 1:]
            coupled[:, -1] += (1 - filling[-1]) * f[:, -1]
            new = convolve(coupled)
            new[0, 0] += source
            f, change = new, np.abs(new - f).max()
        return f

    rho_total = dress(model.kernel_s(x))
    dress(-model.kernel_s_slope(x))
    return spacing * (n * filling)[:-1].ravel() @ rho_total.reshape(2, -1).T
