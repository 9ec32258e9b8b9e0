"""The far tails of profiles that were extrapolated in N_eq.

A truncation N bends every profile at λ ~ N, so past λ ≈ N/7 the extrapolation fails point by
point, though its integral holds. From there string n looks like one pole at λ = ±i(n/2 + 1):

    ln(η / η_∞) ∝ 1 / X,     v ∝ λ / X^p,     ρ_t ∝ 1 / X^q,     X = λ² + (n/2 + 1)².
"""

import numpy as np
from numpy.typing import NDArray

from nestedquench import model
from nestedquench.observables.axis import Axis
from nestedquench.observables.measure import Values


def with_tails(axis: Axis, values: Values, n_eq: int) -> Values:
    """Continue the profiles. p ≈ 1 keeps the slope of v, and 1 ≲ q ≲ 2 the integral of ρ_t."""
    edge, far = _split(axis, n_eq)
    log_eta, rho_total, velocity = (values[k].copy() for k in ("log_eta", "rho_total", "velocity"))
    x = axis.points**2 + (model.string_lengths(rho_total.shape[1]) / 2 + 1) ** 2
    falling = x[:, edge, None] / x[:, far]

    at_infinity = log_eta[..., :1]
    log_eta[..., far] = at_infinity + (log_eta[..., edge, None] - at_infinity) * falling

    inner, outer = (velocity[..., i, None] / axis.points[i] for i in (edge - 2, edge))
    drop = np.divide(inner, outer, out=np.ones_like(outer), where=inner * outer > 0)
    p = (np.log(drop) / np.log(x[:, edge] / x[:, edge - 2])[:, None]).clip(0.75, 1.25)
    velocity[..., far] = outer * axis.points[far] * falling**p

    weights = np.pad(axis.weights, (0, axis.chosen.size))[far]
    at_edge, integral = rho_total[..., edge, None], rho_total[..., far] @ weights
    q = np.full_like(at_edge, 2.5)
    for change in 2.0 ** -np.arange(30):
        too_heavy = at_edge * falling**q @ weights > integral
        q += np.where(too_heavy[..., None], change, -change)
    rho_total[..., far] = at_edge * falling**q
    return values | {"log_eta": log_eta, "rho_total": rho_total, "velocity": velocity}


def with_uneven_tails(axis: Axis, values: Values, n_eq: int) -> Values:
    """The same for profiles without parity. Their asymmetry falls as 1/λ, and v keeps its drift."""
    edge, far = _split(axis, n_eq)
    symmetric, asymmetry = dict(values), {}
    for name, parity in (("log_eta", 1), ("rho_total", 1), ("velocity", -1)):
        standard = values[name][..., axis.standard]
        uneven = (standard - parity * standard[..., ::-1]) / 2
        symmetric[name] = values[name].copy()
        symmetric[name][..., axis.standard] -= uneven
        asymmetry[name] = uneven[..., edge, None]
    tails = with_tails(axis, symmetric, n_eq)
    ratio = axis.points[edge] / axis.points[far]
    at_edge = symmetric["rho_total"][..., edge, None]
    tilt = np.divide(asymmetry["rho_total"], at_edge, out=np.zeros_like(at_edge), where=at_edge > 0)
    result = values | {name: values[name].copy() for name in asymmetry}
    result["log_eta"][..., far] = tails["log_eta"][..., far] + asymmetry["log_eta"] * ratio
    result["rho_total"][..., far] = tails["rho_total"][..., far] * (1 + tilt * ratio)
    result["velocity"][..., far] = tails["velocity"][..., far] + asymmetry["velocity"]
    return result


def tail_errors(axis: Axis, values: Values, errors: Values, n_eq: int) -> Values:
    """The continuation is a model: allow it a third of the slowest tail that is possible."""
    edge, far = _split(axis, n_eq)
    ratio = axis.points[edge] / np.abs(axis.points[far])
    eta_at_infinity = errors["eta"][..., :1]
    errors = {name: error.copy() for name, error in errors.items()}
    for name in ("eta", "rho", "rho_hole", "rho_total", "entropy_density", "velocity"):
        profile = np.nan_to_num(values[name], posinf=0)
        tail = np.abs(profile[..., edge] - (profile[..., 0] if name == "eta" else 0))
        at_edge = tail / 3 + errors[name][..., edge]
        errors[name][..., far] = at_edge[..., None] * ratio ** (0.5 if name == "velocity" else 2)
    errors["eta"][..., far] += eta_at_infinity
    return errors


def _split(axis: Axis, n_eq: int) -> tuple[int, NDArray[np.intp]]:
    """The last standard point that the extrapolation resolves, and which points lie past it."""
    edge = int(np.searchsorted(axis.points[axis.standard], n_eq / 7)) - 1
    return edge, np.flatnonzero(np.abs(axis.points) > axis.points[edge])
