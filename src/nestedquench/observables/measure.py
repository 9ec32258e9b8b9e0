"""Densities, charges, entropy, velocities and quench action of one solution.

    D_n^r = n ∫ ρ_n^r,        Q_m = Σ_n ∫ ρ_n⁽¹⁾ c_{m,n},        S_YY = Σ_{r,n} ∫ s_n^r.

Integrals use the solver's own grid. Profiles are interpolated to the reporting axis.
"""

import numpy as np
from scipy.special import expit

from nestedquench import model
from nestedquench.grids import Parity
from nestedquench.model import Array
from nestedquench.observables.axis import Axis
from nestedquench.observables.speeds import max_velocity
from nestedquench.tba.saddle_point import softplus
from nestedquench.tba.solution import LOG_ETA_LIMIT, Solution

Values = dict[str, Array]


def measure(solution: Solution, axis: Axis, strings: int) -> Values:
    """All that can be extrapolated. Totals count every string, the rest only the first ones."""
    sizes, mirrored = np.unique(np.abs(axis.points), return_inverse=True)
    log_eta, rho_total, velocity = (p[..., mirrored] for p in profiles(solution, sizes, strings))
    velocity *= np.sign(axis.points)
    return integrals(solution, strings) | {
        "log_eta": log_eta,
        "rho_total": rho_total,
        "velocity": velocity,
        "max_velocity": max_velocity(axis, velocity, rho_total),
    }


def profiles(solution: Solution, rapidity: Array, strings: int) -> tuple[Array, Array, Array]:
    """ln η, ρ_t and v of the first strings, at ascending λ ≥ 0."""
    log_eta = solution.log_eta_at(rapidity, strings).clip(-LOG_ETA_LIMIT, LOG_ETA_LIMIT)
    rho_total = solution.grid.interpolate(solution.rho_total[:, :strings], Parity.EVEN, rapidity)
    flux = solution.grid.interpolate(solution.flux[:, :strings], Parity.ODD, rapidity)
    return log_eta, rho_total, velocity_of(flux, rho_total)


def entropy_density(log_eta: Array, rho_total: Array) -> Array:
    """s = ρ_t ln ρ_t - ρ ln ρ - ρ_h ln ρ_h, in a form that is safe where η is 0 or ∞."""
    size = np.abs(log_eta)
    return rho_total * (softplus(-size) + size * expit(-size)) * (size < LOG_ETA_LIMIT)


def filling(log_eta: Array) -> Array:
    """ϑ = ρ / ρ_t = 1 / (1 + η)."""
    return expit(-log_eta) * (log_eta < LOG_ETA_LIMIT)


def integrals(solution: Solution, strings: int) -> Values:
    nodes, weights = solution.grid.nodes, solution.grid.weights
    n = model.string_lengths(solution.n_eq)
    rho = solution.rho_total * filling(solution.log_eta)
    entropy = entropy_density(solution.log_eta, solution.rho_total)
    speed = np.abs(velocity_of(solution.flux, solution.rho_total))
    string_density, string_entropy = (n * rho) @ weights, entropy @ weights
    # ρ is even in λ and the odd charges are odd.
    charge = [
        0.0 if order % 2 else np.sum(rho[0] * model.bare_charge(order, n, nodes) @ weights)
        for order in model.CHARGE_ORDERS
    ]
    # g_n ∝ ±ln λ² at λ = 0, where the weights need their correction.
    at_zero = -(rho[..., :1] * (-1) ** n).sum() * solution.grid.weights_defect
    overlap = np.sum(rho * model.overlap_term(solution.n_eq, nodes) @ weights) + at_zero
    return {
        "string_density": string_density[:, :strings],
        "string_entropy": string_entropy[:, :strings],
        "particle_density": string_density.sum(axis=1),
        "charge": np.array(charge),
        "species_entropy": string_entropy.sum(axis=1),
        "species_slope": 2 * (entropy * speed @ weights).sum(axis=1),
        "overlap_integral": np.array(overlap),
    }


def velocity_of(flux: Array, rho_total: Array) -> Array:
    """v = flux / ρ_t on ascending λ ≥ 0, held constant once ρ_t nears its numerical noise."""
    # Far out ρ_t vanishes, so how far it dips below zero measures the ripples of the grid.
    ripples = -rho_total.min(axis=-1, keepdims=True, initial=0)
    peak = rho_total.max(axis=-1, keepdims=True)
    resolved = rho_total > np.clip(1e3 * ripples, 1e-9 * peak, 3e-2 * peak) + 1e-14
    last = np.maximum(np.logical_and.accumulate(resolved, axis=-1).sum(axis=-1, keepdims=True), 1)
    velocity = np.divide(flux, rho_total, out=np.zeros_like(flux), where=resolved)
    return np.take_along_axis(velocity, np.minimum(np.arange(flux.shape[-1]), last - 1), axis=-1)
