"""All that the saddle-point equations know of a state."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from nestedquench.model import Array
from nestedquench.tba.limits import log_eta_at_infinity


@dataclass(frozen=True)
class Drive:
    """d_n^r = σ_n ln tanh²(πλ/2) - 2πβ s(λ) δ_{n,1} δ_{r,1}, with σ_n = singularity × (-1)^(n+1).

    The colour weights fix η at λ → ∞. Their logarithms descend from 0, and are -∞ for a colour
    that is absent. β = ∞ is the ground state.
    """

    log_weights: tuple[float, ...]
    singularity: int = 0
    beta: float = 0.0

    @classmethod
    def ranked(cls, log_weights: ArrayLike, singularity: int = 0, beta: float = 0.0) -> Self:
        """From weights in any order and at any scale."""
        descending = np.sort(np.asarray(log_weights, dtype=float))[::-1]
        return cls(tuple(map(float, descending - descending[0])), singularity, beta)

    @property
    def colours(self) -> int:
        return len(self.log_weights)

    @property
    def species(self) -> int:
        """Those that have roots: one fewer than the colours that are present."""
        return int(np.isfinite(self.log_weights).sum()) - 1

    @property
    def gaps(self) -> Array:
        """ln(w_r / w_{r+1}) of those species."""
        return -np.diff(self.log_weights[: self.species + 1])

    @property
    def is_self_conjugate(self) -> bool:
        """Whether reversing the order of the species leaves η as it is."""
        return self.beta == 0 and bool((self.gaps == self.gaps[::-1]).all())

    def resembles(self, other: Self) -> bool:
        """Whether the solution of one is a fair guess for the other."""
        kinds = [(d.colours, d.species, d.singularity, d.beta == np.inf) for d in (self, other)]
        return kinds[0] == kinds[1]

    def signs(self, lengths: Array) -> Array:
        """σ_n of consecutive strings, or of whole cells of them: η_n ∝ λ^(2σ_n) at λ = 0."""
        return self.singularity * (-1.0) ** np.arange(len(lengths))[:, None]

    def limits(self, lengths: Array) -> Array:
        """ln η at λ → ∞, as [species, string, 1]."""
        return log_eta_at_infinity(tuple(self.gaps), tuple(lengths.flat))
