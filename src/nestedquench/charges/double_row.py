"""X_m^r(λ) of a matrix product state, from the double-row transfer matrix (appendix D for m = 1).

The Lax operator L = P₊ + z P₋ (lax.py) and L̄ = L⁻¹ = P₊ + P₋/z between the tensor and its conjugate
give M(z). In the canonical gauge the trace is a left eigenvector of M with eigenvalue 1, at every
z. The right one, r, follows from a linear system, so it does not matter that other eigenvalues are
larger off the real axis. Jacobi's formula becomes

    X_m^r = -i (l M′ r) / 2π (l r) = a_2t(λ) ⟨P₋⟩_r.

The system is singular at λ = ∞, and wherever a second eigenvalue passes through 1. A small or
sparse one is factorised (factorised.py), and a large one is solved at a few rapidities
(eigenvector.py), between which X is interpolated (sampled.py).
"""

from functools import lru_cache

import numpy as np

from nestedquench.charges.eigenvector import Eigenvector
from nestedquench.charges.factorised import Factorised
from nestedquench.charges.lax import lax_parameter, lax_projector
from nestedquench.charges.sampled import Sampled
from nestedquench.charges.sectors import sector_labels
from nestedquench.model import Complex, kernel_a
from nestedquench.tensors.mps import MatrixProductState

# What an ordinary computer, or one core of a cluster, can spare.
MAX_MEGABYTES = 4000
# Sampling reaches this noise for any state.
SAFE_NOISE = 1e-9


class StringCharge:
    """X_m^r(λ) at complex λ, for a state that uses more than r colours.

    It is factorised, and so exact to rounding, if that takes at most `patience` seconds more than
    to sample it to this noise.
    `method` tells its `seconds`, `megabytes` and `noise` before anything is solved.
    """

    def __init__(
        self,
        state: MatrixProductState,
        species: int,
        m: int,
        noise: float = SAFE_NOISE,
        patience: float = 1.0,
    ) -> None:
        # The unknown lives on the narrowest bond.
        first = int(np.argmin([tensor.shape[1] for tensor in state.reduced]))
        cell, self._t = state.reduced[first:] + state.reduced[:first], (m + species) / 2
        projector = lax_projector(state.used_colours, species, m)
        sectors = sector_labels(cell, projector)
        eigenvector = Eigenvector(cell, projector, sectors, state.correlation_length)
        is_real = not any(tensor.imag.any() for tensor in cell)
        sampled = Sampled(eigenvector, self._t, noise, is_real)
        factorised = Factorised(cell, projector, sectors)
        self.method: Factorised | Sampled = factorised
        if factorised.megabytes > MAX_MEGABYTES or (
            sampled.megabytes <= MAX_MEGABYTES and sampled.seconds + patience < factorised.seconds
        ):
            self.method = sampled

    def __call__(self, rapidity: Complex) -> Complex:
        """Return X at a one-dimensional array of complex rapidities."""
        # X is real on the real axis, so the upper half plane, where |z| ≤ 1, is enough.
        upper = rapidity.real + 1j * np.abs(rapidity.imag)
        values = kernel_a(2 * self._t, upper) * self.method(lax_parameter(upper, self._t))
        return np.where(rapidity.imag < 0, values.conj(), values)


@lru_cache(maxsize=2)
def first_charge(state: MatrixProductState, species: int) -> StringCharge:
    """Return X_1^r. It is kept, for the exact strings and the local charges both need it."""
    return StringCharge(state, species, 1)
