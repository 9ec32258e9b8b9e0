"""Where profiles are reported: one axis for a state, whichever grid solved it."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from scipy.interpolate import BSpline, make_interp_spline

from nestedquench.grids.graded import graded_quadrature
from nestedquench.model import Array

_STEP = 0.06


@dataclass(frozen=True)
class Axis:
    """The standard points λ = core × sinh t up to ±reach, followed by any that the user chose.

    Largest velocities and entanglement always come from the standard points, so the user's
    choice changes nothing but where the profiles are reported.
    """

    core: float
    reach: float
    chosen: Array = field(default_factory=lambda: np.empty(0))

    @cached_property
    def t(self) -> Array:
        size = int(np.arcsinh(self.reach / self.core) / _STEP)
        return (np.arange(-size, size) + 0.5) * _STEP

    @cached_property
    def weights(self) -> Array:
        """The quadrature on the standard points."""
        half = graded_quadrature(self.core, _STEP, self.t.size // 2)[1] / 2
        return np.concatenate([half[::-1], half])

    @cached_property
    def points(self) -> Array:
        half = graded_quadrature(self.core, _STEP, self.t.size // 2)[0]
        return np.concatenate([-half[::-1], half, self.chosen])

    @property
    def standard(self) -> slice:
        return slice(self.t.size)

    @property
    def reported(self) -> slice:
        return slice(self.t.size, None) if self.chosen.size else self.standard

    def spline(self, profiles: Array) -> BSpline:
        """Profiles on `points`, as functions of t."""
        return make_interp_spline(self.t, profiles[..., self.standard], k=7, axis=-1)
