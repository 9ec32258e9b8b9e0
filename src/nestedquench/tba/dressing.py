"""The partially decoupled Bethe-Takahashi equations (section II C), for any source:

    f_n^r = source_n^r + s ∗ [((1 - ϑ) f)_{n-1}^r + ((1 - ϑ) f)_{n+1}^r + (ϑ f)_n^r̄].

They are cut by the condition f_{N+1} = f_N of section IV B. The source s(λ) on the first string
gives the total density ρ_t, and -s′(λ) gives ρ_t v (section V A).
"""

import numpy as np

from nestedquench import model
from nestedquench.errors import ConvergenceError
from nestedquench.grids import Grid, Parity
from nestedquench.model import Array
from nestedquench.tba.saddle_point import RESIDUAL, linearised


def dress(grid: Grid, log_eta: Array, source: Array, parity: Parity) -> tuple[Array, float]:
    """f and its residual. ln η reaches one string further than the source."""
    adjacency = model.adjacency(len(source))
    coupling = linearised(log_eta, adjacency, repeats=1)
    accuracy = RESIDUAL / 10
    if (log_eta == log_eta[0]).all():
        # Equal fillings: the eigenvectors of the adjacency (sum and difference) decouple.
        values, vectors = np.linalg.eigh(adjacency)
        modes = [
            grid.solver(linearised(log_eta[:1], np.array([[value]]), 1), parity, accuracy)(
                part[None]
            )
            for value, part in zip(values, np.tensordot(vectors.T, source, axes=1), strict=True)
        ]
        f = np.tensordot(vectors, np.concatenate(modes), axes=1)
    else:
        f = grid.solver(coupling, parity, accuracy)(source)
    residual = float(np.abs(source + grid.convolve(coupling(f), parity) - f).max())
    if not residual <= 100 * RESIDUAL:
        raise ConvergenceError(
            f"the Bethe-Takahashi equations did not converge: residual {residual:.1e}, where "
            f"{100 * RESIDUAL:.0e} is needed. Use more n_points, or a smaller cutoff or n_eq."
        )
    return f, residual


def first_string_source(term: Array, species: int, strings: int) -> Array:
    """term × δ_{n,1} δ_{r,1}."""
    source = np.zeros((species, strings, term.size))
    source[0, 0] = term
    return source
