"""Any matrix product state: its charges and the first strings of its steady state."""

from nestedquench.mps.state import MatrixProductState
from nestedquench.mps.tensors import pauli_tensor, read_tensor

__all__ = ["MatrixProductState", "pauli_tensor", "read_tensor"]
