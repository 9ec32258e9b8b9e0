"""X_m^r(λ) of a matrix product state, from the double-row transfer matrix (appendix D for m = 1).

The Lax operator on m bosons is L = (λ + iC)/(λ + it), with C² = t². With the projectors
P_± = (1 ± C/t)/2 this is

    L = P₊ + z P₋,    L̄ = L⁻¹ = P₊ + P₋/z,    z = (λ - it)/(λ + it).

L and L̄ between the tensor and its conjugate give M(z). In the canonical gauge the trace is a left
eigenvector of M with eigenvalue 1, at every z. The right one, r, follows from a linear system, so
it does not matter that other eigenvalues are larger off the real axis. Jacobi's formula becomes

    X_m^r = -i (l M′ r) / 2π (l r) = a_2t(λ) ⟨P₋⟩_r.

The system is singular at λ = ∞, and wherever a second eigenvalue passes through 1.
"""

from itertools import product
from math import comb
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import breadth_first_order

from nestedquench.charges.resolvent import Resolvent
from nestedquench.errors import InputError
from nestedquench.model import Array, kernel_a
from nestedquench.states.tensors import Cell, Complex

# Bounds on the entries of M and of its LU factors that keep a process under about 4 GB.
MAX_ENTRIES = 2e7
MAX_FILL = 1.5e8
# Factors this large take about a second.
CHEAP_FILL = 4.5e6


class StringCharge:
    """X_m^r(λ) at complex λ, for a canonical cell with more than r colours.

    `fill` bounds the entries of the LU factors, and is known before any of them is computed.
    """

    def __init__(self, cell: Cell, species: int, m: int) -> None:
        colours = len(cell[0])
        bosons = _boson_states(colours, m)
        _check_size(_entries(cell, m), MAX_ENTRIES)
        projector = _lax_projector(colours, species, m)
        *terms, outputs = zip(*(_site(tensor, projector) for tensor in cell), strict=True)
        traces = [np.eye(bosons * tensor.shape[1]).ravel() for tensor in cell]
        trace = np.concatenate(traces)
        source = np.eye(1, len(trace))[0]

        # One block for each bond of the cell: site j maps r_j to r_{j+1}.
        next_bond = np.roll(np.arange(len(trace)), len(traces[0]))
        lower, middle, upper = (sparse.block_diag(term, "csr")[next_bond] for term in terms)
        # (1 - M + source ⊗ trace) r = source has the solution M r = r with trace 1.
        normalisation = sparse.csr_array(source[:, None]) @ sparse.csr_array(trace[None])
        pencil = [-lower, sparse.eye_array(len(trace)) + normalisation - middle, -upper]

        # Conserved colours leave most components of r zero: keep those that the source reaches.
        links = abs(pencil[0]) + abs(pencil[1]) + abs(pencil[2])
        kept = np.sort(breadth_first_order(links.T, 0, return_predecessors=False))
        bond_of_row = np.repeat(np.arange(len(cell)), [len(part) for part in traces])
        self.fill = len(kept) * int(np.bincount(bond_of_row[kept]).min())
        _check_size(self.fill, MAX_FILL)

        self._t = (m + species) / 2
        self._resolvent = Resolvent(
            [term[kept][:, kept].tocsc() for term in pencil],
            source[kept],
            np.concatenate(outputs)[kept],
        )

    def __call__(self, rapidity: Complex) -> Complex:
        # X is real on the real axis, so the upper half plane, where |z| ≤ 1, is enough.
        upper = rapidity.real + 1j * np.abs(rapidity.imag)
        z = (upper - 1j * self._t) / (upper + 1j * self._t)
        values = kernel_a(2 * self._t, upper) * z * self._resolvent(z)
        return np.where(rapidity.imag < 0, values.conj(), values)


def is_cheap(cell: Cell, m: int) -> bool:
    """Whether X_m takes a few seconds at most."""
    return _entries(cell, m) < CHEAP_FILL / 4 and StringCharge(cell, 1, m).fill < CHEAP_FILL


def _boson_states(colours: int, m: int) -> int:
    return comb(m + colours - 1, m)


def _entries(cell: Cell, m: int) -> float:
    """About how many entries of M are not zero."""
    colours = len(cell[0])
    rows = [_boson_states(colours, m) * float(np.count_nonzero(tensor)) for tensor in cell]
    return colours * float(np.dot(rows, rows))


def _check_size(entries: float, limit: float) -> None:
    if entries > limit:
        raise InputError(
            f"the double-row transfer matrix does not fit in memory ({entries:.1e} entries, "
            f"limit {limit:.1e}). A generic tensor allows exact_strings up to 8 at bond dimension "
            "2, up to 4 at bond dimension 4, and the least, 2, up to bond dimension 9"
        )


def _lax_projector(colours: int, species: int, m: int) -> Array:
    """P₋ = (1 - C/t)/2, as matrices on the m bosons, indexed [colour out][colour in]."""
    states = [n for n in product(range(m + 1), repeat=colours) if sum(n) == m]
    index = {n: k for k, n in enumerate(states)}
    unit = np.eye(colours, dtype=int)
    generator = np.zeros((colours, colours, len(states), len(states)))
    for n, i, j in product(states, range(colours), range(colours)):
        if n[j]:
            moved = n + unit[i] - unit[j]
            generator[i, j, index[tuple(moved)], index[n]] = np.sqrt(n[j] * moved[i])
    identity = np.multiply.outer(unit, np.eye(len(states)))
    numerator = m * identity - generator.swapaxes(0, 1) if species == 1 else generator
    return numerator / (m + species)


def _site(tensor: Complex, projector: Array) -> tuple[Any, ...]:
    """The coefficients of 1/z, 1 and z in M(z) for one site, and the row that measures P₋."""
    colours, bosons = projector.shape[1:3]
    rows, columns = bosons * tensor.shape[2], bosons * tensor.shape[1]
    minus = np.einsum("stab,tlr->sarbl", projector, tensor).reshape(colours, rows, columns)
    plus = np.kron(np.eye(bosons), tensor.mT) - minus

    def sandwich(kets: Complex, bras: Complex) -> sparse.csr_array:
        """Σ_s kets[s] ⊗ bras[s]*, as one sparse product with its indices regrouped."""
        left, right = (sparse.csr_array(part.reshape(colours, -1)) for part in (kets, bras.conj()))
        pairs = (left.T @ right).tocoo()
        (a, b), (c, d) = (divmod(index, columns) for index in pairs.coords)
        return sparse.csr_array(
            (pairs.data, (a * rows + c, b * columns + d)), (rows**2, columns**2)
        )

    return (
        sandwich(plus, minus),
        sandwich(plus, plus) + sandwich(minus, minus),
        sandwich(minus, plus),
        np.sum(minus.mT @ minus.conj(), axis=0).ravel(),
    )
