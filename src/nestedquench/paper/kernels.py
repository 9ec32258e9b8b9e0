"""Convolution with any even kernel on graded nodes, by product integration:

    (k ∗ f)(λ) = ∫_0^∞ [k(λ - μ) ± k(λ + μ)] f(μ) dμ        for even or odd f.

f is interpolated between the nodes, and constant past the last. The kernel may fall as slowly as
1/λ², and must be analytic within 1/2 of the real axis, as a_n, 𝒢₁ and 𝒢₂ are.
"""

from collections.abc import Callable

import numpy as np

from nestedquench.grids.base import Parity
from nestedquench.grids.lagrange import gauss_panels
from nestedquench.grids.nodes import Nodes
from nestedquench.model import Array, log_tanh_squared

# A panel holds this many nodes, or spans this ratio of a power law.
_NODES_PER_PANEL = 3
_PANEL_RATIO = 3.0


class Convolutions:
    """`matrices[parity][j] @ f` is k_j ∗ f, where `kernels(λ)` gives every k_j as [j, point]."""

    def __init__(self, nodes: Nodes, kernels: Callable[[Array], Array]) -> None:
        rows: dict[Parity, list[Array]] = {parity: [] for parity in Parity}
        singular = []
        for node in nodes.points:
            points, weights = _quadrature(nodes, node)
            direct, mirrored = kernels(node - points) * weights, kernels(node + points) * weights
            for parity, matrix in nodes.interpolation(points).items():
                rows[parity].append((direct + parity * mirrored) @ matrix)
            singular.append((direct + mirrored) @ log_tanh_squared(points))
        self.matrices = {parity: np.stack(rows[parity], axis=1) for parity in Parity}
        on_grid = self.matrices[Parity.EVEN] @ log_tanh_squared(nodes.points)
        self.singular_defect = np.transpose(singular) - on_grid
        """What the matrices miss of k_j ∗ ln tanh²(πλ/2), as [j, node]."""


def _quadrature(nodes: Nodes, node: float) -> tuple[Array, Array]:
    """Gauss panels on μ > 0 that resolve the grid, a logarithm at 0, and a kernel at the node."""
    # From the kernel's width out to where a tail 1/λ² holds no more than rounding.
    offsets = _geometric(0.5, 1e15)
    edges = np.concatenate(
        [
            [0.0],
            _geometric(1e-12, nodes.points[_NODES_PER_PANEL]),
            nodes.points[::-_NODES_PER_PANEL],
            node + np.concatenate([-offsets, [0.0], offsets]),
        ]
    )
    return gauss_panels(np.unique(edges[edges >= 0]), 12)


def _geometric(start: float, stop: float) -> Array:
    return np.exp(np.arange(np.log(start), np.log(stop), np.log(_PANEL_RATIO)))
