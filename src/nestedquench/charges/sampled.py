"""⟨P₋⟩ at every rapidity, from a rational function through its values at a few.

X is analytic for |Im λ| ≤ 1/2, so a rational function that fits it on the edges of that strip
holds inside. The samples lie at λ = t sinh x + i/2, and are added until the fit no longer changes.
"""

import warnings
from collections.abc import Callable
from functools import cached_property
from itertools import count
from math import log10

import numpy as np
from scipy.interpolate import AAA

from nestedquench.charges.eigenvector import Eigenvector, too_singular
from nestedquench.charges.lax import lax_parameter
from nestedquench.io.progress import progress
from nestedquench.model import Complex

# The x of the first samples, with their mirror images. The system is singular at λ = ∞, and its
# condition number grows as λ², so they end at λ = 74 t.
_FIRST_SAMPLES = (0, 0.3, 0.7, 1.5, 3, 5)
_MOST_SAMPLES = 200
# Fits are compared at this many points between two samples. The middle one may become a sample.
_PROBES = 7
# This many new samples in a row must leave the fit as it was.
_CONFIRMATIONS = 2
# In units of the noise: the residual of a sample, how closely the fit follows the samples, and the
# change that counts as none. The error of a fit can be some times its last change.
_RESIDUAL, _FIT, _CHANGE = 1e-3, 1e-2, 1e-1


class Sampled:
    """⟨P₋⟩ as a function of z, for a rectangle with t = (m + r)/2.

    Its error is below `noise` cosh x. X has the further factor a_2t(λ), which falls as 1/cosh² x.
    The first call takes about `seconds` and `megabytes`; later ones are cheap. `is_real` says that
    the tensors are real, so that X is even and half the samples are enough.
    """

    def __init__(self, eigenvector: Eigenvector, t: float, noise: float, is_real: bool) -> None:
        self._eigenvector, self._t, self._is_real = eigenvector, t, is_real
        self.noise, self._residual = noise, _RESIDUAL * noise
        self.megabytes = eigenvector.megabytes
        # A fit to measurements.
        digits = -log10(self._residual)
        samples = (1.1 if is_real else 2.7) * digits
        self.seconds = 0.05 + samples * digits * eigenvector.seconds_per_digit

    def __call__(self, z: Complex) -> Complex:
        return self._fit(z)

    @cached_property
    def _fit(self) -> Callable[[Complex], Complex]:
        """Return the fit. Each new sample halves the interval where the last two differ most."""
        values: dict[float, complex] = {}
        is_even = self._is_real

        def add(x: float) -> None:
            """Sample the charge at x, and by symmetry at -x, unless that is done."""
            if x not in values:
                z = complex(self._z(np.array(x)))
                # A residual does more harm at large λ, where the system is nearly singular.
                values[x] = self._eigenvector.mean_projector(z, self._residual / np.cosh(x))
            if is_even:
                values[-x] = values[x].conjugate()

        for x in progress(_FIRST_SAMPLES, "first rapidities of a string charge"):
            add(x)
            add(-x)
            # Complex tensors may have an even X too, which the first pair of samples shows.
            if len(values) == 3:
                is_even = abs(values[x] - values[-x].conjugate()) < 10 * self._residual
        fit, hits = self._fitted(values), 0
        before = self._fitted({x: f for x, f in values.items() if abs(x) != _FIRST_SAMPLES[2]})
        for _ in progress(count(), "further rapidities of a string charge"):
            known = np.sort(list(values))
            between = np.linspace(known[:-1], known[1:], _PROBES + 2)[1:-1]
            z, weight = self._z(between), 1 / np.cosh(between)
            # A wide interval is the likelier to hide something that both fits miss.
            doubt = (np.abs(fit(z) - before(z)) * weight + self._residual) * np.diff(known)
            add(between[_PROBES // 2, np.argmax(doubt.max(axis=0))])
            before, fit = fit, self._fitted(values)
            change = (np.abs(fit(z) - before(z)) * weight).max()
            hits = hits + 1 if change < _CHANGE * self.noise else 0
            if hits == _CONFIRMATIONS:
                break
            if len(values) > _MOST_SAMPLES:
                raise too_singular(f"{len(values)} rapidities leave an error of {change:.1e}")
        # A pole deep inside the strip is spurious: the samples hardly feel it, but real λ do.
        poles, residues = fit.poles(), fit.residues()
        inside = self._t * np.abs(1 - np.abs(poles) ** 2) < np.abs(1 - poles) ** 2 / 4  # |Im λ| < ¼
        return lambda z: fit(z) - (residues[inside] / (z[..., None] - poles[inside])).sum(axis=-1)

    def _z(self, x: Complex) -> Complex:
        """Return the z of the points x on the upper edge of the strip."""
        return lax_parameter(self._t * np.sinh(x) + 0.5j, self._t)

    def _fitted(self, values: dict[float, complex]) -> AAA:
        """Return a rational function of z through these samples, and their images at λ̄."""
        z, f = self._z(np.array(list(values))), np.array(list(values.values()))
        # With few samples AAA warns that it has not converged; new samples test that here.
        with warnings.catch_warnings(action="ignore", category=RuntimeWarning):
            return AAA(
                np.append(z, 1 / z.conj()),
                np.append(f, f.conj()),
                rtol=_FIT * self.noise / np.abs(f).max(),
                max_terms=len(z),
                clean_up=False,
            )
