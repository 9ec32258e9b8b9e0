import pickle

import numpy as np
import pytest

from nestedquench.errors import InputError
from nestedquench.states.tensors import pauli_tensor, read_tensor


@pytest.fixture
def path(tmp_path):
    return tmp_path / "tensor.npy"


@pytest.mark.parametrize("dtype", ["int8", "float32", ">f8", "complex128"])
def test_a_saved_tensor_comes_back(path, dtype):
    tensor = np.asfortranarray(np.arange(12).reshape(3, 2, 2).astype(dtype))
    np.save(path, tensor)
    assert np.array_equal(read_tensor(path), tensor)


@pytest.mark.parametrize(
    ("array", "cause"),
    [
        (np.ones((3, 2)), r"shape is \(3, 2\)"),
        (np.ones((2, 2, 2)), r"must be \(3, χ, χ\)"),
        (np.ones((3, 2, 4)), r"must be \(3, χ, χ\)"),
        (np.ones((3, 0, 0)), r"must be \(3, χ, χ\)"),
        (np.ones((2, 3, 2)), r"axis order.*moveaxis\(tensor, 1, 0\)"),
        (np.ones((2, 2, 3)), r"axis order.*moveaxis\(tensor, 2, 0\)"),
        (np.full((3, 2, 2), np.nan), "NaN"),
        (np.zeros((3, 2, 2)), "zero"),
        (np.full((3, 2, 2), "1"), "must be numbers"),
        (np.ones((3, 2, 2), object), "pickled"),
    ],
)
def test_a_bad_array_is_refused_with_the_cause(path, array, cause):
    np.save(path, array)
    with pytest.raises(InputError, match=f"tensor.npy: .*{cause}"):
        read_tensor(path)


def test_a_missing_file_and_a_folder(path):
    with pytest.raises(InputError, match="does not exist"):
        read_tensor(path)
    with pytest.raises(InputError, match="not a regular file"):
        read_tensor(path.parent)


@pytest.mark.parametrize("content", [b"", b"0 1\n1 0\n", pickle.dumps(pauli_tensor())])
def test_a_foreign_file(path, content):
    path.write_bytes(content)
    with pytest.raises(InputError, match=r"not a \.npy file"):
        read_tensor(path)


@pytest.mark.parametrize("length", [7, 40, -1])
def test_a_truncated_file(path, length):
    np.save(path, pauli_tensor())
    path.write_bytes(path.read_bytes()[:length])
    with pytest.raises(InputError, match="truncated"):
        read_tensor(path)


def test_a_huge_tensor_is_refused_by_its_header(path):
    header = {"descr": "<c16", "fortran_order": False, "shape": (3, 10**6, 10**6)}
    with path.open("wb") as file:
        np.lib.format.write_array_header_1_0(file, header)
    with pytest.raises(InputError, match="bond dimension 1000000 is too large"):
        read_tensor(path)
