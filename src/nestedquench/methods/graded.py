"""The precise method: all strings in one solve, on graded nodes in λ and in n.

A state is solved at two resolutions that are a digit apart. The finer gives the values, and their
distance from the coarser gives the errors.
"""

import warnings
from collections.abc import Callable, Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from nestedquench.errors import AccuracyWarning
from nestedquench.grids.base import Resolution
from nestedquench.methods.resolution import STRINGS, fermi_edges, graded_resolution
from nestedquench.methods.settings import GradedSettings
from nestedquench.observables.axis import Axis
from nestedquench.observables.dataset import steady_state_dataset
from nestedquench.observables.integrals import Values
from nestedquench.observables.measure import derived, measure
from nestedquench.observables.speeds import remainder_errors, speeds
from nestedquench.observables.uncertainty import enveloped, spread, worst
from nestedquench.states.state import State
from nestedquench.tba.drive import Drive
from nestedquench.tba.solution import KnownStrings, Solution, dressed, find_saddle

# Fewer digits would save no time, and rounding allows no more.
_FEWEST_DIGITS, _MOST_DIGITS = 4, 10
_RESOLUTIONS = 5
_EDGE_SEARCHES = 8


class Estimate(NamedTuple):
    solution: Solution
    values: Values
    errors: Values


def solve_graded(state: State, settings: GradedSettings) -> xr.Dataset:
    assert state.drive is not None
    axis, strings = Axis(np.array(settings.rapidity)), settings.n_eq or STRINGS
    estimate = refined(
        solutions(state.drive, settings.tolerance, settings.n_eq),
        lambda solution: derived(state, measure(solution, axis, strings)),
        settings.tolerance,
    )
    attrs = settings.model_dump() | shortfall(state, estimate, settings.tolerance)
    return graded_dataset(state, axis, estimate, attrs)


def digits_of(tolerance: float) -> float:
    return float(np.clip(-np.log10(tolerance), _FEWEST_DIGITS, _MOST_DIGITS))


def solutions(
    drive: Drive,
    tolerance: float,
    n_eq: int | None = None,
    known: KnownStrings | None = None,
    even: bool = True,
) -> Iterator[Solution]:
    """At ever finer resolutions. The first should just reach the tolerance."""
    first, count = digits_of(tolerance), known.count if known else 0

    def resolution(digits: float, edges: tuple[complex, ...]) -> Resolution:
        return graded_resolution(drive, digits, edges, n_eq, count, even)

    # The nodes follow the edges of a cold state, which move a little once they are resolved.
    edges: tuple[complex, ...] = ()
    saddle = None
    for _ in range(_EDGE_SEARCHES if 1 < drive.beta < np.inf else 0):
        saddle = find_saddle(resolution(_FEWEST_DIGITS, edges), drive, start=saddle)
        before, edges = edges, fermi_edges(saddle)
        if len(edges) == len(before) and all(
            abs(new - old) < new.imag / 2 for new, old in zip(edges, before, strict=True)
        ):
            break
    solution = None
    for digits in first + np.arange(_RESOLUTIONS):
        saddle = find_saddle(resolution(digits, edges), drive, known, saddle)
        solution = dressed(saddle, solution)
        yield solution


def refined(
    solutions: Iterable[Solution], values_of: Callable[[Solution], Values], tolerance: float
) -> Estimate:
    """The first solution that agrees with the one before it, or else the one that comes nearest."""
    before, best = None, None
    for level, solution in enumerate(solutions):
        values = values_of(solution)
        if before is not None:
            # Two resolutions may agree by chance, though not to more than two further digits.
            errors = spread(values, [before], floor=10 ** -(digits_of(tolerance) + level + 1))
            estimate = Estimate(solution, values, errors)
            excess = worst(values, estimate.errors, tolerance)[0]
            if best is None or excess < best[0]:
                best = excess, estimate
            if excess <= 1:
                break
        before = values
    assert best is not None
    return best[1]


def shortfall(state: State, estimate: Estimate, tolerance: float) -> dict[str, str]:
    """Warn of a tolerance that was not reached, and give the attribute that says so."""
    excess, name = worst(estimate.values, estimate.errors, tolerance)
    if excess <= 1:
        return {}
    message = (
        f"{state.spec.label}: the tolerance {tolerance:.0e} was not reached; the estimated error "
        f"of {name} is {np.max(estimate.errors[name]):.0e}. See the *_error variables."
    )
    warnings.warn(message, AccuracyWarning, stacklevel=4)
    return {"warning": message}


def graded_dataset(
    state: State, axis: Axis, estimate: Estimate, attrs: dict[str, Any]
) -> xr.Dataset:
    solution, values, errors = estimate
    errors = enveloped(axis, errors)
    if not state.no_entanglement:
        values = values | speeds(solution, values)
        if "remainder_entropy" in values:
            errors |= remainder_errors(errors)
    attrs = {"method": "graded", **attrs, "residual": solution.residual}
    return steady_state_dataset(state, axis, values, errors, attrs)
