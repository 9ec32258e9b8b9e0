"""The two discretisations of the rapidity axis."""

from nestedquench.grids.base import Coupling, Grid, Parity, Solver
from nestedquench.grids.graded import GradedGrid
from nestedquench.grids.uniform import UniformGrid

__all__ = ["Coupling", "GradedGrid", "Grid", "Parity", "Solver", "UniformGrid"]
