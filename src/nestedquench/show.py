"""A result file as text."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr

from nestedquench.storage import load, load_table

# A variable with more values than this is listed by its dimensions only.
_MOST_VALUES = 32
_COMPANIONS = {"error": "_error", "exact": "_exact"}


def describe(path: Path) -> str:
    if path.suffix.lower() == ".csv":
        return load_table(path).to_string(index=False)
    ds = load(path)
    companions = {f"{name}{suffix}" for name in ds for suffix in _COMPANIONS.values()}
    names = sorted((str(name) for name in ds if name not in companions), key=lambda n: ds[n].size)
    lines = [f"{key}: {value}" for key, value in ds.attrs.items()]
    rows = [row for name in names if ds[name].size <= _MOST_VALUES for row in _rows(ds, name)]
    if rows:
        table = pd.DataFrame(rows).fillna("").set_index("observable").rename_axis(None)
        lines += ["", table[[c for c in ("value", *_COMPANIONS) if c in table]].to_string()]
    arrays = [ds[name] for name in names if ds[name].size > _MOST_VALUES]
    if arrays:
        lines += ["", "arrays, to open with xarray:"]
    for array in arrays:
        shape = ", ".join(f"{dim}: {size}" for dim, size in array.sizes.items())
        lines.append(f"  {array.name} ({shape}): {array.attrs.get('long_name', '')}")
    return "\n".join(lines)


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
