"""The steady state of any matrix product state: m exact strings, and long ones to match.

The long strings of an integrable state continue the driving terms of its exact strings, and it is
solved to any tolerance. Those of other states are estimated. The two differ only in those terms.

The error of every variable is the sum of its changes under four sources:

    nodes:    one digit coarser in λ and in n;
    strings:  fewer exact strings, with the same terms past them;
    terms:    the same exact strings, with other terms past them;
    noise:    every exact density raised by the noise of the charges.
"""

import json
import warnings
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from nestedquench.charges.exact_strings import ExactStrings, affordable_strings
from nestedquench.errors import AccuracyWarning, ConvergenceError, InputError
from nestedquench.from_tensors import driving_terms
from nestedquench.from_tensors.consistent import consistent
from nestedquench.from_tensors.known_strings import EQUAL, TensorStrings
from nestedquench.from_tensors.solved_string import ConsistentStrings
from nestedquench.io.progress import progress
from nestedquench.model import Values
from nestedquench.observables.axis import Axis
from nestedquench.observables.integrals import totals
from nestedquench.observables.uncertainty import distance
from nestedquench.states.kinds import Mps
from nestedquench.states.spellings import nested_tensors
from nestedquench.states.state import State
from nestedquench.steady.graded import graded_dataset, graded_values, shortfall
from nestedquench.steady.refinement import Estimate, digits_of, levels, refined
from nestedquench.steady.resolution import STRINGS, graded_resolution
from nestedquench.steady.settings import GradedSettings
from nestedquench.tba.drive import Drive
from nestedquench.tba.solution import Saddle, Solution, dressed, find_saddle
from nestedquench.tensors.mps import MatrixProductState

# The error of the entropy that the docs promise where the long strings are estimated.
PROMISED_ERROR = 1e-3
# Long strings that are only estimated deserve no finer nodes than this tolerance asks for.
_ESTIMATED_TOLERANCE = 1e-5
# An integrable state starts with few strings, for rounding grows with their length. If its terms
# do not repeat yet, it takes more, as far as these seconds allow.
_FEW_STRINGS, _PATIENCE = 4, 40.0
# Driving terms repeat if that of the next string misses by less than this.
_REPEATS = 1e-2
# What this many resolutions do not settle is the noise of the terms, which finer ones amplify.
_RESOLUTIONS = 3
# The nodes ignore a narrow feature that weighs less than this share of the tolerance.
_NEGLIGIBLE = 1e-2

# The share with which a state's distance counts, and that state's exact strings and terms.
_Problem = tuple[float, TensorStrings, Drive]


class TensorEstimate(NamedTuple):
    """The steady state of some tensors, and how it was found."""

    estimate: Estimate[Solution]
    variants: dict[str, list[Saddle]]
    """The states to compare with, for each source of error but the nodes, on the coarser nodes."""
    exact_strings: int
    is_continued: bool = False


def exact_string_counts(state: State, tolerance: float = 1e-7) -> list[int]:
    """Return the numbers of exact strings that are tried in turn; none if the state has a drive."""
    if state.tensors is None or state.drive is not None:
        return []
    if (given := getattr(state.spec, "exact_strings", None)) is not None:
        return [given]
    affordable = affordable_strings(state.tensors)
    if not state.is_integrable:
        # The strings past m hold about 1/m² of the entropy.
        return [min(affordable, round(tolerance**-0.5))]
    most = affordable_strings(state.tensors, _PATIENCE)
    return sorted({min(affordable, _FEW_STRINGS), min(most, 2 * _FEW_STRINGS), most})


def check_cost(state: State) -> None:
    """Raise InputError if the exact strings cannot fit in memory. Nothing is solved."""
    for count in exact_string_counts(state):
        assert state.tensors is not None
        ExactStrings(state.tensors, count)


def solve_mps(state: State, settings: GradedSettings) -> xr.Dataset:
    """Return the dataset of a state that has tensors but no known driving terms."""
    if settings.n_eq:
        raise InputError(
            f"n_eq: a state of kind {state.spec.kind!r} is always solved with all strings; "
            "its accuracy is set by the state's exact_strings"
        )
    axis = Axis(np.array(settings.rapidity))
    estimate, _, count, is_continued = tensor_estimate(state, axis, settings)
    assert state.tensors is not None
    attrs: dict[str, Any] = settings.model_dump()
    if state.tensors.truncation:
        attrs["discarded_weight"], attrs["truncation_energy"] = state.tensors.truncation
    attrs |= {
        "exact_strings": count,
        "integrable": int(state.is_integrable),
        "long_strings": "continued" if is_continued else "estimated",
        "tail_driving_term": estimate.solution.saddle.drive.singularity,
        "tail_fugacities": np.exp(estimate.solution.saddle.drive.log_weights),
        "fitted": "charge particle_density colour_density",
    }
    if isinstance(state.spec, Mps):
        attrs["tensors"] = json.dumps(nested_tensors(state.tensors.cell))
    if state.is_integrable:
        attrs |= shortfall(state.spec.label, estimate, settings.tolerance)
    elif (error := estimate.errors["entropy"]) > max(settings.tolerance, PROMISED_ERROR):
        attrs["warning"] = (
            f"{state.spec.label}: with {count} exact strings the entropy is uncertain by "
            f"{error:.1e}. Raise exact_strings, or accept that with a larger tolerance."
        )
        warnings.warn(attrs["warning"], AccuracyWarning, stacklevel=3)
    lengths = np.arange(estimate.values["string_density"].shape[1]) + 1
    estimate.values["string_is_exact"] = (lengths <= count).astype(np.int8)
    return graded_dataset(state, axis, estimate, attrs)


def tensor_estimate(
    state: State,
    axis: Axis | None,
    settings: GradedSettings,
    more: Callable[[Solution], Values] | None = None,
) -> TensorEstimate:
    """Return the steady state of some tensors, with its errors. Without an axis, no profiles.

    `more` gives further values of a solution, which get their errors like the rest.
    """
    assert state.tensors is not None
    reported = max(STRINGS, getattr(state.spec, "exact_strings", None) or 0)
    shares = state.tensors.colour_spectrum[: state.tensors.used_colours]
    # DMRG leaves small differences, which the nodes of estimated strings could not resolve.
    equal = EQUAL if state.is_integrable else _ESTIMATED_TOLERANCE / 10
    gaps = np.where(-np.diff(shares) > equal, -np.diff(np.log(shares)), 0)
    densities = Drive((0.0,) * state.colours).with_gaps(gaps)

    def values_of(solution: Solution) -> Values:
        """Return all variables of one solution, with those of `more`."""
        values = graded_values(state, solution, settings, axis, reported)
        return values | more(solution) if more else values

    route, counts = _Route(values_of, reported), exact_string_counts(state, settings.tolerance)
    try:
        return route.best(state.tensors, counts, densities, settings.tolerance)
    except ConvergenceError:
        if getattr(state.spec, "exact_strings", None) is not None:
            raise
        # The charges of long strings are the nearest to singular, and nobody asked for them.
        return route.best(state.tensors, [counts[-1] // 2], densities, settings.tolerance)


class _Route(NamedTuple):
    """The steps from exact strings to an estimate. The weights of a drive are a first guess."""

    values_of: Callable[[Solution], Values]
    reported: int
    """How many strings the result has."""

    def best(
        self, tensors: MatrixProductState, counts: list[int], drive: Drive, tolerance: float
    ) -> TensorEstimate:
        """Return the first estimate whose entropy meets the tolerance, or else the best one.

        Each of the `counts` of exact strings is continued, if it can be, and the last is estimated.
        """
        tries = []
        for count in counts:
            strings = ExactStrings(tensors, count)
            exact = TensorStrings.of(strings, _NEGLIGIBLE * tolerance)
            if count >= 2 and tensors.is_integrable:
                with suppress(ConvergenceError):
                    tries.append(self.continued(exact, drive, tolerance))
                    if tries[-1].estimate.errors["entropy"] < tolerance:
                        return tries[-1]
        tries.append(self.estimated(exact, drive, max(tolerance, _ESTIMATED_TOLERANCE)))
        return min(tries, key=lambda found: float(found.estimate.errors["entropy"]))

    def continued(self, exact: TensorStrings, drive: Drive, tolerance: float) -> TensorEstimate:
        """Return the estimate whose long strings repeat the terms of the exact ones.

        Raise ConvergenceError if they do not repeat yet, for then they may fit no solution at all.
        """
        start = None
        if drive.species:
            exact, drive = driving_terms.continued(exact, drive, _NEGLIGIBLE * tolerance)
            start = self._solved(exact, drive, digits_of(_ESTIMATED_TOLERANCE))
            assert isinstance(start.saddle.known, ConsistentStrings)
            # A string that is too rare for that solve says nothing against the terms.
            if start.saddle.known.mismatch(_REPEATS) > _ESTIMATED_TOLERANCE:
                raise ConvergenceError("the driving terms do not repeat")
        return self._with_errors(exact, drive, tolerance, start)._replace(is_continued=True)

    def estimated(self, exact: TensorStrings, drive: Drive, tolerance: float) -> TensorEstimate:
        """Return the estimate whose long strings have the term ±d_n or none, with its bound."""
        truncated = self._solved(exact, drive, digits_of(tolerance))
        # With unequal colours the solved string may be all but empty near λ = 0, as if at a pole.
        is_readable = exact.count >= 2 or not drive.gaps.any()
        sign = driving_terms.nearest_singularity(truncated.saddle, exact.count) * is_readable
        found = self._with_errors(exact, replace(drive, singularity=sign), tolerance, truncated)
        solution, values, errors = found.estimate
        if sign:
            solution = self._solved(exact, drive, digits_of(tolerance) + 1, truncated)
        _, bound, error = refined(((s, _bound(s)) for s in (truncated, solution)), tolerance)
        values.update(bound)
        errors.update(error)
        if (excess := values["entropy"] - bound["entropy_bound"]) > error["entropy_bound"]:
            raise ConvergenceError(
                f"the entropy lies {excess:.1e} above its bound, so the nodes do not resolve this "
                "state. Try other exact_strings."
            )
        return found

    def _with_errors(
        self, exact: TensorStrings, drive: Drive, tolerance: float, start: Solution | None
    ) -> TensorEstimate:
        """Return the consistent state for these terms, with the errors from all four sources."""
        coarse = self._solved(exact, drive, digits_of(tolerance), start)
        first, variants, changes = self.values_of(coarse), {}, {}
        for source, problems in _other_problems(exact, drive, coarse.saddle).items():
            others = [
                (share, consistent(coarse.saddle.resolution, terms, strings, coarse))
                for share, strings, terms in progress(problems, f"errors from the {source}")
            ]
            if drive.periodic and source == "terms":
                # Terms that do not alternate may change far past M, and yet fewer strings agree.
                # That shows in how far string M had to depart from its term.
                main = coarse.saddle
                others.append((1, dressed(find_saddle(main.resolution, main.drive, exact, main))))
            variants[source] = [other.saddle for _, other in others]
            each = [(share, distance(first, [self.values_of(other)])) for share, other in others]
            changes[source] = {name: sum(share * d[name] for share, d in each) for name in first}

        def estimates(solution: Solution) -> Iterator[tuple[Solution, Values]]:
            """Yield this solution and then ever finer ones, each with its variables."""
            yield solution, first
            for digits in levels(tolerance)[1:_RESOLUTIONS]:
                solution = self._solved(exact, drive, digits, solution)
                yield solution, self.values_of(solution)

        # The nodes need be no better than the strings.
        of_long = {name: changes["strings"][name] + changes["terms"][name] for name in first}
        enough = max(tolerance, float(of_long["entropy"]))
        solution, values, errors = refined(estimates(coarse), enough)
        for name, noise in changes["noise"].items():
            # What finer nodes leave untouched belongs to an exact string, and owes the long ones
            # nothing, though fewer exact strings would change it.
            errors[name] += noise + np.where(values[name] == first[name], 0, of_long[name])
        return TensorEstimate(Estimate(solution, values, errors), variants, exact.count)

    def _solved(
        self, exact: TensorStrings, drive: Drive, digits: float, start: Solution | None = None
    ) -> Solution:
        """Return the consistent state on the nodes for this many digits."""
        features, known = exact.narrow_features, exact.count + 1
        resolution = graded_resolution(
            drive, digits, features, known=known, even=exact.is_even, strings=self.reported
        )
        return consistent(resolution, drive, exact, start)


def _other_problems(exact: TensorStrings, drive: Drive, main: Saddle) -> dict[str, list[_Problem]]:
    """Return, for each source of error but the nodes, the strings and terms to compare with.

    The M = m + 1 charges are compared with 3M/4, where even a value that converges as 1/M changes
    by a third of its error. That change is interpolated between the two nearest whole numbers.
    """
    shares = [1 - abs(m + 1 - 0.75 * (exact.count + 1)) for m in range(exact.count)]
    other = replace(drive, singularity=driving_terms.other_singularity(main, exact.count))
    return {
        "strings": [(share, exact.first(m), drive) for m, share in enumerate(shares) if share > 0],
        "terms": [] if drive.periodic else [(1, exact, other)],
        "noise": [(1, replace(exact, offset=exact.noise), drive)],
    }


def _bound(truncated: Solution) -> Values:
    """Return the entropy of a solution without driving terms, by its name in a dataset."""
    return {"entropy_bound": totals(truncated, strings=1)["species_entropy"].clip(0).sum()}
