"""The steady state of any matrix product state: m exact strings, and the long ones from those.

The long strings have the driving term ±d_n, if string m - 1 obeys it, and else none. Their
fugacities are the Lagrange multipliers of the colours. They are set so that the holes of an
infinite string,

    ∫ ρ_{h,∞}^r = ∫ ρ_{h,m}^r - Σ_q C_rq Σ_{n>m} (n - m) ∫ ρ_n^q,

with C the Cartan matrix, have the density p_r - p_{r+1} that the colour densities p demand.

The error of a value adds its changes with the resolution and with m. The long strings converge at
worst as 1/m, for which the change from k to m exact ones is (m - k)/k of the error that remains.
"""

import warnings
from functools import cache
from math import factorial
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike
from scipy import optimize

from nestedquench import model
from nestedquench.charges.series import ROUNDING
from nestedquench.charges.strings import ExactStrings, affordable_strings
from nestedquench.errors import AccuracyWarning, InputError
from nestedquench.grids.base import Parity
from nestedquench.methods.graded import graded_dataset
from nestedquench.methods.known_strings import TensorStrings
from nestedquench.methods.refinement import Estimate, digits_of
from nestedquench.methods.resolution import STRINGS, graded_resolution
from nestedquench.methods.settings import GradedSettings
from nestedquench.model import Array
from nestedquench.observables.axis import Axis
from nestedquench.observables.integrals import Values, by_string
from nestedquench.observables.measure import derived, measure
from nestedquench.observables.uncertainty import spread
from nestedquench.states.state import State
from nestedquench.tba.drive import Drive
from nestedquench.tba.occupation import filling, softplus
from nestedquench.tba.solution import Solution, solve

# Colour densities, or mirror images of a profile, that differ by less than this are equal.
_EQUAL = 1e-9
# Long strings that are only estimated deserve no more.
_ESTIMATED_DIGITS = 5
# An error in the entropy or a density past which the long strings are no better than a guess.
_USELESS = 0.1
# The largest bare charge of each order.
_LARGEST_CHARGES = np.array([factorial(m - 2) * 2.0**m for m in model.CHARGE_ORDERS])


def check_cost(state: State) -> None:
    """Raise InputError if the exact strings cannot fit in memory. Nothing is solved."""
    if state.drive is None:
        _exact_strings(state)


def solve_mps(state: State, settings: GradedSettings) -> xr.Dataset:
    if settings.n_eq:
        raise InputError(
            f"n_eq: a state of kind {state.spec.kind!r} is always solved with all strings; "
            "its accuracy is set by the state's exact_strings"
        )
    completion, axis = Completion(state), Axis(np.array(settings.rapidity))
    estimate, m = completion.estimate(axis, settings.tolerance), completion.known.count
    drive = estimate.solution.saddle.drive
    attrs: dict[str, Any] = settings.model_dump() | {
        "exact_strings": m,
        "integrable": int(not state.no_entanglement),
        "tail_driving_term": drive.singularity,
        "tail_fugacities": np.exp(drive.log_weights),
        "fitted": "particle_density colour_density" if completion.is_fitted else None,
    }
    error = max(estimate.errors["entropy"], estimate.errors["particle_density"].max())
    if error > max(settings.tolerance, _USELESS):
        attrs["warning"] = (
            f"{state.spec.label}: with {m} exact strings the entropy or a density is "
            f"uncertain by {error:.0e}. Raise exact_strings."
        )
        warnings.warn(attrs["warning"], AccuracyWarning, stacklevel=3)
    estimate.values["string_is_exact"] = (np.arange(max(STRINGS, m)) < m).astype(np.int8)
    return graded_dataset(state, axis, estimate, attrs)


class Completion:
    """The steady states that follow from the exact strings of a state, or from fewer of them."""

    def __init__(self, state: State) -> None:
        assert state.tensors is not None
        self.state, self.known = state, TensorStrings.of(_exact_strings(state))
        densities = state.tensors.colour_spectrum[: state.tensors.used_colours]
        self._polarisation = -np.diff(densities)
        self._gaps = np.where(self._polarisation > _EQUAL, -np.diff(np.log(densities)), 0)
        log_eta, rho_total = self.known.at(Axis().points)
        rho = rho_total * filling(log_eta)
        self.is_even = bool(np.abs(rho - rho[..., ::-1]).max() < _EQUAL)
        # Strings that are lost in rounding say nothing of the driving term.
        resolved = np.count_nonzero(
            np.median(rho[0][:, np.abs(Axis().points) > 1e-3], axis=-1) > _EQUAL
        )
        self._singularity = self._driving_term(self.known.first(max(2, int(resolved))))
        # The fugacities of the two-site states are their colour densities.
        self.is_fitted = self._gaps.any() and not (self._singularity and not state.no_entanglement)

    def estimate(self, axis: Axis | None, tolerance: float) -> Estimate:
        m, digits = self.known.count, digits_of(tolerance)
        if self.state.no_entanglement:
            digits = min(digits, _ESTIMATED_DIGITS)

        def values_of(solution: Solution) -> Values:
            return derived(self.state, measure(solution, axis, max(STRINGS, m)))

        coarse = self.fitted(m, digits)
        solution = self._solved(coarse.saddle.drive, m, digits + 1, coarse)
        values, coarse_values = values_of(solution), values_of(coarse)
        errors = spread(values, [coarse_values])
        # Two smaller m, because what follows an odd m can differ from what follows an even one.
        changes = [
            (spread(coarse_values, [values_of(self.fitted(k, digits))]), k / (m - k))
            for k in range(max(m - 2, 1), m)
        ]
        for name in errors:
            errors[name] = errors[name] + np.max(
                [c[name] * factor for c, factor in changes], axis=0
            )
        return Estimate(
            solution, values, self._with_errors_of_exact_strings(solution, values, errors)
        )

    def fitted(self, m: int, digits: float) -> Solution:
        """From m exact strings, with the fugacities that give the colour densities."""
        free, latest = self._gaps > 0, None

        @cache
        def solution(*factors: float) -> Solution:
            nonlocal latest
            # The holes are nearly linear in 1 - w_{r+1}/w_r, so that is what the factors scale.
            gaps = self._gaps.copy()
            drop = -np.expm1(-gaps[free]) * np.maximum(factors, 1e-3)
            gaps[free] = -np.log1p(-np.minimum(drop, 1 - 1e-12))
            latest = self._solved(self._drive(gaps), m, digits, latest)
            return latest

        def mismatch(factors: Array) -> Array:
            return self._excess_holes(solution(*factors))[free]

        factors = np.ones(np.count_nonzero(free))
        if self.is_fitted and np.abs(mismatch(factors)).max() > 10**-digits:
            # What the search leaves unmatched is added to the errors.
            options = {"xtol": 3e-3, "eps": 1e-6, "factor": 0.3, "diag": factors, "maxfev": 20}
            factors = optimize.root(mismatch, factors, options=options).x
        return solution(*factors)

    def _solved(self, drive: Drive, m: int, digits: float, start: Solution | None) -> Solution:
        resolution = graded_resolution(drive, digits, known=m, even=self.is_even)
        return solve(resolution, drive, self.known.first(m), start)

    def _drive(self, gaps: ArrayLike) -> Drive:
        """`gaps` are the logarithms of the ratios of successive fugacities."""
        absent = np.full(self.state.colours - 1 - self._gaps.size, np.inf)
        return Drive.ranked(-np.cumsum(np.hstack([0, gaps, absent])), self._singularity)

    def _driving_term(self, known: TensorStrings) -> int:
        """The σ_1 that explains most of d_n = ln η_n - s ∗ (…) on the last string but one."""
        species, n = self._gaps.size, known.count - 1
        grid = graded_resolution(Drive((0.0,)), _ESTIMATED_DIGITS, known=2, even=False).grid
        log_eta = known.at_points(grid)[0][:species].clip(-60, 60)
        holes = softplus(log_eta[:, n]) + (softplus(log_eta[:, n - 2]) if n > 1 else 0)
        source = holes - model.adjacency(species) @ softplus(-log_eta[:, n - 1])
        term = log_eta[:, n - 1] - grid.at_points(grid.convolve(source, Parity.EVEN), Parity.EVEN)
        alternating = (-1) ** (n + 1) * model.log_tanh_squared(grid.points)
        weights = model.kernel_s(grid.points) * grid.weights[Parity.EVEN]
        # A driving term must explain most of what the source-free equation leaves over.
        return min(
            (0, 1, -1),
            key=lambda s: (np.abs(term - s * alternating) @ weights).sum() * (10 if s else 1),
        )

    def _excess_holes(self, solution: Solution) -> Array:
        (_, strings, _), known = solution.saddle.resolution, solution.saddle.known
        assert isinstance(known, TensorStrings)
        species = self._gaps.size
        beyond = (1 - known.count / strings.lengths[:, 0]).clip(0)
        particles = by_string(solution)["particle_density"][:species] * beyond @ strings.weights
        return (
            known.numbers()[1][:species, -1]
            - model.cartan(species) @ particles
            - self._polarisation
        )

    def _with_errors_of_exact_strings(
        self, solution: Solution, values: Values, errors: Values
    ) -> Values:
        """Add the errors of their quadrature, of the fugacities, and rounding."""
        m, species = self.known.count, self._gaps.size
        missed = self.known.missed_weight() + 10 * ROUNDING
        unmatched = np.zeros(self.state.colours - 1)
        unmatched[:species] = 2 * np.abs(
            np.linalg.solve(model.cartan(species), self._excess_holes(solution))
        )
        densities = errors["particle_density"] + unmatched + m * m * missed
        # The logarithm of a fugacity is the entropy that one more particle brings.
        entropy = m * missed + unmatched * np.pad(
            solution.saddle.drive.gaps, (0, unmatched.size - species)
        )
        errors = errors | {
            # One density may by chance hardly change with m, so all share the largest error.
            "particle_density": np.full(densities.size, densities.max()),
            "colour_density": np.full(self.state.colours, densities.sum()),
            "species_entropy": errors["species_entropy"] + entropy,
            "entropy": errors["entropy"] + entropy.sum(),
            "charge": errors["charge"] + missed * _LARGEST_CHARGES,
        }
        for name in ("string_density", "string_entropy"):
            errors[name][:, :m] = m * missed
        if "rho" in values:
            # Rounding is absolute, so it weighs more in the η of a rare string.
            height = values["rho"][:, :m].max(axis=-1, keepdims=True)
            relative = 1e-10 + 1 / np.maximum(1, height / (10 * ROUNDING))
            errors["eta"][:, :m] = relative * np.nan_to_num(values["eta"][:, :m], posinf=0)
            for name in ("rho", "rho_hole", "rho_total", "entropy_density"):
                errors[name][:, :m] = 1e-10 * (values[name][:, :m] + 0.01)
        return errors


def _exact_strings(state: State) -> ExactStrings:
    assert state.tensors is not None
    count = getattr(state.spec, "exact_strings", None) or affordable_strings(state.tensors)
    return ExactStrings(state.tensors, count)
