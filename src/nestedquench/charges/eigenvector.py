"""⟨P₋⟩ at one rapidity, from the eigenvector r of the double row, which GMRES finds.

With any matrix r₀ of trace 1, the eigenvector solves (1 - Mᵏ) r + r₀ tr r = r₀ for every k. As
λ → ∞ the Lax operator tends to 1, and each matrix on the rectangle, times the density matrix of the
bond, becomes an eigenvector of eigenvalue 1. These slow modes are preconditioned by a mean field.
"""

from collections.abc import Sequence
from functools import cached_property
from math import ceil

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import LinearOperator, gmres, splu

from nestedquench.charges.sectors import pairs
from nestedquench.charges.sites import Blocks, DenseSite, SectorSite
from nestedquench.errors import ConvergenceError
from nestedquench.model import Complex, Indices
from nestedquench.tensors.cell import Cell
from nestedquench.tensors.correlators import site_density
from nestedquench.tensors.schmidt import bond_densities

# GMRES starts afresh once it holds this many vectors.
_RESTART = 60
# Rounding sets a floor to the residual, which is higher near a pole. Each start allows for more.
_FLOORS = np.geomspace(1e-13, 1e-10, 30)
# Sites that take fewer seconds than this cost less than the rest of a step of GMRES.
_CHEAP_SITE = 1e-3
# So long a correlation length comes from a few eigenvalues, and GMRES needs a step for each only.
_LONGEST_CORRELATION = 100.0


class Eigenvector:
    """The double row of a canonical cell and the projector P₋, with its sectors on each bond.

    Nothing is built before the first rapidity. `megabytes` is about the memory that it will take,
    and `seconds_per_digit` the time for one rapidity.
    """

    def __init__(
        self, cell: Cell, projector: sparse.csr_array, sectors: list[Indices], correlation: float
    ) -> None:
        self._cell, self._projector = cell, projector
        colours, self._size = len(cell[0]), projector.shape[0] // len(cell[0])
        by_sector = np.mean([SectorSite.seconds(colours, np.bincount(s)) for s in sectors])
        dense = np.mean([DenseSite.seconds(colours, self._size, a.shape[1]) for a in cell])
        self._is_dense, site = dense < by_sector, float(min(dense, by_sector))
        self._sectors = [0 * labels for labels in sectors] if self._is_dense else sectors
        # GMRES stalls when it starts afresh, so it takes longer steps if correlations reach far.
        correlation = min(correlation, _LONGEST_CORRELATION)
        sites_per_step = max(2 if site > _CHEAP_SITE else 4, correlation / 3)
        self._cells_per_step = ceil(sites_per_step / len(cell))
        # Fits to measurements. A site's time includes its share of GMRES and of the mean field,
        # and besides the basis of GMRES there are a few arrays for each colour.
        entries = [float(np.sum(np.bincount(labels) ** 2.0)) for labels in self._sectors]
        per_site = site + 1.5e-4 + 2e-8 * entries[0] + 2e-7 * self._size**2
        self.seconds_per_digit = max(5, 1.1 * correlation, len(cell)) * per_site
        held = 6 * colours * (max(entries) if self._is_dense else sum(entries))
        self.megabytes = 1.6e-5 * ((_RESTART + 10) * entries[0] + held) + 2e-3 * self._size**2

    def mean_projector(self, z: complex, residual: float) -> complex:
        """Return ⟨P₋⟩, averaged over the cell, from a solution with this relative residual."""
        steps = [site.step(z, 1 / z) for site in self._sites]
        lift, partial_trace = self._slow_modes
        # The system for the slow modes, as it would be if the sites were uncorrelated.
        (trace, ket, bra), sites = self._mean_field, len(steps) * self._cells_per_step
        slow = splu(sparse.csc_array(trace - sites * ((z - 1) * ket + (1 / z - 1) * bra)))
        start = lift @ np.eye(self._size).ravel() / self._size

        def preconditioned(vector: Complex) -> Complex:
            """Return the vector with its slowly decaying part solved for."""
            return vector + lift @ slow.solve(partial_trace @ vector)

        def system(vector: Complex) -> Complex:
            """Return the left side of the eigenvector's equation, with its trace fixed."""
            flat = preconditioned(vector)
            moved = r = self._blocks(flat)
            for step in steps * self._cells_per_step:
                moved = step(moved)
            return flat - np.concatenate(moved, axis=None) + start * _trace(r)

        operator = LinearOperator((start.size,) * 2, system, dtype=complex)
        vector = None
        for rtol in np.maximum(residual, _FLOORS):
            vector, failed = gmres(operator, start, vector, rtol=rtol, restart=_RESTART, maxiter=1)
            if not failed:
                break
        else:
            raise too_singular(f"GMRES did not converge at z = {z:.3g}")
        r, total = self._blocks(preconditioned(vector)), 0j
        for site, step in zip(self._sites, steps, strict=True):
            # L(0) is P₊ = 1 - P₋.
            total += _trace(r) - _trace(site.step(0, 0)(r))
            r = step(r)
        return total / len(steps)

    @cached_property
    def _sites(self) -> Sequence[DenseSite | SectorSite]:
        """The double row of each site of the cell, dense or by sectors."""
        if self._is_dense:
            return [DenseSite(tensor, self._projector) for tensor in self._cell]
        bonds = zip(self._cell, self._sectors, self._sectors[1:] + self._sectors[:1], strict=True)
        return [SectorSite(tensor, self._projector, left, right) for tensor, left, right in bonds]

    def _blocks(self, flat: Complex) -> Blocks:
        """Return the blocks of r on the first bond, from its entries in the order of `pairs`."""
        sizes = np.bincount(self._sectors[0])
        parts = np.split(flat, np.cumsum(sizes**2)[:-1])
        return [part.reshape(size, size) for part, size in zip(parts, sizes, strict=True)]

    @cached_property
    def _slow_modes(self) -> tuple[sparse.csr_array, sparse.csr_array]:
        """Return the map from a matrix on the rectangle to its slow mode, and the trace back."""
        density = bond_densities(self._cell)[0]
        (a, alpha), (b, beta) = (divmod(state, len(density)) for state in pairs(self._sectors[0]))
        places, shape = (np.arange(len(a)), a * self._size + b), (len(a), self._size**2)
        lift = sparse.csr_array((density[alpha, beta], places), shape)
        return lift, (sparse.csr_array((alpha == beta, places), shape) != 0).T.tocsr()

    @cached_property
    def _mean_field(self) -> list[sparse.csr_array]:
        """Return the term that fixes the trace, P₋ ⊗ P₊ and P₊ ⊗ P₋, averaged over the colours."""
        size, unit, minus = self._size, sparse.eye_array(self._size), self._projector
        densities = np.diag(site_density(self._cell)).real
        blocks = [slice(k * size, (k + 1) * size) for k in range(len(densities))]
        weighted = list(zip(densities, blocks, strict=True))
        mean = sum(p * minus[t, t] for p, t in weighted)
        both = sum(
            p * sparse.kron(minus[s, t], minus[s, t], "csr") for p, t in weighted for s in blocks
        )
        ket, bra = sparse.kron(mean, unit, "csr"), sparse.kron(unit, mean, "csr")
        trace = sparse.csr_array(np.eye(size).reshape(1, -1))
        return [trace.T @ trace / size, ket - both, bra - both]


def _trace(r: Blocks) -> complex:
    """Return the trace of a block-diagonal matrix, from its blocks."""
    return sum(block.trace() for block in r)


def too_singular(symptom: str) -> ConvergenceError:
    """Return the error for a double row that cannot be solved, with what showed it."""
    return ConvergenceError(
        f"the double-row transfer matrix is too close to singular ({symptom}): "
        "lower bond_dimension or exact_strings"
    )
