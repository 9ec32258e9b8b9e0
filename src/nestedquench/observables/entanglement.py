"""Entanglement in the quasi-particle picture (sections V B and V C).

    S_ℓ(t) = Σ_{r,n} ∫ s_n^r(λ) min(2|v_n^r(λ)| t, ℓ),        I(t) = 2 S_{d+ℓ} - S_d - S_{d+2ℓ}.

The second is the paper's triangular window, written with the first. Both hold for large ℓ, d and
t, and only for a pure state made of pairs (λ, -λ): an integrable one.
"""

from typing import Literal

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from nestedquench.errors import InputError
from nestedquench.model import Array

By = Literal["species", "string"] | None


def entanglement_entropy(
    steady_state: xr.Dataset, length: float, times: ArrayLike, by: By = None
) -> xr.DataArray:
    """S_ℓ(t) of an interval of `length` sites, along the dimension `time`.

    by="species" gives the share of each species, which add up to the total. by="string" gives
    that of each species and reported string; it leaves out the strings past those.
    """
    length = _size("length", length)
    entropy = _pairs_cut(steady_state, {length: 1}, times, by)
    return entropy.rename("entanglement_entropy").assign_attrs(
        long_name="entanglement entropy of an interval", units="1", length=length
    )


def mutual_information(
    steady_state: xr.Dataset, length: float, distance: float, times: ArrayLike, by: By = None
) -> xr.DataArray:
    """I(t) of two intervals of `length` sites, `distance` sites apart. `by` as for the entropy."""
    length, distance = _size("length", length), _size("distance", distance, zero=True)
    intervals = {distance + length: 2, distance: -1, distance + 2 * length: -1}
    # Rounding may leave -1e-16 where the three terms cancel.
    information = _pairs_cut(steady_state, intervals, times, by).clip(min=0)
    return information.rename("mutual_information").assign_attrs(
        long_name="mutual information of two intervals", units="1", length=length, distance=distance
    )


def _pairs_cut(
    steady_state: xr.Dataset, intervals: dict[float, int], times: ArrayLike, by: By
) -> xr.DataArray:
    """Σ factor × S_ℓ(t) over the intervals {ℓ: factor}."""
    if by not in (None, "species", "string"):
        raise InputError(f'by: must be None, "species" or "string", not {by!r}')
    _check_pairs(steady_state)
    ds = steady_state.transpose("species", "string", ...)
    time = _times(times)
    fractions = ds["speed_fraction"].to_numpy()

    def curves(entropy: xr.DataArray, fastest: xr.DataArray, shares: xr.DataArray) -> Array:
        """As [time, …]."""
        masses = (entropy * shares).to_numpy().reshape(-1, fractions.size)
        columns = [
            sum(
                factor * _cut(mass, speed * fractions, size, time)
                for size, factor in intervals.items()
            )
            for mass, speed in zip(masses, fastest.to_numpy().flat, strict=True)
        ]
        return np.array(columns).T.reshape(time.size, *entropy.shape)

    result = xr.DataArray(
        curves(ds["string_entropy"], ds["max_velocity"], ds["speed_distribution"]),
        coords={
            "time": ("time", time, {"long_name": "time since the quench", "units": "1"}),
            "species": ds["species"],
            "string": ds["string"],
        },
    )
    if by == "string":
        return result
    result = result.sum("string")
    if "remainder_entropy" in ds:
        result += curves(
            ds["remainder_entropy"], ds["remainder_max_velocity"], ds["remainder_distribution"]
        )
    return result if by else result.sum("species")


def _check_pairs(ds: xr.Dataset) -> None:
    if not isinstance(ds, xr.Dataset):
        raise InputError(f"steady_state: must be a Dataset from solve or load, not {type(ds)}")
    if "speed_distribution" not in ds:
        reason = ds.attrs.get("no_entanglement", "this dataset is not a steady state")
        raise InputError(f"no entanglement dynamics: {reason}")
    if "species" not in ds.dims or ds.sizes.get("string") != ds.attrs["strings"]:
        raise InputError(
            'steady_state: is a selection. Pass it whole with by="string", and select afterwards'
        )


def _cut(mass: Array, speed: Array, length: float, time: Array) -> Array:
    """Σ_j mass_j min(2 speed_j t, ℓ), for ascending speeds."""
    with np.errstate(over="ignore"):
        threshold = np.divide(length / 2, time, out=np.full(time.size, np.inf), where=time > 0)
    slow = np.searchsorted(speed, threshold)
    slope = np.concatenate([[0], np.cumsum(2 * mass * speed)])
    saturated = np.concatenate([np.cumsum(mass[::-1])[::-1], [0]])
    return slope[slow] * time + saturated[slow] * length


def _size(name: str, value: float, zero: bool = False) -> float:
    if isinstance(value, int | float | np.number) and 0 <= value < np.inf and (zero or value > 0):
        return float(value)
    raise InputError(
        f"{name}: must be a {'non-negative' if zero else 'positive'} number, not {value!r}"
    )


def _times(times: ArrayLike) -> Array:
    try:
        time = np.atleast_1d(np.asarray(times, dtype=float))
    except (TypeError, ValueError):
        raise InputError(f"times: must be numbers, not {times!r}") from None
    if time.ndim > 1 or not np.all((time >= 0) & np.isfinite(time)):
        raise InputError("times: must be a flat list of finite numbers, none of them negative")
    return time
