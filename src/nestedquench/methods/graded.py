"""The precise method: a ladder of truncations on a graded grid, extrapolated to N_eq → ∞.

The error of a value is the sum of three parts: its largest change on leaving out the highest
rung or the lowest one or two, its change on a finer grid, and rounding.
"""

import warnings
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr
from scipy.special import factorial

from nestedquench import model
from nestedquench.errors import AccuracyWarning
from nestedquench.grids import extrapolation
from nestedquench.io.progress import progress
from nestedquench.methods.resolution import graded_grid, reporting_axis
from nestedquench.methods.settings import MAX_N_EQ, GradedSettings
from nestedquench.observables.axis import Axis
from nestedquench.observables.dataset import steady_state_dataset
from nestedquench.observables.derived import derived, enveloped, spread, with_speeds
from nestedquench.observables.measure import Values, measure, profiles
from nestedquench.observables.remainder import remainder, remainder_errors
from nestedquench.observables.tails import tail_errors, with_tails
from nestedquench.states.state import State
from nestedquench.tba.response import responding_particle_density
from nestedquench.tba.saddle_point import Drive
from nestedquench.tba.solution import Solution, solve_truncated

# Even truncations only: the driving terms alternate with n.
_LADDER = [n << k for k in range(8) for n in (8, 10, 12) if n << k <= MAX_N_EQ]
_RUNGS = 8
_STRINGS = 16
_FINEST_LEVEL = 4
_ROUNDING = 1e-11
# Weights that differ by less than this share are nearly equal.
_SMALL_STEP = 0.3


def solve_graded(state: State, settings: GradedSettings) -> xr.Dataset:
    assert state.drive is not None
    problem = _Problem(state, state.drive, reporting_axis(state.drive, settings.rapidity))
    # The ground state has no strings for a truncation to cut.
    n_eq = settings.n_eq or (_STRINGS if state.drive.beta == np.inf else None)
    attrs: dict[str, Any]
    if n_eq:
        solution, _, errors = problem.resolved(n_eq, n_eq, settings.tolerance)
        values = derived(state, measure(solution, problem.axis, n_eq))
        attrs = {"n_eq": n_eq, "residual": solution.residual}
    else:
        values, errors, attrs = problem.extrapolated(settings.tolerance)
    name, error = _worst(values, errors)
    if error > settings.tolerance:
        message = (
            f"{state.spec.label}: the tolerance {settings.tolerance:.0e} was not reached; the "
            f"estimated error of {name} is {error:.0e}. See the *_error variables."
        )
        warnings.warn(message, AccuracyWarning, stacklevel=3)
        attrs["warning"] = message
    attrs = {"method": "graded", "tolerance": settings.tolerance, **attrs}
    values = with_speeds(state, problem.axis, values)
    return steady_state_dataset(state, problem.axis, values, errors, attrs)


@dataclass(frozen=True)
class _Problem:
    state: State
    drive: Drive
    axis: Axis

    @property
    def steps(self) -> model.Array:
        """δ: ln of the ratio of each weight to the next."""
        return -np.diff(np.log(self.drive.weights))

    @property
    def small_steps(self) -> model.Array:
        """Those between weights that are nearly equal, but not quite."""
        return self.steps[(self.steps > 0) & (self.steps < _SMALL_STEP)]

    def resolved(self, n_eq: int, strings: int, tolerance: float) -> tuple[Solution, int, Values]:
        """One truncation on the coarsest grid that will do, that grid's level, and its errors."""
        coarse = solve_truncated(graded_grid(self.drive, n_eq), self.drive, n_eq)
        for level in range(_FINEST_LEVEL + 1):
            fine = solve_truncated(
                graded_grid(self.drive, n_eq, level + 1), self.drive, n_eq, coarse
            )
            values, finer = (
                derived(self.state, measure(s, self.axis, strings)) for s in (coarse, fine)
            )
            errors = spread(values, [finer])
            if (
                _worst(values, errors)[1] <= max(tolerance / 3, 10 * _ROUNDING)
                or level == _FINEST_LEVEL
            ):
                break
            coarse = fine
        # The finer grid has an error too, at most half as large.
        return coarse, level, {k: 2 * e + _rounding(values[k]) for k, e in errors.items()}

    def extrapolated(self, tolerance: float) -> tuple[Values, Values, dict]:
        """Climb the ladder until the last rungs reach the tolerance, or the ladder ends."""
        # For the paper's state, the lowest rung that reaches the tolerance is near this one.
        first = int(np.searchsorted(_LADDER, 23 * (1e-7 / max(tolerance, 1e-9)) ** 0.15))
        strings = min(_STRINGS, _LADDER[first])
        lowest, level, grid_errors = self.resolved(_LADDER[first], strings, tolerance)
        sizes, measured, residual, best = [], [], 0.0, None
        for solution in progress(self._climb(lowest, level), "truncations"):
            sizes.append(solution.n_eq)
            measured.append(measure(solution, self.axis, strings))
            if self.small_steps.size:
                measured[-1]["particle_density"] = responding_particle_density(solution)
            residual = max(residual, solution.residual)
            if len(sizes) < _RUNGS:
                continue
            values, errors = self._limit(sizes[-_RUNGS:], measured[-_RUNGS:])
            errors = {name: error + grid_errors[name] for name, error in errors.items()}
            error = _worst(values, errors)[1]
            # Rounding grows with N_eq, so the last estimate need not be the best.
            if best is None or error < best[0]:
                best = error, values, errors, solution, sizes[-_RUNGS:]
            if error <= tolerance:
                break
        assert best is not None
        _, values, errors, top, sizes = best
        errors = tail_errors(self.axis, values, enveloped(self.axis, errors), top.n_eq)
        if not self.state.no_entanglement:
            values |= _remainder(self.axis, top, values)
            errors |= remainder_errors(errors)
        return values, errors, {"extrapolated_from_n_eq": np.array(sizes), "residual": residual}

    def _climb(self, solution: Solution, level: int) -> Iterator[Solution]:
        yield solution
        for n_eq in _LADDER[_LADDER.index(solution.n_eq) + 1 :]:
            solution = solve_truncated(
                graded_grid(self.drive, n_eq, level), self.drive, n_eq, solution
            )
            yield solution

    def _limit(self, sizes: list[int], measured: list[Values]) -> tuple[Values, Values]:
        x = extrapolation.truncation_variable(sizes)

        def estimate(part: slice) -> Values:
            limits = {
                name: extrapolation.limit(
                    x[part], [m[name] for m in measured[part]], extrapolation.truncation_terms(name)
                )
                for name in measured[0]
            }
            return derived(self.state, with_tails(self.axis, limits, sizes[-1]))

        best = estimate(slice(None))
        errors = spread(best, map(estimate, (slice(1, None), slice(2, None), slice(-1))))
        # Two weights that differ by a share δ look equal until n ≈ 1/δ. A ladder that ends before
        # that extrapolates too far, by about the share δ N_eq of its last step.
        reach = self.steps * sizes[-1]
        unseen = np.max(reach * np.exp(-reach / 2), initial=0)
        top = estimate(slice(-1, None))
        for name, last_step in spread(best, [top]).items():
            errors[name] = errors[name] + unseen * np.nan_to_num(last_step)
        if self.small_steps.size:
            top_errors = spread(top, map(estimate, (slice(-2, -1), slice(-3, -2))))
            # Rungs on both sides of n ≈ 1/δ fit no power law, so the highest alone may be better.
            alone = top_errors["particle_density"].max() < errors["particle_density"].max()
            source, source_errors = (top, top_errors) if alone else (best, errors)
            for name in ("particle_density", "colour_density"):
                best[name] = source[name]
                errors[name] = source_errors[name] + self._response_error(sizes[-1])
        return best, errors

    def _response_error(self, n_eq: int) -> float:
        """Until N_eq ≈ 1/δ a two-site state's densities respond too strongly, by under δ/10."""
        if not self.drive.singularity:
            return 0.0
        return np.sum(self.small_steps * np.exp(-self.small_steps * n_eq / 2)) / 10


def _worst(values: Values, errors: Values) -> tuple[str, float]:
    """The largest error that the tolerance governs. Q_m is in units of max(|Q_m|, (m - 2)!)."""
    scale = np.maximum(np.abs(values["charge"]), factorial(np.array(model.CHARGE_ORDERS) - 2))
    scaled = {
        "particle_density": errors["particle_density"].max(),
        "entropy": errors["entropy"],
        "charge": np.max(errors["charge"] / scale),
    }
    name = max(scaled, key=lambda key: scaled[key])
    return name, float(scaled[name])


def _rounding(value: model.Array) -> model.Array:
    return _ROUNDING * (np.abs(np.where(np.isfinite(value), value, 0)) + 0.1)


def _remainder(axis: Axis, top: Solution, values: Values) -> Values:
    depth = min(8 * top.n_eq, 2 * MAX_N_EQ)
    deep = solve_truncated(graded_grid(top.drive, depth, level=-2), top.drive, depth, top)
    return remainder(axis, values, profiles(deep, axis.points[axis.standard][axis.t > 0], depth))
