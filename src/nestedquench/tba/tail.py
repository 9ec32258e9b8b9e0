"""The strings past the m known ones: the decoupled equations for n > m alone.

The known strings enter only as the boundary values η_m and ρ_{h,m}. Without driving terms this is
the tail of largest entropy. It ignores the conserved charges X_n for n > m, so it is an
approximation unless the drive is the state's own.
"""

from dataclasses import dataclass

import numpy as np

from nestedquench import model
from nestedquench.grids import Coupling, Grid, Parity, Solver
from nestedquench.model import Array
from nestedquench.tba.saddle_point import Drive, SaddlePoint, linearised
from nestedquench.tba.solution import LOG_ETA_LIMIT

# A string with |ln η| past this is empty or full to rounding; more would only roughen the tail.
_SATURATED = 60.0


@dataclass(frozen=True)
class Completed:
    """The known strings and their tail, on the nodes of a grid."""

    grid: Grid
    drive: Drive
    log_eta: Array
    """Up to N_eq + 1, as the dressing needs."""
    rho_total: Array
    residual: float


def complete(grid: Grid, drive: Drive, log_eta: Array, rho_total: Array, n_eq: int) -> Completed:
    """Continue the given strings up to N_eq."""
    known = log_eta.shape[1]
    full_log_eta = np.full((model.SPECIES, n_eq + 1, grid.nodes.size), LOG_ETA_LIMIT)
    residual = 0.0
    if drive.species:
        equations = _TailEquations(grid, drive, n_eq, log_eta)
        full_log_eta[: drive.species], residual = equations.solve()
    coupling = _pinned(linearised(full_log_eta, model.adjacency(model.SPECIES), repeats=1), known)
    source = np.pad(rho_total, ((0, 0), (0, n_eq - known), (0, 0)))
    full_rho_total = grid.solver(coupling, Parity.EVEN, 0)(source)
    mismatch = source + grid.convolve(coupling(full_rho_total), Parity.EVEN) - full_rho_total
    residual = max(residual, np.abs(mismatch).max())
    return Completed(grid, drive, full_log_eta, full_rho_total, residual)


def drive_mismatch(grid: Grid, drive: Drive, log_eta: Array) -> float:
    """How far the last known string but one is from obeying the equations with this drive."""
    # String m + 1 is a placeholder: it enters the equation of string m alone.
    padded = np.concatenate([log_eta, log_eta[:, -1:]], axis=1)
    padded = padded[: drive.species].clip(-_SATURATED, _SATURATED)
    residual = SaddlePoint(grid, drive, padded.shape[1]).residual(padded)[:, -3]
    return float(np.abs(residual).sum(axis=0) @ (model.kernel_s(grid.nodes) * grid.weights))


class _TailEquations(SaddlePoint):
    """The saddle-point equations, with the first strings held where they start."""

    def __init__(self, grid: Grid, drive: Drive, n_eq: int, log_eta: Array) -> None:
        super().__init__(grid, drive, n_eq)
        self._head = log_eta[: drive.species].clip(-_SATURATED, _SATURATED)
        self._known = log_eta.shape[1]

    def guess(self) -> Array:
        guess = super().guess()
        guess = guess + (self._head[:, -1] - guess[:, self._known - 1])[:, None]
        guess[:, : self._known] = self._head
        return guess

    def residual(self, log_eta: Array) -> Array:
        residual = super().residual(log_eta)
        residual[:, : self._known] = 0
        return residual

    def jacobian(self, log_eta: Array, accuracy: float) -> Solver:
        coupling = linearised(self.closed(log_eta), self.adjacency, repeats=2)
        return self.grid.solver(_pinned(coupling, self._known), Parity.EVEN, accuracy)


def _pinned(coupling: Coupling, known: int) -> Coupling:
    """The coupling in which the known strings equal their source."""
    free = model.string_lengths(coupling.below.shape[1]) > known
    return Coupling(coupling.below * free, coupling.across * free, coupling.above * free)
