"""Site tensors A[physical, left, right] of the state Σ tr(A₁[s₁] A₂[s₂] …) |s₁ s₂ …⟩.

A cell is the tensors that repeat. Users give them with their legs in any order.
"""

import warnings
from collections.abc import Sequence
from itertools import permutations
from math import prod

import numpy as np
from numpy.typing import ArrayLike, NDArray

from nestedquench.errors import InputError
from nestedquench.model import MAX_COLOURS

Complex = NDArray[np.inexact]
Cell = tuple[Complex, ...]

LEGS = ("physical", "left", "right")
MAX_CELL = 64
# Of a state to solve, and of one to truncate first. Both cost χ³, and take minutes at the limit.
MAX_BOND, MAX_GIVEN_BOND = 64, 512
# Of all tensors together: 64 MB.
MAX_ENTRIES = 2**22


def pauli_tensor() -> Complex:
    """The paper's initial state: the three Pauli matrices."""
    return np.array([[[0, 1], [1, 0]], [[0, -1j], [1j, 0]], [[1, 0], [0, -1]]])


def checked_array(tensor: ArrayLike) -> Complex:
    """The array as complex numbers, if it can be one tensor or a stack of them."""
    try:
        array = np.asarray(tensor)
    except ValueError:
        raise InputError("the tensor is ragged: its matrices differ in shape") from None
    check_layout(array.shape, array.dtype)
    with np.errstate(all="ignore"):
        array = array.astype(complex)
    if not np.isfinite(array).all():
        raise InputError("the tensor contains NaN or infinite entries")
    if not array.any():
        raise InputError("the tensor is zero, so it describes no state")
    return array


def check_layout(shape: Sequence[int], dtype: np.dtype) -> None:
    """What can be told from the header of a file, before any data is read."""
    if dtype.hasobject:
        raise InputError(
            "the array holds pickled Python objects, which are never loaded; "
            "convert it with .astype(complex), or save each tensor as an array of its own"
        )
    if dtype.kind not in "biufc":
        raise InputError(f"the entries must be numbers, not {dtype}")
    if len(shape) not in (3, 4) or min(shape) < 1:
        raise InputError(
            f"the shape is {tuple(shape)}, but a tensor has three legs: {', '.join(LEGS)}"
        )
    if max(shape) > MAX_GIVEN_BOND:
        raise InputError(
            f"the bond dimension {max(shape)} is too large: the limit is {MAX_GIVEN_BOND}"
        )
    check_size(1, prod(shape))


def check_size(sites: int, entries: int) -> None:
    if not 1 <= sites <= MAX_CELL:
        raise InputError(f"a cell has 1 to {MAX_CELL} sites, not {sites}")
    if entries > MAX_ENTRIES:
        raise InputError(f"the tensors have {entries} entries, and the limit is {MAX_ENTRIES}")


def ordered_cell(
    arrays: Sequence[Complex], axes: Sequence[str] | None, colours: int | None, warn: bool = True
) -> Cell:
    """The tensors as [physical, left, right]. An array with a fourth axis holds several sites."""
    site = axes.index("site") if axes and "site" in axes else None
    if site is not None and any(array.ndim != 4 for array in arrays):
        raise InputError("axes: names a 'site', but a tensor has only three axes")
    tensors = [
        tensor
        for array in arrays
        for tensor in (np.moveaxis(array, site or 0, 0) if array.ndim == 4 else [array])
    ]
    check_size(len(tensors), sum(tensor.size for tensor in tensors))
    shapes = [tensor.shape for tensor in tensors]
    legs = [axis for axis in axes or _inferred_legs(shapes, colours, warn) if axis != "site"]
    if fault := _misfit(shapes, legs, colours):
        raise InputError(f"with the axes {_listed(legs)}, {fault}")
    return tuple(tensor.transpose([legs.index(leg) for leg in LEGS]) for tensor in tensors)


def of_order_one(array: Complex) -> Complex:
    """The array times a power of two, which rounds nothing and lets no square overflow."""
    _, exponent = np.frexp(max(np.abs(array.real).max(), np.abs(array.imag).max()))
    return np.ldexp(array.real, -exponent) + 1j * np.ldexp(array.imag, -exponent)


def _inferred_legs(shapes: list[tuple[int, ...]], colours: int | None, warn: bool) -> Sequence[str]:
    """Equal bonds cannot tell a state from its mirror image, so left comes first if it can."""
    fitting = [legs for legs in permutations(LEGS) if not _misfit(shapes, legs, colours)]
    fitting = [legs for legs in fitting if legs.index("left") < legs.index("right")] or fitting
    if len(fitting) <= 1:
        return fitting[0] if fitting else LEGS
    several = (
        f"the shape {', '.join(map(str, dict.fromkeys(shapes)))} does not tell which leg is the "
        f"physical one. Set 'axes' to {' or '.join(map(_listed, fitting))}"
    )
    if LEGS not in fitting:
        raise InputError(several)
    if warn:
        warnings.warn(f"{several}; the first is assumed", stacklevel=2)
    return LEGS


def _misfit(shapes: list[tuple[int, ...]], legs: Sequence[str], colours: int | None) -> str | None:
    """Why the tensors form no chain if they have this order of legs."""
    physical, left, right = ([shape[legs.index(leg)] for shape in shapes] for leg in LEGS)
    for site, shape in enumerate(shapes):
        tensor = f"tensor {site + 1} of shape {shape}"
        if not 2 <= physical[site] <= MAX_COLOURS or physical[site] != (colours or physical[0]):
            wanted = colours or (physical[0] if site else f"2 to {MAX_COLOURS}")
            return f"{tensor} has {physical[site]} colours, where {wanted} are needed"
        if right[site] != (following := left[(site + 1) % len(shapes)]):
            return f"{tensor} ends in a bond of {right[site]}, but the next begins with {following}"
    return None


def _listed(legs: Sequence[str]) -> str:
    return f"[{', '.join(legs)}]"
