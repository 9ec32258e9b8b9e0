"""How fast the entropy of each string travels: all that the quasi-particle picture needs.

A distribution gives the share of a string's entropy at each speed |v| = fraction × its largest.
A speed between two fractions is split between them so that the mean is kept.
"""

import numpy as np
from numpy.polynomial import polynomial

from nestedquench.model import Array
from nestedquench.observables.axis import Axis

# Dense at both ends: entropy piles up at the largest speed, and the slowest rules late times.
SPEED_FRACTIONS = np.sin(np.linspace(0, np.pi / 2, 1537)) ** 4


def max_velocity(axis: Axis, velocity: Array, rho_total: Array) -> Array:
    """max |v| of each string, from a polynomial through the points around the highest one."""
    rho_total = rho_total[..., axis.standard]
    speed = np.abs(velocity[..., axis.standard])
    # Far tails hold no states to speak of, and there a truncation distorts v.
    populated = rho_total > 1e-5 * rho_total.max(axis=-1, keepdims=True)
    offsets = np.arange(-4, 5)
    peak = np.argmax(speed * populated, axis=-1, keepdims=True)
    around = np.take_along_axis(speed, np.clip(peak + offsets, 0, speed.shape[-1] - 1), axis=-1)
    through = np.linalg.inv(polynomial.polyvander(offsets, offsets.size - 1))
    between = polynomial.polyvander(np.linspace(-0.6, 0.6, 2001), offsets.size - 1)
    return (around @ (between @ through).T).max(axis=-1)


def speed_distribution(axis: Axis, entropy: Array, velocity: Array, fastest: Array) -> Array:
    """Of each string, from its even entropy density and odd velocity."""
    # Pair counts have kinks in λ, which only a fine quadrature resolves.
    t = np.arange(0.002, axis.t[-1], 0.004)
    mass = axis.spline(entropy[..., axis.standard] * axis.weights)(t)
    return binned(mass, np.abs(axis.spline(velocity)(t)), fastest)


def binned(mass: Array, speed: Array, fastest: Array) -> Array:
    """The distribution of point masses, which lie along the last axis."""
    bins = SPEED_FRACTIONS.size
    position = np.interp(_share(speed, fastest[..., None]), SPEED_FRACTIONS, np.arange(bins))
    lower = np.minimum(position.astype(int), bins - 2)
    mass = mass.clip(0)
    upper_mass = mass * (position - lower)
    index = (lower + bins * np.arange(fastest.size).reshape(*fastest.shape, 1)).ravel()
    counts = np.zeros(bins * fastest.size)
    counts += np.bincount(index, (mass - upper_mass).ravel(), bins * fastest.size)
    counts += np.bincount(index + 1, upper_mass.ravel(), bins * fastest.size)
    counts = counts.reshape(*fastest.shape, bins)
    return _share(counts, counts.sum(axis=-1, keepdims=True))


def _share(part: Array, whole: Array) -> Array:
    """part / whole, and 0 for an empty string."""
    return np.divide(part, whole, out=np.zeros_like(part), where=whole > 0)
