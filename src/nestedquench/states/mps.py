"""A matrix product state on the infinite chain, and its colour densities."""

from collections.abc import Sequence
from functools import cached_property, reduce
from typing import Self

import numpy as np
from numpy.typing import ArrayLike
from scipy import linalg

from nestedquench.errors import InputError
from nestedquench.model import COLOURS, Array
from nestedquench.states import integrability
from nestedquench.states.canonical import transfer_matrix, unit_cell
from nestedquench.states.tensors import Cell, Complex, checked_tensor, of_order_one

MAX_CELL = 64
# Entries of a normalised tensor, and colour densities, below this are rounding errors.
NEGLIGIBLE = 1e-14


class MatrixProductState:
    """A normalised state that clusters. Made by `from_tensor`, `from_cell` or `from_amplitudes`.

    cell: the tensors [physical, left, right] of the unit cell, with Σ_s A[s] A[s]† = 1.
    colour_density: the density of each colour, in the basis in which the state was given.
    colour_spectrum: the eigenvalues of the one-site density matrix, descending. They are the
        colour densities of the Bethe states: D⁽¹⁾ is the sum of the last two, D⁽²⁾ the last.
    colours: the N of SU(N). used_colours: how many of those eigenvalues are not zero.
    colour_mixing: |⟨colour|eigenvector⟩|², which maps colour_spectrum to colour_density.
    reduced: the cell without the colours that the state does not use.
    """

    def __init__(self, cell: Cell) -> None:
        self.cell = cell
        density_matrix = _without_rounding(_density_matrix(cell))
        spectrum, basis = linalg.eigh(density_matrix)
        self.colour_density: Array = np.diag(density_matrix).real.copy()
        self.colour_spectrum: Array = np.where(spectrum > NEGLIGIBLE, spectrum, 0.0)[::-1]
        self.colour_mixing: Array = np.abs(basis[:, ::-1]) ** 2
        self.colours = len(cell[0])
        self.used_colours = int(np.count_nonzero(self.colour_spectrum))
        # Unused colours would make the eigenvalue 1 of the double row degenerate. A state that
        # uses all is not rotated, for its exact zeros make the double row smaller.
        used = (
            basis[:, -self.used_colours :] if self.colour_spectrum[-1] == 0 else np.eye(len(basis))
        )
        self.reduced = tuple(_without_rounding(np.tensordot(used.conj().T, a, 1)) for a in cell)

    @classmethod
    def from_tensor(cls, tensor: ArrayLike) -> Self:
        """Σ tr(A[s₁] … A[s_L]) |s₁ … s_L⟩, in any gauge; a block-cyclic A gives a longer cell."""
        return cls(unit_cell(checked_tensor(tensor)))

    @classmethod
    def from_cell(cls, cell: Sequence[int], colours: int = COLOURS) -> Self:
        """The product state that repeats the colours of this cell, which count from 1."""
        if not 1 <= len(cell) <= MAX_CELL:
            raise InputError(f"a cell has 1 to {MAX_CELL} sites, not {len(cell)}")
        if any(colour not in range(1, colours + 1) for colour in cell):
            raise InputError(f"the colours of a cell are 1 to {colours}, not {list(cell)}")
        basis = np.eye(colours, dtype=complex)[:, :, None, None]
        return cls(tuple(basis[int(colour) - 1] for colour in cell))

    @classmethod
    def from_amplitudes(cls, kappa: ArrayLike) -> Self:
        """The two-site state ⊗ Σ_i κ_i |i i⟩."""
        kappa = np.asarray(kappa)
        if not np.isfinite(kappa).all() or not kappa.any():
            raise InputError(f"amplitudes must be finite and not all zero, not {kappa.tolist()}")
        kappa = of_order_one(kappa.astype(complex))
        pairs = np.eye(len(kappa), dtype=complex)[:, kappa != 0]
        return cls(((kappa[:, None] * pairs)[:, None] / linalg.norm(kappa), pairs[:, :, None]))

    @cached_property
    def is_integrable(self) -> bool:
        """Whether every odd charge annihilates the state."""
        return integrability.is_integrable(self.reduced)


def _density_matrix(cell: Cell) -> Complex:
    """The one-site density matrix, averaged over the cell."""
    across_cell = reduce(np.matmul, (transfer_matrix(tensor, tensor) for tensor in cell))
    trace = np.eye(cell[0].shape[1]).ravel()
    # The left fixed point, normalised against the right one, which is the identity.
    fixed = linalg.solve(np.eye(len(trace)) - across_cell.T + np.outer(trace, trace), trace)
    environment = fixed.reshape(cell[0].shape[1], -1)
    total = np.zeros((len(cell[0]),) * 2, complex)
    for tensor in cell:
        kets = tensor.mT @ environment
        total += np.einsum("sba,tab->st", kets, tensor.conj())
        environment = (kets @ tensor.conj()).sum(axis=0)
    return total / len(cell)


def _without_rounding(array: Complex) -> Complex:
    return np.where(np.abs(array) > NEGLIGIBLE, array, 0)
