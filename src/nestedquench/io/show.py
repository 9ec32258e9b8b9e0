"""A result file as text."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr

from nestedquench.errors import InputError
from nestedquench.io.storage import load, load_table

# A variable with more values than this is listed by its dimensions and range only.
_MOST_VALUES = 32
_COMPANIONS = {"error": "_error", "exact": "_exact"}


def describe(path: Path) -> str:
    if path.suffix.lower() == ".csv":
        return _csv(path)
    ds = load(path)
    companions = {f"{name}{suffix}" for name in ds for suffix in _COMPANIONS.values()}
    names = sorted((str(name) for name in ds if name not in companions), key=lambda n: ds[n].size)
    lines = [f"{key}: {value}" for key, value in ds.attrs.items()]
    # The table has the first strings, and of a convergence study the largest settings.
    largest = {axis: [-1] for axis in ("cutoff", "n_eq", "n_points") if "n_points" in ds.dims}
    part = ds.isel({"string": slice(_MOST_VALUES // 2), **largest}, missing_dims="ignore")
    rows = [row for name in names if part[name].size <= _MOST_VALUES for row in _rows(part, name)]
    if rows:
        table = pd.DataFrame(rows).fillna("").set_index("observable").rename_axis(None)
        lines += ["", table[[c for c in ("value", *_COMPANIONS) if c in table]].to_string()]
    arrays = [ds[name] for name in names if ds[name].size > min(part[name].size, _MOST_VALUES)]
    if arrays:
        lines += ["", "arrays, to open with xarray:"]
    for array in arrays:
        shape = ", ".join(f"{dim}: {size}" for dim, size in array.sizes.items())
        span = " to ".join(_text(end.item(), 4) for end in (array.min(), array.max()))
        lines.append(f"  {array.name} ({shape}), from {span}: {array.attrs.get('long_name', '')}")
    return "\n".join(lines)


def _csv(path: Path) -> str:
    table = load_table(path)
    if "passed" not in table and "relative_density_error" not in table:
        raise InputError(f"{path} is a table, but not a result of nestedquench")
    return table.to_string(index=False)


def _rows(ds: xr.Dataset, name: str) -> Iterator[dict[str, str]]:
    data = ds[name]
    for index in np.ndindex(data.shape):
        where = dict(zip(data.dims, index, strict=True))
        labels = ", ".join(f"{dim}={ds[dim].to_numpy()[i]}" for dim, i in where.items())
        row = {
            "observable": f"{name}[{labels}]" if labels else name,
            "value": _text(data[index].item(), 10),
        }
        for column, suffix in _COMPANIONS.items():
            if name + suffix in ds:
                value = ds[name + suffix].isel(where, missing_dims="ignore").item()
                row[column] = _text(value, 2 if column == "error" else 10)
        yield row


def _text(value: object, digits: int) -> str:
    return f"{value:.{digits}g}" if isinstance(value, float) else str(value)
