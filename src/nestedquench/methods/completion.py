"""A complete steady state: the exact strings n ≤ m, and a tail fitted to what they show.

The tail has the driving term ±d_n, if string m - 1 obeys it, and else none. Its fugacities are
the Lagrange multipliers of the colours. They are set so that the holes of an infinite string,

    ∫ ρ_{h,∞}^r = ∫ ρ_{h,m}^r - Σ_q C_rq Σ_{n>m} (n - m) ∫ ρ_n^q,

with C the Cartan matrix, have the density p_r - p_{r+1} that the colour densities p demand.
"""

from collections.abc import Sequence
from functools import cache

import numpy as np
from numpy.typing import ArrayLike
from scipy import optimize
from scipy.special import factorial

from nestedquench import model
from nestedquench.charges.strings import ExactStrings
from nestedquench.grids import GradedGrid, Parity, extrapolation
from nestedquench.grids.quadrature import integrate
from nestedquench.grids.whole_line import WholeLineGrid
from nestedquench.methods.sampling import sampled
from nestedquench.model import Array
from nestedquench.observables.axis import Axis
from nestedquench.observables.measure import Values, entropy_density, filling, velocity_of
from nestedquench.states.mps import MatrixProductState
from nestedquench.tba.dressing import dress, first_string_source
from nestedquench.tba.saddle_point import Drive, neighbours
from nestedquench.tba.solution import LOG_ETA_LIMIT
from nestedquench.tba.tail import Completed, complete, drive_mismatch

# Colour densities, or mirror images of a profile, that differ by less than this are equal.
_EQUAL = 1e-9
STEP = 0.25
CHARGE_UNITS = factorial(np.array(model.CHARGE_ORDERS) - 2) * 2.0 ** np.array(model.CHARGE_ORDERS)


class Completion:
    """The steady states that follow from the first `count` exact strings, or from fewer."""

    def __init__(self, tensors: MatrixProductState, count: int) -> None:
        self.strings = ExactStrings(tensors, count)
        densities = tensors.colour_spectrum[: tensors.used_colours]
        self._polarisation = -np.diff(densities)
        self._gaps = np.where(self._polarisation > _EQUAL, -np.diff(np.log(densities)), 0)
        self._integrals, errors = integrate(
            lambda rapidity: _integrands(*self.exact_profiles(rapidity), rapidity)
        )
        self._quadrature_errors = errors + _missed_weight(*self._integrals[:2])

        probe = WholeLineGrid(GradedGrid(2e-4, STEP, 100), symmetric=False)
        log_eta, rho_total = self.exact_profiles(probe.nodes)
        rho = rho_total * filling(log_eta)
        self._symmetric = bool(np.abs(rho - rho[..., ::-1]).max() < _EQUAL)
        # Strings that are lost in rounding say nothing of the driving term.
        log_eta = log_eta[:, : max(2, np.count_nonzero(np.median(rho[0], axis=-1) > _EQUAL))]
        # A driving term must explain most of what the source-free equation leaves over.
        self.singularity = min(
            (0, 1, -1),
            key=lambda s: drive_mismatch(probe, _drive(self._gaps, s), log_eta) * (10 if s else 1),
        )
        # Unequal colours give the densities tails 1/λ², and bring the singularity closer to λ = 0.
        equal = tensors.used_colours == model.COLOURS and not self._gaps.any()
        self._reach = 2e3 if equal else 1e6 if tensors.is_integrable else 1e4
        singular = self.singularity or tensors.is_integrable
        self.core = (1e-9 if self._gaps.any() else 2e-4) if singular else 0.02
        # The fugacities of the two-site states are their colour densities: a fit would only
        # chase the error of the extrapolation.
        self._needs_fit = self._gaps.any() and not (self.singularity and tensors.is_integrable)
        self._on_grid = cache(self._sampled)

    def exact_profiles(self, rapidity: Array) -> tuple[Array, Array]:
        """ln η and ρ_t of the exact strings."""
        rho, rho_hole = self.strings(rapidity)
        with np.errstate(divide="ignore", invalid="ignore"):
            log_eta = np.where(rho > 0, np.log(rho_hole) - np.log(rho), np.inf)
        return log_eta.clip(-LOG_ETA_LIMIT, LOG_ETA_LIMIT), rho + rho_hole

    def solve(self, drive: Drive, m: int, n_eq: int, step: float) -> Completed:
        grid, log_eta, rho_total = self._on_grid(step)
        return complete(grid, drive, log_eta[:, :m], rho_total[:, :m], n_eq)

    def fitted_drive(self, m: int, sizes: Sequence[int], step: float) -> Drive:
        """The drive whose fugacities give the colour densities, within what these rungs resolve."""
        free = self._gaps > 0
        x = extrapolation.truncation_variable(sizes)

        def drive(factors: ArrayLike) -> Drive:
            # The holes are nearly linear in 1 - w_{r+1}/w_r, so that is what the factors scale.
            gaps = self._gaps.copy()
            drop = -np.expm1(-gaps[free]) * np.maximum(factors, 1e-3)
            gaps[free] = -np.log1p(-np.minimum(drop, 1 - 1e-12))
            return _drive(gaps, self.singularity)

        @cache
        def mismatch(*factors: float) -> Array:
            rungs = [self.integrals(self.solve(drive(factors), m, n, step), m, 0) for n in sizes]
            holes = np.array([rung["excess_holes"][free] for rung in rungs])
            return extrapolation.limit(x, holes, extrapolation.DENSITY_TERMS)

        factors = np.ones(np.count_nonzero(free))
        resolved = self._quadrature_errors.max() + _EQUAL
        if self._needs_fit and np.abs(mismatch(*factors)).max() > resolved:
            # What the search leaves unmatched is added to the errors. It overwrites its input.
            options = {"xtol": 3e-3, "eps": 1e-9, "factor": 0.3, "diag": factors, "maxfev": 20}
            factors = optimize.root(lambda y: mismatch(*y).copy(), factors, options=options).x
        return drive(factors)

    def integrals(self, solution: Completed, m: int, strings: int) -> Values:
        """Sums over the exact strings and the tail; the first `strings` also one by one."""
        grid = solution.grid
        by_string = _integrands(solution.log_eta[:, :-1], solution.rho_total, grid.nodes)
        by_string = by_string @ grid.weights
        by_string[..., :m] = self._integrals[..., :m]
        species = solution.drive.species
        cartan = 2 * np.eye(species) - model.adjacency(species)
        beyond = by_string[0, :species] @ (np.arange(by_string.shape[-1]) + 1 - m).clip(0)
        holes = by_string[1, :species, m - 1] - cartan @ beyond
        return _totals(by_string, strings) | {"excess_holes": holes - self._polarisation}

    def quadrature_errors(self, strings: int) -> Values:
        """The errors of the integrals over the exact strings."""
        tail = strings - self.strings.count
        return _totals(np.pad(self._quadrature_errors, ((0, 0), (0, 0), (0, tail))), strings)

    def _sampled(self, step: float) -> tuple[WholeLineGrid, Array, Array]:
        half = GradedGrid(self.core, step, self._reach)
        log_eta, rho_total = sampled(self.exact_profiles, half)
        if self._symmetric:
            # Rounding is not symmetric, and such a grid could not remove it from the residual.
            log_eta, rho_total = ((f + f[..., ::-1]) / 2 for f in (log_eta, rho_total))
        return WholeLineGrid(half, self._symmetric), log_eta, rho_total


def tail_profiles(solution: Completed, axis: Axis, strings: int) -> Values:
    """ln η, ρ_t and v of the first strings on the axis, and the entanglement slope."""
    grid, drive, n_eq = solution.grid, solution.drive, solution.rho_total.shape[1]
    # v is a ratio of two dressed quantities, in which much of the tail's error cancels.
    density, flux = (
        dress(grid, solution.log_eta, first_string_source(term, model.SPECIES, n_eq), parity)[0]
        for term, parity in (
            (model.kernel_s(grid.nodes), Parity.EVEN),
            (-model.kernel_s_slope(grid.nodes), Parity.ODD),
        )
    )

    def at(f: Array, rapidity: Array) -> Array:
        return grid.interpolate(f[:, :strings], Parity.EVEN, rapidity)

    log_eta = np.full((model.SPECIES, strings, axis.points.size), LOG_ETA_LIMIT)
    smooth = solution.log_eta[: drive.species] - drive.singular_terms(n_eq + 1, grid.nodes)
    log_eta[: drive.species] = at(smooth, axis.points) + drive.singular_terms(strings, axis.points)
    speed = np.abs(_on_both_sides(grid.nodes, flux, density))
    entropy = entropy_density(solution.log_eta[:, :-1], solution.rho_total)
    return {
        "log_eta": log_eta.clip(-LOG_ETA_LIMIT, LOG_ETA_LIMIT),
        "rho_total": at(solution.rho_total, axis.points),
        "velocity": _on_both_sides(axis.points, at(flux, axis.points), at(density, axis.points)),
        "species_slope": 2 * (entropy * speed @ grid.weights).sum(axis=1),
    }


def _on_both_sides(rapidity: Array, flux: Array, density: Array) -> Array:
    """v at rapidities in any order: each side of λ = 0 is followed outwards."""
    velocity = np.empty_like(flux)
    outwards = np.argsort(np.abs(rapidity))
    for side in (outwards[rapidity[outwards] < 0], outwards[rapidity[outwards] >= 0]):
        velocity[..., side] = velocity_of(flux[..., side], density[..., side])
    return velocity


def _drive(gaps: Array, singularity: int) -> Drive:
    """`gaps` are the logarithms of the ratios of successive fugacities."""
    return Drive(tuple(np.exp(-np.cumsum([0, *gaps]))), singularity)


def _integrands(log_eta: Array, rho_total: Array, rapidity: Array) -> Array:
    """ρ, ρ_h, the entropy and each charge, the last scaled to be of order one."""
    rho = rho_total * filling(log_eta)
    n = model.string_lengths(rho.shape[1])
    charges = [
        rho * model.bare_charge(order, n, rapidity) / unit
        for order, unit in zip(model.CHARGE_ORDERS, CHARGE_UNITS, strict=True)
    ]
    return np.array([rho, rho_total - rho, entropy_density(log_eta, rho_total), *charges])


def _missed_weight(particles: Array, holes: Array) -> float:
    """What the quadrature overlooked, say a very narrow peak.

    It shows in the Bethe-Takahashi equations of the exact strings, integrated over λ.
    """
    coupled = neighbours(holes, particles, model.adjacency(model.SPECIES))
    coupled[0, 0] += 1
    return float(np.abs(coupled - 2 * (particles + holes)[:, :-1]).sum())


def _totals(by_string: Array, strings: int) -> Values:
    """From the integrals of `_integrands` to the variables of a dataset."""
    density, entropy = by_string[0] * np.arange(1, by_string.shape[-1] + 1), by_string[2]
    return {
        "string_density": density[:, :strings],
        "string_entropy": entropy[:, :strings],
        "particle_density": density.sum(axis=1),
        "species_entropy": entropy.sum(axis=1),
        "charge": by_string[3:, 0].sum(axis=1) * CHARGE_UNITS,
    }
