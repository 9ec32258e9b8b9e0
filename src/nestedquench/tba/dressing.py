"""The partially decoupled Bethe-Takahashi equations (section II C), for any source:

    f_n^r = source_n^r + s ∗ [((1 - ϑ) f)_{n±1}^r + (ϑ f)_n^{r±1}].

The source s(λ) on the first string gives the total density ρ_t, and -s′(λ) gives ρ_t v (section
V A). A truncation has f_{N+1} = f_N (section IV B).
"""

import numpy as np

from nestedquench import model
from nestedquench.grids.base import Parity, Resolution
from nestedquench.grids.linear import LinearProblem
from nestedquench.model import Array

# The source of ρ_t, and that of ρ_t v.
_BARE = {Parity.EVEN: model.kernel_s, Parity.ODD: lambda x: -model.kernel_s_slope(x)}


class Dressing:
    """For fillings that tend to `far` at λ → ∞. The first `known` strings take no part.

    `at_stake` is the largest filling that the result will meet, if that is not `far`.
    """

    def __init__(
        self,
        resolution: Resolution,
        far: Array,
        parity: Parity,
        known: int = 0,
        at_stake: Array | None = None,
    ) -> None:
        self._grid, strings, _ = resolution
        self._parity, self._known = parity, known
        self._problem = LinearProblem(
            resolution, model.adjacency(len(far)), far, parity, repeats=1, known=known
        )
        # The densities of long strings are as low as they are wide. An error in them counts in
        # full while the filling falls as 1/n², and else only as it bends the short strings.
        n = strings.lengths[: strings.size]
        filled = (far if at_stake is None else at_stake)[:, : n.size]
        self._weight = np.hypot(n, self._grid.scales) * np.clip(filled * n * n, 1 / n, 1)

    def density(self, filling: Array, start: Array | None = None) -> tuple[Array, float]:
        """The coefficients of ρ_t, and the error that is left."""
        return self._bare(filling, Parity.EVEN, start)

    def flux(self, filling: Array, start: Array | None = None) -> tuple[Array, float]:
        """The same for ρ_t v, which is smoother than v."""
        return self._bare(filling, Parity.ODD, start)

    def continued(
        self, filling: Array, holes: Array, start: Array | None = None
    ) -> tuple[Array, float]:
        """ρ_t past the known strings, from the holes of the last of them."""
        return self._dressed(filling, self._grid.convolve(holes, self._parity), start)

    def _bare(self, filling: Array, parity: Parity, start: Array | None) -> tuple[Array, float]:
        first_species = np.eye(len(filling), 1)
        source = first_species * self._grid.coefficients(_BARE[parity], parity)
        return self._dressed(filling, source, start)

    def _dressed(self, filling: Array, first: Array, start: Array | None) -> tuple[Array, float]:
        source = np.zeros(self._weight.shape)
        source[:, self._known] = first
        return self._problem.solve(filling, source, self._weight, start)
