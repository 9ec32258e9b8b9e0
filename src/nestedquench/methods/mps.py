"""The steady state of any matrix product state: m exact strings and an approximate tail.

The error of a value is the sum of its change with m, of the errors of the extrapolation in N_eq,
the grid and the quadrature, and of what the fugacities leave unmatched. The tail converges at
worst as 1/m, for which the change from k to m strings is (m - k)/k of the error that remains.
"""

import warnings
from collections.abc import Sequence

import numpy as np
import xarray as xr

from nestedquench import model
from nestedquench.charges.series import ROUNDING
from nestedquench.charges.strings import ExactStrings, affordable_strings
from nestedquench.errors import AccuracyWarning, InputError
from nestedquench.grids import extrapolation
from nestedquench.io.progress import progress
from nestedquench.methods.completion import CHARGE_UNITS, STEP, Completion, tail_profiles
from nestedquench.methods.resolution import REACH
from nestedquench.methods.settings import GradedSettings
from nestedquench.observables.axis import Axis
from nestedquench.observables.dataset import steady_state_dataset
from nestedquench.observables.derived import derived, enveloped, spread, with_speeds
from nestedquench.observables.measure import Values
from nestedquench.observables.remainder import remainder, remainder_errors
from nestedquench.observables.speeds import max_velocity
from nestedquench.observables.tails import tail_errors, with_uneven_tails
from nestedquench.states.state import State
from nestedquench.tba.saddle_point import Drive

_LADDER = (16, 20, 24, 32, 40, 48, 64, 80, 96, 128, 160, 192, 256)
# The lowest rungs are enough to fit the fugacities, and to compare one m with another,
# except for an integrable state, whose tail may be exact.
_LOW_RUNGS = 3
_FEWEST_RUNGS, _MOST_RUNGS = 6, 8
_STRINGS = 16
_FINE_STEP, _COARSE_STEP = 0.18, 0.39
_DEEP = 512
_ROUNDING = 1e-10
# An error in the entropy or a density past which the tail is no better than a guess.
_USELESS = 0.1


def check_cost(state: State) -> None:
    """Raise InputError if the exact strings cannot fit in memory. Nothing is solved."""
    assert state.tensors is not None
    if state.drive is None:
        ExactStrings(state.tensors, _exact_strings(state))


def solve_mps(state: State, settings: GradedSettings) -> xr.Dataset:
    """The ladder in N_eq stops at the tolerance, or once the tail's own error is the larger."""
    if settings.n_eq:
        raise InputError(
            f"n_eq: a state of kind {state.spec.kind!r} is always extrapolated in N_eq; "
            "its accuracy is set by the state's exact_strings"
        )
    problem = _Problem(state, settings.rapidity)
    values, errors, attrs = problem.solved(settings.tolerance)
    error = _worst(errors)
    if error > max(settings.tolerance, _USELESS):
        attrs["warning"] = (
            f"{state.spec.label}: with {problem.m} exact strings the entropy or a density is "
            f"uncertain by {error:.0e}. Raise exact_strings."
        )
        warnings.warn(attrs["warning"], AccuracyWarning, stacklevel=3)
    attrs = {"method": "graded", "tolerance": settings.tolerance, **attrs}
    values = with_speeds(state, problem.axis, values)
    return steady_state_dataset(state, problem.axis, values, errors, attrs)


def _exact_strings(state: State) -> int:
    assert state.tensors is not None
    return getattr(state.spec, "exact_strings", None) or affordable_strings(state.tensors)


class _Problem:
    def __init__(self, state: State, rapidity: list[float]) -> None:
        assert state.tensors is not None
        self.state, self.m = state, _exact_strings(state)
        self.completion = Completion(state.tensors, self.m)
        self.axis = Axis(self.completion.core, REACH, np.array(rapidity, dtype=float))
        self.strings = max(_STRINGS, self.m)
        self.ladder = [n for n in _LADDER if n >= max(2 * self.m, _STRINGS + 1)]
        self.low = self.ladder[: _MOST_RUNGS - 1 if state.tensors.is_integrable else _LOW_RUNGS]
        self.drive = self._fitted_drive(self.m)
        self._exact_profiles = self.completion.exact_profiles(self.axis.points)
        self._residual = 0.0

    def solved(self, tolerance: float) -> tuple[Values, Values, dict]:
        rungs = [self._measured(self.drive, self.m, n) for n in self.low]
        tail_error = self._change_with_m(self._limit(self.low, rungs))
        for n_eq in progress(self.ladder[len(self.low) :], "truncations"):
            rungs.append(self._measured(self.drive, self.m, n_eq))
            if len(rungs) < _FEWEST_RUNGS:
                continue
            sizes, top = self.ladder[: len(rungs)][-_MOST_RUNGS:], rungs[-_MOST_RUNGS:]
            values = self._limit(sizes, top)
            parts = slice(1, None), slice(2, None), slice(-1)
            ladder_error = spread(values, (self._limit(sizes[p], top[p]) for p in parts))
            if _worst(ladder_error) <= max(tolerance, _worst(tail_error)):
                break

        fine = self._measured(self.drive, self.m, self.low[0], _FINE_STEP)
        coarse, finer = (self._limit(self.low[:1], [rung]) for rung in (rungs[0], fine))
        grid_error = spread(coarse, [finer])
        errors = {
            name: tail_error[name] + ladder_error[name] + 2 * grid_error[name] for name in values
        }
        errors = tail_errors(self.axis, values, enveloped(self.axis, errors), sizes[-1])
        errors = self._with_errors_of_exact_strings(values, errors)
        if not self.state.no_entanglement:
            values |= self._remainder(values)
            errors |= remainder_errors(errors)
        values["string_is_exact"] = (np.arange(self.strings) < self.m).astype(np.int8)
        attrs = {
            "exact_strings": self.m,
            "integrable": int(not self.state.no_entanglement),
            "tail_driving_term": self.drive.singularity,
            "tail_fugacities": np.pad(self.drive.weights, (0, model.SPECIES - self.drive.species)),
            "extrapolated_from_n_eq": np.array(sizes),
            "residual": self._residual,
        }
        return values, errors, attrs

    def _fitted_drive(self, m: int) -> Drive:
        step = _COARSE_STEP if self.state.no_entanglement else STEP
        return self.completion.fitted_drive(m, self.low, step)

    def _measured(self, drive: Drive, m: int, n_eq: int, step: float = STEP) -> Values:
        solution = self.completion.solve(drive, m, n_eq, step)
        self._residual = max(self._residual, solution.residual)
        integrals = self.completion.integrals(solution, m, self.strings)
        return integrals | tail_profiles(solution, self.axis, self.strings)

    def _limit(self, sizes: Sequence[int], rungs: Sequence[Values]) -> Values:
        """The variables of the dataset as N_eq → ∞, with the profiles of the exact strings."""
        x = extrapolation.truncation_variable(sizes)
        limits = {
            name: extrapolation.limit(x, [rung[name] for rung in rungs], _terms(name))
            for name in rungs[0]
        }
        limits = with_uneven_tails(self.axis, limits, sizes[-1])
        for name, exact in zip(("log_eta", "rho_total"), self._exact_profiles, strict=True):
            limits[name][:, : self.m] = exact
        limits["max_velocity"] = max_velocity(self.axis, limits["velocity"], limits["rho_total"])
        for name in ("string_density", "string_entropy", "particle_density", "species_entropy"):
            limits[name] = limits[name].clip(0)  # An empty string is zero up to rounding.
        return derived(self.state, limits)

    def _change_with_m(self, values: Values) -> Values:
        """Two smaller m, because the tail of an odd m can differ from that of an even one."""
        errors = spread(values, [])
        for k in range(max(self.m - 2, 1), self.m):
            drive = self._fitted_drive(k)
            other = self._limit(self.low, [self._measured(drive, k, n) for n in self.low])
            for name, change in spread(values, [other]).items():
                errors[name] = np.maximum(errors[name], change * k / (self.m - k))
        return errors

    def _with_errors_of_exact_strings(self, values: Values, errors: Values) -> Values:
        """Add the errors of their quadrature, of the fugacities, and rounding."""
        extra = self.completion.quadrature_errors(self.strings)
        species = self.drive.species
        cartan = 2 * np.eye(species) - model.adjacency(species)
        unmatched = 2 * np.abs(np.linalg.solve(cartan, values["excess_holes"]))
        extra["particle_density"][:species] += unmatched
        # The logarithm of a fugacity is the entropy that one more particle brings.
        extra["species_entropy"][:species] -= unmatched * np.diff(np.log(self.drive.weights))
        extra["entropy"] = extra["species_entropy"].sum()
        errors = dict(errors)
        # One density may by chance hardly change with m, so all share the largest error.
        densities = errors["particle_density"] + extra.pop("particle_density")
        errors["particle_density"] = np.full(model.SPECIES, densities.max())
        errors["colour_density"] = np.full(model.COLOURS, densities.sum())
        for name in ("string_density", "string_entropy"):
            errors[name][:, : self.m] = 0
        for name in ("eta", "rho", "rho_hole", "rho_total", "entropy_density"):
            # Rounding is absolute, so it weighs more in a rare string.
            height = values["rho"][:, : self.m].max(axis=-1, keepdims=True)
            relative = 1 / np.maximum(1, height / (10 * ROUNDING)) if name == "eta" else 0
            finite = np.nan_to_num(values[name][:, : self.m], posinf=0)
            errors[name][:, : self.m] = relative * finite
        for name, value in values.items():
            size = np.abs(np.nan_to_num(value, posinf=0))
            floor = CHARGE_UNITS if name == "charge" else 1
            errors[name] = errors[name] + extra.get(name, 0) + _ROUNDING * (size + floor / 100)
        return errors

    def _remainder(self, values: Values) -> Values:
        deep = self.completion.solve(self.drive, self.m, _DEEP, _COARSE_STEP)
        standard = Axis(self.axis.core, self.axis.reach)
        profiles = tail_profiles(deep, standard, _DEEP)
        log_eta, rho_total, velocity = (
            profiles[name][..., standard.t > 0] for name in ("log_eta", "rho_total", "velocity")
        )
        return remainder(self.axis, values, (log_eta, rho_total, velocity))


def _terms(name: str) -> extrapolation.Terms:
    return extrapolation.truncation_terms("particle_density" if name == "excess_holes" else name)


def _worst(errors: Values) -> float:
    return float(max(errors["entropy"], errors["particle_density"].max()))
