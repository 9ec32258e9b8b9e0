"""Result files: plain netCDF-4 that says what it is and which format it has."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from importlib.metadata import version
from pathlib import Path
from typing import Any

import pandas as pd
import xarray as xr

from nestedquench.errors import InputError
from nestedquench.io.files import atomic_path, write_text

FORMAT_VERSION = 1


def stamped(dataset: xr.Dataset, title: str) -> xr.Dataset:
    return dataset.assign_attrs(
        title=title,
        references="Mestyan, Bertini, Piroli and Calabrese, arXiv:1705.00851",
        nestedquench_version=version("nestedquench"),
        format_version=FORMAT_VERSION,
    )


def save(dataset: xr.Dataset, path: str | Path) -> None:
    """Write a result atomically: a failure, or a reader of the old file, damages nothing."""
    if not isinstance(dataset, xr.Dataset):
        raise InputError(f"save takes a Dataset, not {type(dataset)}; an array has .to_netcdf()")
    # The checksum turns a damaged block into an error where it would give wrong numbers.
    packed = {"zlib": True, "complevel": 1, "fletcher32": True}
    encoding = {name: packed for name, data in dataset.data_vars.items() if data.ndim > 1}
    with atomic_path(path) as temporary:
        # HDF5 misreports why it cannot create a file.
        temporary.touch()
        try:
            dataset.drop_encoding().to_netcdf(temporary, engine="netcdf4", encoding=encoding)
        except (OSError, RuntimeError) as error:
            raise OSError(f"could not write {path}: is the disk or the quota full?") from error


def load(path: str | Path) -> xr.Dataset:
    """Read a result of any release up to this one into memory."""
    with open_result(path) as dataset:
        return dataset.load()


@contextmanager
def open_result(path: str | Path) -> Iterator[xr.Dataset]:
    """A result whose variables are read only when they are used."""
    try:
        with Path(path).open("rb") as file:
            signature = file.read(4)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None
    if not signature.startswith((b"\x89HDF", b"CDF")):
        raise InputError(f"{path} is {'not a netCDF file' if signature else 'empty'}")
    try:
        with xr.open_dataset(path, engine="netcdf4", decode_times=False) as dataset:
            _check_format(dataset, path)
            yield dataset
    except (OSError, RuntimeError):
        raise InputError(
            f"{path} is truncated or damaged: delete it and compute it again"
        ) from None


def _check_format(dataset: xr.Dataset, path: str | Path) -> None:
    if not {"nestedquench_version", "format_version"} <= dataset.attrs.keys():
        raise InputError(f"{path} is a netCDF file, but not a result of nestedquench")
    if dataset.attrs["format_version"] not in range(1, FORMAT_VERSION + 1):
        raise InputError(
            f"{path} has format_version {dataset.attrs['format_version']}, and this release reads "
            f"up to {FORMAT_VERSION}: upgrade nestedquench"
        )


def save_table(rows: Iterable[Mapping[str, Any]], path: str | Path) -> None:
    write_text(path, pd.DataFrame(list(rows)).to_csv(index=False))


def load_table(path: str | Path) -> pd.DataFrame:
    try:
        whole = Path(path).read_bytes().endswith(b"\n")
        # A state may be named "nan" or "123".
        table = pd.read_csv(path, converters={"state": str})
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None
    except ValueError:
        raise InputError(f"{path} is not a table in CSV format") from None
    if not whole:
        raise InputError(f"{path} ends within a line: it is truncated")
    return table
