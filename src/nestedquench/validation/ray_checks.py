"""The continuity equation of a bipartition, dj/dξ = ξ dq/dξ, for the energy and each colour.

Nothing in the solver imposes it. It is summed over the stored rays by the trapezoid rule, whose
error is taken from its change on leaving out every other ray.
"""

from collections.abc import Iterator

import numpy as np
import xarray as xr

from nestedquench.model import Array
from nestedquench.validation.check import Check

# Fewer resolve no profile, so that the rule says nothing of its own error.
_FEWEST_RAYS = 20


def ray_checks(ds: xr.Dataset) -> Iterator[Check]:
    ds = ds.sortby("ray")
    xi = ds["ray"].to_numpy()
    few = "too few rays" * (xi.size < _FEWEST_RAYS)
    left, right = ds.attrs["light_cone"]
    inside = "the rays end inside the light cone" * bool(xi[0] > left or xi[-1] < right)
    quantities = {"energy": (ds, "energy", "energy_current")} | {
        f"colour {colour}": (ds.sel(colour=colour), "colour_density", "colour_current")
        for colour in ds["colour"].to_numpy()
    }
    for label, (part, *names) in quantities.items():
        q, j = (part[name].to_numpy() for name in names)
        q_error, j_error = (part[f"{name}_error"].to_numpy().max() for name in names)
        moved = _moved(xi, q)
        halves = [np.unique([0, *range(start, xi.size, 2), xi.size - 1]) for start in (0, 1)]
        rule = max(np.abs(_moved(xi[half], q[half]) - moved[half]).max() for half in halves)
        allowed = np.inf if few else rule + 3 * (j_error + np.abs(xi).max() * q_error)
        # By parts, -∫ ξ dq = ∫ (q - q_initial) dξ, with q_initial the left or the right end.
        yield Check(
            f"{label}: integral of q - q_initial", -moved[-1], j[0] - j[-1], allowed, few or inside
        )
        worst = np.argmax(np.abs(j - j[0] - moved))
        yield Check(
            f"{label}: dj = ray x dq, worst ray", j[worst] - j[0], moved[worst], allowed, few
        )


def _moved(xi: Array, q: Array) -> Array:
    """∫ ξ dq from the first ray to each."""
    return np.cumsum([0, *(xi[1:] + xi[:-1]) / 2 * np.diff(q)])
