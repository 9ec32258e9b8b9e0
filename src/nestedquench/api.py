"""`solve`: from a state and a method to a steady-state dataset."""

from collections.abc import Mapping
from typing import Any

import xarray as xr
from numpy.typing import ArrayLike

from nestedquench.errors import InputError
from nestedquench.io.inputs import unknown, word
from nestedquench.io.threads import one_thread
from nestedquench.methods.exact import solve_exact
from nestedquench.methods.graded import solve_graded
from nestedquench.methods.mps import solve_mps
from nestedquench.methods.settings import ExactSettings, GradedSettings, Settings, UniformSettings
from nestedquench.methods.thermalised import thermalised
from nestedquench.methods.uniform import solve_uniform
from nestedquench.states.specs import Thermal, read_spec
from nestedquench.states.state import build_state

METHODS: dict[str, type[Settings]] = {
    "graded": GradedSettings,
    "uniform": UniformSettings,
    "exact": ExactSettings,
}


def solve(
    state: str | Mapping[str, Any],
    method: str = "graded",
    *,
    tolerance: float | None = None,
    cutoff: float | None = None,
    n_eq: int | None = None,
    n_points: int | None = None,
    rapidity: ArrayLike | None = None,
) -> xr.Dataset:
    """The steady state after a quench from `state`, a name or a mapping as in config.yaml.

    method="graded" extrapolates N_eq → ∞ to `tolerance` (1e-7), or solves the one truncation
    `n_eq`. It issues an AccuracyWarning where it cannot reach the tolerance.
    The kinds "product" and "mps" take no `n_eq`; their `exact_strings` limits their accuracy.
    method="uniform" is the paper's mesh, with `cutoff` (50), `n_eq` (40) and `n_points` (4096).
    method="exact" gives the first `n_eq` (24) strings of "pauli-mps" or "delta" in closed form.

    `rapidity` chooses where the profiles are reported, and never changes the solution.
    Raises InputError for a bad state or option, and ConvergenceError where a solve fails.
    """
    spec = read_spec(state)
    method = word(method)
    if not isinstance(method, str) or method not in METHODS:
        raise InputError(unknown("method", method, METHODS))
    options = {
        "tolerance": tolerance,
        "cutoff": cutoff,
        "n_eq": n_eq,
        "n_points": n_points,
        "rapidity": rapidity,
    }
    options = {key: value for key, value in options.items() if value is not None}
    for key in options.keys() - METHODS[method].model_fields.keys():
        raise InputError(f"{key}: is not an option of method {method!r}")
    settings = METHODS[method].read(options)
    with one_thread():
        if isinstance(spec, Thermal) and spec.like is not None:
            built = thermalised(spec, getattr(settings, "tolerance", GradedSettings().tolerance))
        else:
            built = build_state(spec)
        if isinstance(settings, ExactSettings):
            return solve_exact(built, settings)
        if built.drive is None:
            if not isinstance(settings, GradedSettings):
                raise InputError(
                    f"method: {method!r} needs driving terms, which a state of kind "
                    f"{spec.kind!r} does not have; use 'graded'"
                )
            return solve_mps(built, settings)
        if isinstance(settings, UniformSettings):
            return solve_uniform(built, settings)
        assert isinstance(settings, GradedSettings)
        return solve_graded(built, settings)
