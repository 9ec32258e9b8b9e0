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
# The sum over those samples misses the kinks of the integrands by about 1e-6.
_QUADRATURE = 1e-5


def entanglement_checks(curves: xr.Dataset, ds: xr.Dataset) -> Iterator[Check]:
    nodes = np.arange(ds.sizes["rapidity"])
    between = np.arange(0, nodes[-1], 1 / _SAMPLES)
    mass = CubicSpline(nodes, ds["entropy_density"] * ds["weight"], axis=-1)(between) / _SAMPLES
    speed = np.abs(CubicSpline(nodes, ds["velocity"], axis=-1)(between))
    # In the paper's scaled time 2 v_max t / ℓ, a pair is this many lengths ℓ wide.
    speed /= float(ds["max_velocity"].max())
    # What lies past the last rapidity is too slow to count for more than its share.
    outside = float(np.abs(ds["string_entropy"] - mass.sum(axis=-1)).max())
    longer = ds["species_entropy"].sum() - ds["string_entropy"].sum()

    def compared(label: str, stored: xr.Dataset, name: str, pairs: list[Array]) -> Iterator[Check]:
        summed = np.array([(mass * count).sum(axis=-1) for count in pairs])
        yield _worst(
            f"{label} of each string", stored[f"{name}_by_string"], summed, _QUADRATURE + outside
        )
        # The longer strings add between nothing and all their entropy.
        half = abs(float(longer)) / 2
        yield _worst(
            f"{label} in total",
            stored[name],
            summed.sum(axis=(1, 2)) + half,
            half + 10 * _QUADRATURE + outside,
        )

    part = curves.isel(scaled_time=slice(None, None, _EVERY), sample=slice(None, None, _EVERY))
    pairs = [np.minimum(speed * time, 1) for time in part["scaled_time"].to_numpy()]
    yield from compared("S(t)", part, "entanglement_entropy", pairs)
    for d in part["distance_ratio"].to_numpy():
        one = part.sel(distance_ratio=d)
        pairs = [(1 - np.abs(speed * time - d - 1)).clip(0) for time in one["sample_time"].values]
        yield from compared(f"I(t) at d = {d:g} l", one, "mutual_information", pairs)


def _worst(label: str, stored: xr.DataArray, summed: Array, allowed: float) -> Check:
    # argmax takes a NaN for the largest, so that it fails.
    worst = np.argmax(np.abs(stored.to_numpy() - summed))
    return Check(
        f"{label}, worst point", stored.to_numpy().flat[worst], summed.flat[worst], allowed
    )
