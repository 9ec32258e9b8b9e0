"""Any dataset as one that netCDF can hold, and back.

What netCDF holds as it is stays so, for every other reader. The rest is described in notes: JSON in
one attribute of the variable or of the file, which is there only where it is needed.
"""

import re
from collections.abc import Hashable, Mapping
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from nestedquench.errors import InputError
from nestedquench.io import tagged_json

_NOTES = "nestedquench_notes"
# netCDF allows 256 bytes and no slash. xarray lists the coordinates with spaces between them.
_LONGEST_NAME = 60
_NAME = re.compile(rf"[^\W_][\w.+-]{{0,{_LONGEST_NAME}}}")
# netCDF or xarray would act on these attributes, and not hand them back.
_RESERVED = {
    *("add_offset", "scale_factor", "missing_value", "least_significant_digit"),
    *("bounds", "calendar", "coordinates", "dtype", "CLASS", "NAME"),
    *("DIMENSION_LIST", "REFERENCE_LIST", _NOTES),
}


def pack(dataset: xr.Dataset, stamp: Mapping[str, Any]) -> xr.Dataset:
    """The file has the attributes of `stamp`, whether or not the dataset has."""
    stacked = {
        dim: list(index.names)
        for dim, index in dataset.indexes.items()
        if isinstance(index, pd.MultiIndex) and dim in dataset.dims
    }
    dataset = dataset.reset_index(list(stacked))
    names = _legal_names([*dataset.variables, *dataset.dims])
    dataset = _renamed(dataset, names)
    variables = {name: _pack_variable(name, data) for name, data in dataset.variables.items()}
    own = {
        key: dataset.attrs[key] for key in stamp if _is_stamp(dataset.attrs.get(key), stamp[key])
    }
    notes: dict[str, Any] = {
        "stacked": stacked,
        "names": {new: old for old, new in names.items()},
        "added": [key for key in stamp if key not in own],
    }
    attrs = _pack_attributes("the dataset", dataset.attrs, notes, hidden=notes["added"])
    return _rebuilt(dataset, variables, attrs | dict(stamp) | own)


def unpack(dataset: xr.Dataset) -> xr.Dataset:
    holders: list[Any] = [dataset, *dataset.variables.values()]
    if not any(_NOTES in holder.attrs for holder in holders):
        return dataset
    attrs, notes = _unpack_attributes(dataset.attrs)
    variables = {name: _unpack_variable(data) for name, data in dataset.variables.items()}
    dataset = _renamed(_rebuilt(dataset, variables, attrs), notes.get("names", {}))
    # Another program may have selected from the file, and written it with the notes.
    stacks = {
        dim: levels for dim, levels in notes.get("stacked", {}).items() if dim in dataset.dims
    }
    for dim, levels in stacks.items():
        index = pd.MultiIndex.from_arrays([dataset[level].values for level in levels], names=levels)
        coords = xr.Coordinates.from_pandas_multiindex(index, dim)
        labels = {level: dataset[level].attrs for level in levels}
        dataset = dataset.drop_vars(levels).assign_coords(coords)
        for level in levels:
            dataset[level].attrs = labels[level]
    return dataset


def _pack_variable(name: Hashable, variable: xr.Variable) -> xr.Variable:
    values, notes = variable.values, dict[str, Any]()
    if values.dtype == np.float16:
        values, notes = values.astype(np.float32), {"dtype": "float16"}
    elif values.dtype.kind in "mM":
        notes = {"time": True}
    elif values.dtype.kind in "OU" and not all(map(_is_text, values.flat)):
        texts = [_dumped(item, f"the variable {name!r}") for item in values.flat]
        values, notes = np.reshape(texts, values.shape), {"json": True}
    elif values.dtype.kind == "V" or values.dtype.char in "gG":
        raise InputError(f"the variable {name!r} has the type {values.dtype}, which netCDF lacks")
    hidden = ["units"] if "time" in notes else []
    attrs = _pack_attributes(repr(name), variable.attrs, notes, hidden)
    return xr.Variable(variable.dims, values, attrs)


def _unpack_variable(variable: xr.Variable) -> xr.Variable:
    attrs, notes = _unpack_attributes(variable.attrs)
    if "time" in notes:
        decoded = xr.decode_cf(xr.Dataset({"": variable}), decode_timedelta=True)[""]
        values, (attrs, _) = decoded.values, _unpack_attributes(decoded.attrs)
    elif "json" in notes:
        items = map(tagged_json.loads, variable.values.flat)
        values = np.fromiter(items, object, variable.size).reshape(variable.shape)
        if values.ndim == 1 and pd.api.types.infer_dtype(values) == "interval":
            values = pd.IntervalIndex(values)
    else:
        values = variable.values.astype(notes.get("dtype", variable.dtype), copy=False)
    return xr.Variable(variable.dims, values, attrs)


def _pack_attributes(
    owner: str, attrs: Mapping[Any, Any], notes: Mapping[str, Any], hidden: list[str]
) -> dict[Any, Any]:
    plain = {k: v for k, v in attrs.items() if k not in hidden and _is_plain_attribute(k, v)}
    others = {key: value for key, value in attrs.items() if key not in plain}
    for key, value in others.items():
        _dumped([key, value], f"the attribute {key!r} of {owner}")
    notes = {key: note for key, note in {**notes, "attributes": others}.items() if note}
    return plain | ({_NOTES: tagged_json.dumps(notes)} if notes else {})


def _unpack_attributes(attrs: Mapping[Any, Any]) -> tuple[dict[Any, Any], dict[str, Any]]:
    notes = tagged_json.loads(attrs.get(_NOTES, "{}"))
    plain = {k: v for k, v in attrs.items() if k != _NOTES and k not in notes.get("added", ())}
    return plain | notes.get("attributes", {}), notes


def _is_plain_attribute(key: Any, value: Any) -> bool:
    if not isinstance(key, str) or not _NAME.fullmatch(key) or key in _RESERVED:
        return False
    if isinstance(value, list | np.ndarray) and getattr(value, "ndim", 1) == 1:
        # netCDF does not tell a list of one from its entry.
        return len(value) > 1 and all(map(_is_number, value))
    return _is_text(value) or _is_number(value)


def _is_number(value: Any) -> bool:
    if type(value) is int:
        return abs(value) < 2**63
    is_time = isinstance(value, np.timedelta64)
    return isinstance(value, float | np.float32 | np.integer) and not is_time


def _is_text(value: Any) -> bool:
    return isinstance(value, str) and not re.search("[\0\ud800-\udfff]", value)


def _is_stamp(value: Any, model: Any) -> bool:
    """A release's own stamp is kept: any version as text, and any format up to this one."""
    return (
        _is_text(value) if _is_text(model) else _is_number(value) and value in range(1, model + 1)
    )


def _dumped(value: Any, what: str) -> str:
    try:
        return tagged_json.dumps(value)
    except (TypeError, RecursionError) as error:
        raise InputError(f"{what} cannot be saved: it holds {error}") from None


def _legal_names(names: list[Hashable]) -> dict[Hashable, str]:
    """A new name for each that needs one."""
    renamed: dict[Hashable, str] = {}
    for name in dict.fromkeys(names):
        if not isinstance(name, str) or not _NAME.fullmatch(name):
            new = re.sub(r"\W+", "_", str(name), flags=re.A).strip("_")[:_LONGEST_NAME] or "unnamed"
            while new in names or new in renamed.values():
                new += "_"
            renamed[name] = new
    return renamed


def _renamed(dataset: xr.Dataset, names: Mapping[Any, Any]) -> xr.Dataset:
    return dataset.rename({k: v for k, v in names.items() if k in dataset or k in dataset.dims})


def _rebuilt(like: xr.Dataset, variables: Mapping[Any, xr.Variable], attrs: Any) -> xr.Dataset:
    data = {name: variables[name] for name in like.data_vars}
    return xr.Dataset(data, {name: variables[name] for name in like.coords}, attrs)
