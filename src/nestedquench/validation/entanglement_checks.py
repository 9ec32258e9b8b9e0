"""The stored entanglement curves against the paper's integrals, summed over the stored profiles.

The curves come from the distributions of speeds. These sums never see those.
"""

from collections.abc import Iterator

import numpy as np
import xarray as xr
from scipy.interpolate import CubicSpline

from nestedquench.model import Array
from nestedquench.validation.check import Check

# Every so many stored times are checked, with this many samples between two rapidities.
_EVERY, _SAMPLES = 25, 16
# Those samples miss the kinks of the integrands by this much, times the distance.
_QUADRATURE = 1e-6


def entanglement_checks(curves: xr.Dataset, ds: xr.Dataset) -> Iterator[Check]:
    nodes = np.arange(ds.sizes["rapidity"])
    between = np.arange(0, nodes[-1], 1 / _SAMPLES)
    mass = CubicSpline(nodes, ds["entropy_density"] * ds["weight"], axis=-1)(between) / _SAMPLES
    speed = np.abs(CubicSpline(nodes, ds["velocity"], axis=-1)(between))
    # In the paper's scaled time 2 v_max t / ℓ, a pair is this many lengths ℓ wide.
    speed /= float(ds["max_velocity"].max()) or 1
    # What lies past the last rapidity is too slow to count for more than its share.
    outside = float(np.abs(ds["string_entropy"] - mass.sum(axis=-1)).max())
    # The strings past the reported ones are slower than the last of those.
    longer = max(float(ds["species_entropy"].sum() - ds["string_entropy"].sum()), 0)
    slow = speed[:, -2:].max()

    def compared(
        label: str, stored: xr.Dataset, name: str, time: Array, d: float | None
    ) -> Iterator[Check]:
        """An interval if d is None, and else two at that distance."""
        rising = (slow * time - (d or 0)).clip(0, 1)
        counts = (
            np.minimum(speed * t, 1) if d is None else (1 - np.abs(speed * t - d - 1)).clip(0)
            for t in time
        )
        summed = np.array([(mass * count).sum(axis=-1) for count in counts])
        allowed = _QUADRATURE * (3 + (d or 0)) + outside
        yield _worst(f"{label} of each string", stored[f"{name}_by_string"], summed, allowed)
        least = summed.sum(axis=(1, 2))
        nearest = np.clip(stored[name].to_numpy(), least, least + longer * rising)
        yield _worst(f"{label} in total", stored[name], nearest, 2 * allowed)

    part = curves.isel(scaled_time=slice(None, None, _EVERY), sample=slice(None, None, _EVERY))
    yield from compared("S(t)", part, "entanglement_entropy", part["scaled_time"].to_numpy(), None)
    for d in part["distance_ratio"].to_numpy():
        one = part.sel(distance_ratio=d)
        yield from compared(
            f"I(t) at d = {d:g} l", one, "mutual_information", one["sample_time"].to_numpy(), d
        )


def _worst(label: str, stored: xr.DataArray, summed: Array, allowed: float) -> Check:
    # argmax takes a NaN for the largest, so that it fails.
    worst = np.argmax(np.abs(stored.to_numpy() - summed))
    return Check(
        f"{label}, worst point", stored.to_numpy().flat[worst], summed.flat[worst], allowed
    )
