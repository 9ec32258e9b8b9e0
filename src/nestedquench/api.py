"""The public solvers: they read what the user gave, and choose the method."""

from collections.abc import Mapping
from typing import Any

import xarray as xr
from numpy.typing import ArrayLike

from nestedquench.errors import InputError
from nestedquench.io.inputs import unknown, word
from nestedquench.io.threads import one_thread
from nestedquench.methods.bipartition import Bipartition, solve_bipartition
from nestedquench.methods.exact import solve_exact
from nestedquench.methods.graded import solve_graded
from nestedquench.methods.mps import solve_mps
from nestedquench.methods.scan import solve_scan, without_failures
from nestedquench.methods.scan_grid import Scan
from nestedquench.methods.settings import ExactSettings, GradedSettings, Settings, UniformSettings
from nestedquench.methods.thermalised import ready_state
from nestedquench.methods.uniform import solve_uniform
from nestedquench.states.specs import read_spec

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
    response: bool = False,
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
        "response": response or None,
    }
    options = {key: value for key, value in options.items() if value is not None}
    for key in options.keys() - METHODS[method].model_fields.keys():
        raise InputError(f"{key}: is not an option of method {method!r}")
    settings = METHODS[method].read(options)
    with one_thread():
        built = ready_state(spec, getattr(settings, "tolerance", GradedSettings().tolerance))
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


def scan(
    state: Any,
    over: Mapping[str, Any],
    *,
    tolerance: float | None = None,
    response: bool = False,
    gibbs: bool = False,
) -> xr.Dataset:
    """The steady states on a grid of parameters.

    Parameters
    ----------
    state
        As for `solve`, less the keys that are scanned.
    over
        The values of each scanned key: a list, or a range such as
        `{"start": 0.1, "stop": 10, "points": 50, "spacing": "log"}`. `fields_2` is the entry of
        colour 2 in `fields`, and likewise for `fugacities` and `amplitudes`.
    tolerance, response
        As for `solve`.
    gibbs
        For quenches, add `gibbs_entropy` and `gibbs_exchange` of the thermal state with the same
        energy and colour densities.

    Returns
    -------
    A Dataset with a dimension for each key of `over`, and the variables of `solve` that are not
    profiles. What a point lacks, such as the species of a larger N, is NaN. If a point fails, the
    ConvergenceError names it, and has the other points as its attribute `finished`.

    Examples
    --------
    >>> import nestedquench as nq
    >>> ds = nq.scan("thermal", over={"colours": [2, 3], "beta": [0, 1]})
    >>> ds.entropy.values.round(4)
    array([[0.6931, 0.3943],
           [1.0986, 0.7929]])
    """
    options = {"tolerance": tolerance, "response": response, "gibbs": gibbs}
    with one_thread():
        return without_failures(solve_scan(Scan.read({"state": state, "over": over, **options})))


def bipartition(
    left: Any, right: Any, rays: ArrayLike | None = None, *, tolerance: float | None = None
) -> xr.Dataset:
    """Two half-chains, joined at x = 0 and t = 0: the state on each ray x/t at late times.

    Parameters
    ----------
    left, right
        States of one N, as for `solve`. They must rank their colours alike.
    rays
        The values of x/t, as a list or a range. By default about a hundred cover the light cone,
        and crowd at the fronts.
    tolerance
        The error to reach; 1e-5 by default.

    Returns
    -------
    A Dataset along `ray`, with `energy`, `entropy`, `colour_density`, `energy_current` and
    `colour_current`, and the `front` of each of the first strings. A ray that does not converge is
    NaN, and an AccuracyWarning names it.

    Examples
    --------
    >>> import nestedquench as nq
    >>> cold, hot = ({"kind": "thermal", "beta": b, "fugacities": [4, 2, 1]} for b in (1, 0))
    >>> nq.bipartition(cold, hot, rays=[0]).energy_current.values.round(4)
    array([-0.4926])
    """
    given = {"left": left, "right": right, "rays": rays, "tolerance": tolerance}
    with one_thread():
        return solve_bipartition(Bipartition.read(given))
