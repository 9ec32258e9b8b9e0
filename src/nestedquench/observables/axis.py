"""Where profiles are reported: one axis for all states, whichever grid solved them."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from nestedquench.grids.base import Parity
from nestedquench.grids.nodes import Cluster, Nodes
from nestedquench.grids.whole_line import mirrored
from nestedquench.model import Array

NODES = Nodes(step=0.06, reach=2000, clusters=(Cluster(0, width=1e-9, extent=0.5, size=80),))


@dataclass(frozen=True)
class Axis:
    """The standard points up to ±reach, followed by any that the user chose.

    The user's choice changes nothing but where the profiles are reported.
    """

    chosen: Array = field(default_factory=lambda: np.empty(0))
    reach: float = np.inf

    @cached_property
    def positive(self) -> Array:
        return NODES.points[NODES.points < self.reach]

    @cached_property
    def points(self) -> Array:
        return np.concatenate([mirrored(self.positive, Parity.ODD), self.chosen])

    @cached_property
    def weights(self) -> Array:
        """The quadrature on the standard points."""
        return mirrored(NODES.weights[: self.positive.size] / 2, Parity.EVEN)

    @property
    def standard(self) -> slice:
        return slice(self.weights.size)

    @property
    def reported(self) -> slice:
        return slice(self.weights.size, None) if self.chosen.size else self.standard
