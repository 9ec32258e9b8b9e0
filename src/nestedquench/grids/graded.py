"""The graded grid. Smooth functions have their values on one set of nodes, and the points are that
set with further clusters: at the logarithm of a driving term, or at the edges of a Fermi sea.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache

import numpy as np
from scipy import linalg

from nestedquench.grids.base import Parity, half_line_weights
from nestedquench.grids.lagrange import gauss_panels
from nestedquench.grids.nodes import Cluster, Nodes
from nestedquench.model import Array, kernel_s, log_tanh_squared

# s(λ) is below rounding past this distance.
_KERNEL_RANGE = 12.0
# On fine nodes s∗ wipes out many waves, which then share the eigenvalue 1 of the curvature. This
# much of a fourth difference parts them, so that the preconditioner has a sound basis.
_PARTING = 1e-4


class GradedGrid:
    def __init__(self, nodes: Nodes, clusters: tuple[Cluster, ...] = ()) -> None:
        self.nodes, self.fine = nodes, replace(nodes, clusters=nodes.clusters + clusters)
        self.points, self.weights = self.fine.points, half_line_weights(self.fine.weights)
        self.scales = nodes.points
        self.logarithm = log_tanh_squared(2 * self.points)
        self._refinement = nodes.interpolation(self.points)
        self._between = lru_cache(12)(lambda sizes: nodes.interpolation(np.frombuffer(sizes)))

        edge = _KERNEL_RANGE + max((c.centre for c in self.fine.clusters), default=0)
        near = int(np.searchsorted(nodes.points, edge))
        # Past the clusters the points are the nodes.
        far = np.arange(near - nodes.size, 0) + self.fine.size
        convolved, curved = self._convolved(nodes.points[:near]), self._curved(far)
        bend = np.diff(np.eye(nodes.size)[:near], 2, axis=0)
        self._convolution, self._curvature, self._modes = {}, {}, {}
        for parity in Parity:
            kept = (np.eye(self.fine.size)[far] - curved[parity]) / 2
            self._convolution[parity] = np.vstack([convolved[parity], kept])
            curvature = np.vstack([-2 * convolved[parity], curved[parity]])
            curvature = curvature @ self._refinement[parity]
            curvature[:near, :near] += np.eye(near)
            if parity is Parity.EVEN:
                # A constant has none, also after rounding.
                curvature -= np.diag(curvature.sum(axis=1))
            self._curvature[parity] = curvature
            self._modes[parity] = _diagonalised(
                curvature + _PARTING * bend.T @ bend, np.sqrt(nodes.weights)
            )

    def coefficients(self, function: Callable[[Array], Array], parity: Parity) -> Array:
        return function(self.nodes.points)

    def at_points(self, f: Array, parity: Parity) -> Array:
        return _applied(self._refinement[parity], f)

    def at(self, f: Array, parity: Parity, rapidity: Array) -> Array:
        sizes, places = np.unique(np.abs(rapidity, dtype=float), return_inverse=True)
        values = _applied(self._between(sizes.tobytes())[parity], f).take(places, axis=-1)
        return values if parity is Parity.EVEN else np.sign(rapidity) * values

    def convolve(self, g: Array, parity: Parity) -> Array:
        return _applied(self._convolution[parity], g)

    def curvature(self, f: Array, parity: Parity) -> Array:
        return _applied(self._curvature[parity], f)

    def spectrum(self, parity: Parity) -> Array:
        return self._modes[parity][0]

    def to_modes(self, f: Array, parity: Parity) -> Array:
        return _applied(self._modes[parity][1], f)

    def from_modes(self, modes: Array, parity: Parity) -> Array:
        return _applied(self._modes[parity][2], modes)

    def _convolved(self, rapidity: Array) -> dict[Parity, Array]:
        """s∗ at these λ, by panels that resolve both the kernel and the points."""
        end = rapidity[-1] + _KERNEL_RANGE
        # The interpolation passes from one polynomial to the next halfway between two points.
        halfway = self.fine.rapidity(np.arange(1.0, np.searchsorted(self.points, end)))
        edges = np.union1d(halfway, np.arange(0, end, 0.25))
        points, weights = gauss_panels(edges, 8)
        direct, mirrored = (kernel_s(rapidity[:, None] + s * points) * weights for s in (-1, 1))
        return {
            parity: (direct + parity * mirrored) @ matrix
            for parity, matrix in self.fine.interpolation(points).items()
        }

    def _curved(self, far: np.ndarray) -> dict[Parity, Array]:
        """1 - 2 s∗ at points where functions are much wider than s. It gets as small as 1e-22."""
        # Gauss's rule for the weight 2 s(λ), whose Jacobi matrix has the entries k/2.
        shifts, vectors = linalg.eigh_tridiagonal(np.zeros(10), np.arange(1, 10) / 2)
        # t(λ + shift) - t(λ) as an integral, since the difference would cancel.
        shares, weights = gauss_panels(np.array([0.0, 1.0]), 12)
        between = self.points[far, None, None] + shifts[:, None] * shares
        offsets = shifts * (self.fine.density(between) @ weights)
        rows = np.arange(far.size).repeat(shifts.size)
        factors = np.tile(-(vectors[0] ** 2), far.size)
        matrices = self.fine.combined(rows, far[rows], offsets.ravel(), factors)
        # The centre's weight is what makes a constant vanish.
        centre = np.arange(far.size), far
        for matrix in matrices.values():
            matrix[centre] = 0
        total = matrices[Parity.EVEN].sum(axis=1)
        for matrix in matrices.values():
            matrix[centre] = -total
        return matrices


def _applied(matrix: Array, f: Array) -> Array:
    """Along the last axis, as one product of matrices."""
    return (f.reshape(-1, f.shape[-1]) @ matrix.T).reshape(*f.shape[:-1], len(matrix))


def _diagonalised(matrix: Array, scale: Array) -> tuple[Array, Array, Array]:
    """Eigenvalues, and the matrices to and from modes. The scale makes the matrix nearly symmetric.

    Rounding may pair up close eigenvalues. Their real parts do for a preconditioner.
    """
    values, vectors = np.linalg.eig(scale[:, None] * matrix / scale)
    basis = np.where(values.imag < 0, vectors.imag, vectors.real)
    return np.abs(values.real), np.linalg.inv(basis) * scale, basis / scale[:, None]
