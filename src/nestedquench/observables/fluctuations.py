"""The covariance and the Drude weight per site, of the energy and the colours:

    C_ab = Σ ∫ ρ (1 - ϑ) h_a h_b,        D_ab = Σ ∫ ρ (1 - ϑ) v² h_a h_b.

The dressed charge h_a is the derivative of ln η by the Lagrange multiplier of a. For the energy it
is -2π ρ_t. The multiplier of the particles of species r is the gap ln(w_r / w_{r+1}).
"""

import numpy as np

from nestedquench.grids.base import Parity
from nestedquench.model import Array
from nestedquench.observables.integrals import Values
from nestedquench.tba.limits import slopes_at_infinity
from nestedquench.tba.occupation import filling
from nestedquench.tba.saddle_point import SaddlePoint
from nestedquench.tba.solution import Solution


def fluctuations(solution: Solution, dressed: Array) -> Values:
    """Of some dressed charges, as [quantity, species, string, point]."""
    (grid, strings, _), (_, _, log_eta, rho_total, flux) = (
        solution.saddle.resolution,
        solution.profiles,
    )
    variance = rho_total * filling(log_eta) * filling(-log_eta)
    variance *= strings.weights[:, None] * grid.weights[Parity.EVEN]
    # Nothing is faster than the spinon's π, so more is noise over a vanishing density.
    speed = np.minimum(np.abs(flux) / np.maximum(rho_total, 1e-100), 2 * np.pi)
    rows = dressed.reshape(len(dressed), -1)
    return {
        "covariance": rows * variance.ravel() @ rows.T,
        "drude_weight": rows * (variance * speed**2).ravel() @ rows.T,
    }


def dressed_charges(solution: Solution) -> Array:
    """Of the energy, and of the colours by rank."""
    saddle, rho_total = solution.saddle, solution.profiles.rho_total
    drive, strings = saddle.drive, saddle.resolution.strings
    # Of D⁰ = 1, of each species, and of D^N = 0.
    particles = np.zeros((drive.colours + 1, *rho_total.shape))
    if drive.species:
        equations = SaddlePoint(saddle.resolution, drive, folded=False)
        slopes = slopes_at_infinity(tuple(drive.gaps), tuple(strings.lengths.flat))
        for r, slope in enumerate(slopes, 1):
            response = equations.response(saddle.log_eta[: drive.species], slope)
            particles[r, : drive.species] = response[:, : strings.size]
    return np.array([-2 * np.pi * rho_total, *-np.diff(particles, axis=0)])
