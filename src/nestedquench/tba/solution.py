"""One truncated system, solved: state → η → ρ_t and ρ_t v."""

from dataclasses import dataclass

import numpy as np

from nestedquench import model
from nestedquench.grids import Grid, Parity
from nestedquench.model import Array
from nestedquench.tba.dressing import dress, first_string_source
from nestedquench.tba.saddle_point import Drive, SaddlePoint

# ±this stands for ln η = ±∞, an empty or a full string; its exponential is still a float.
LOG_ETA_LIMIT = 700.0


@dataclass(frozen=True)
class Solution:
    """The strings 1 … N_eq of both species on the nodes of a grid."""

    grid: Grid
    drive: Drive
    log_eta: Array
    rho_total: Array
    flux: Array
    """ρ_t v, which is smoother than v."""
    residual: float

    @property
    def n_eq(self) -> int:
        return self.log_eta.shape[1]

    def log_eta_at(self, rapidity: Array, strings: int) -> Array:
        """ln η of the first strings at any λ ≥ 0. Only its smooth part is interpolated."""
        smooth = self.log_eta[:, :strings] - self._singular_terms(strings, self.grid.nodes)
        # Taking out the last value keeps a constant exactly constant.
        far = smooth[..., -1:]
        smooth = far + self.grid.interpolate(smooth - far, Parity.EVEN, rapidity)
        return smooth + self._singular_terms(strings, rapidity)

    def _singular_terms(self, strings: int, rapidity: Array) -> Array:
        terms = np.zeros((model.SPECIES, strings, rapidity.size))
        terms[: self.drive.species] = self.drive.singular_terms(strings, rapidity)
        return terms


def solve_truncated(grid: Grid, drive: Drive, n_eq: int, start: Solution | None = None) -> Solution:
    """`start`, the same state on any grid and at a smaller or equal N_eq, only saves time."""
    # A species for which the state has no colour stays empty, but its holes still have a density.
    log_eta = np.full((model.SPECIES, n_eq + 1, grid.nodes.size), np.inf)
    residual = 0.0
    if drive.beta == np.inf:
        log_eta[:, 0] = -np.inf
    elif drive.species:
        equations = SaddlePoint(grid, drive, n_eq, symmetric=drive.is_symmetric)
        guess = _continued(start, equations) if start else None
        log_eta[: drive.species], residual = equations.solve(guess)

    def dressed(term: Array, parity: Parity) -> tuple[Array, float]:
        return dress(grid, log_eta, first_string_source(term, model.SPECIES, n_eq), parity)

    rho_total, rho_residual = dressed(model.kernel_s(grid.nodes), Parity.EVEN)
    flux, flux_residual = dressed(-model.kernel_s_slope(grid.nodes), Parity.ODD)
    finite = np.nan_to_num(log_eta[:, :-1], posinf=LOG_ETA_LIMIT, neginf=-LOG_ETA_LIMIT)
    residual = max(residual, rho_residual, flux_residual)
    return Solution(grid, drive, finite, rho_total, flux, residual)


def _continued(start: Solution, equations: SaddlePoint) -> Array:
    """ln η of `start`, with its last two strings repeated as the truncation condition does."""
    limits = equations.limits[:, :-1]
    known = start.log_eta_at(equations.grid.nodes, start.n_eq)[: len(limits)]
    n = np.arange(equations.n_eq)
    model_string = np.where(n < start.n_eq, n, start.n_eq - 2 + (n - start.n_eq) % 2)
    return limits + (known - limits[:, : start.n_eq])[:, model_string]
