"""Site tensors A[physical, left, right] of the state Σ tr(A[s₁] … A[s_L]) |s₁ … s_L⟩."""

from pathlib import Path
from tokenize import TokenError

import numpy as np
from numpy.typing import ArrayLike, NDArray

from nestedquench.errors import InputError
from nestedquench.model import COLOURS

Complex = NDArray[np.inexact]
Cell = tuple[Complex, ...]

# The canonical gauge diagonalises a χ² × χ² matrix; the strings are out of reach well before.
MAX_BOND = 24


def pauli_tensor() -> Complex:
    """The paper's initial state: the three Pauli matrices."""
    return np.array([[[0, 1], [1, 0]], [[0, -1j], [1j, 0]], [[1, 0], [0, -1]]])


def read_tensor(path: str | Path) -> Complex:
    """The tensor in a .npy file. Its header is checked before any data is read."""
    try:
        shape, dtype = _read_header(Path(path))
        _check_layout(shape, dtype)
        try:
            tensor = np.load(path, allow_pickle=False)
        except ValueError:
            raise InputError("the file is truncated: it ends before its data does") from None
        return checked_tensor(tensor)
    except InputError as error:
        raise InputError(f"tensor file {path}: {error}") from None
    except OSError as error:
        raise InputError(f"tensor file {path} cannot be read: {error.strerror}") from None


def checked_tensor(tensor: ArrayLike) -> Complex:
    """The tensor as a complex array, if it can describe a state."""
    try:
        array = np.asarray(tensor)
    except ValueError:
        raise InputError("the tensor is ragged: its matrices differ in shape") from None
    _check_layout(array.shape, array.dtype)
    if not np.isfinite(array).all():
        raise InputError("the tensor contains NaN or infinite entries")
    if not array.any():
        raise InputError("the tensor is zero, so it describes no state")
    return array.astype(complex)


def of_order_one(array: Complex) -> Complex:
    """The array times a power of two, which rounds nothing and lets no square overflow."""
    _, exponent = np.frexp(max(np.abs(array.real).max(), np.abs(array.imag).max()))
    return np.ldexp(array.real, -exponent) + 1j * np.ldexp(array.imag, -exponent)


def _read_header(path: Path) -> tuple[tuple[int, ...], np.dtype]:
    if not path.is_file():
        raise InputError("it is not a regular file" if path.exists() else "it does not exist")
    npy = np.lib.format
    with path.open("rb") as file:
        if file.read(len(npy.MAGIC_PREFIX)) != npy.MAGIC_PREFIX:
            raise InputError(
                "it is not a .npy file; write it with numpy.save, not as text, .npz or a pickle"
            )
        file.seek(0)
        try:
            first_version = npy.read_magic(file) == (1, 0)
            read = npy.read_array_header_1_0 if first_version else npy.read_array_header_2_0
            shape, _, dtype = read(file)
        except (ValueError, TokenError):
            raise InputError("its header is truncated or damaged") from None
    return shape, dtype


def _check_layout(shape: tuple[int, ...], dtype: np.dtype) -> None:
    if dtype.hasobject:
        raise InputError(
            "the array holds pickled Python objects, which are never loaded; "
            "convert it with .astype(complex)"
        )
    if dtype.kind not in "biufc":
        raise InputError(f"the entries must be numbers, not {dtype}")
    if len(shape) != 3 or shape != (COLOURS, shape[1], shape[1]) or shape[1] < 1:
        raise InputError(
            f"the shape is {shape}, but must be (3, χ, χ), indexed [physical, left, right]"
            + _axis_order_hint(shape)
        )
    if shape[1] > MAX_BOND:
        raise InputError(f"the bond dimension {shape[1]} is too large: the limit is {MAX_BOND}")


def _axis_order_hint(shape: tuple[int, ...]) -> str:
    for axis in (1, 2):
        if len(shape) == 3 and shape[axis] == COLOURS and shape[0] == shape[3 - axis]:
            return f"; the axis order looks wrong: try numpy.moveaxis(tensor, {axis}, 0)"
    return ""
