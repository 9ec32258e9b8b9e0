"""What follows from measured or extrapolated values, so that the identities among them hold."""

from collections.abc import Iterable

import numpy as np
from scipy.ndimage import maximum_filter1d

from nestedquench.observables.axis import Axis
from nestedquench.observables.measure import Values, entropy_density, filling
from nestedquench.observables.speeds import speed_distribution
from nestedquench.states.state import State
from nestedquench.tba.solution import LOG_ETA_LIMIT


def derived(state: State, values: Values) -> Values:
    """The variables of a steady-state dataset."""
    values = dict(values)
    log_eta = values.pop("log_eta").clip(-LOG_ETA_LIMIT, LOG_ETA_LIMIT)
    # Far out, ρ_t is zero up to a rounding error of either sign.
    rho_total = values["rho_total"].clip(0)
    infinite = np.abs(log_eta) == LOG_ETA_LIMIT
    values |= {
        "eta": np.exp(np.where(infinite, np.copysign(np.inf, log_eta), log_eta)),
        "rho": rho_total * filling(log_eta),
        "rho_hole": rho_total * filling(-log_eta),
        "rho_total": rho_total,
        "entropy_density": entropy_density(log_eta, rho_total),
        "entropy": values["species_entropy"].sum(),
        "colour_density": state.colour_density(values["particle_density"]),
    }
    if state.no_entanglement:
        values.pop("species_slope", None)
    else:
        values["entanglement_slope"] = values["species_slope"].sum()
    if state.overlap_costs is None or state.drive is None:
        values.pop("overlap_integral", None)
        return values
    # S_QA = 2 S_Ψ₀ - S_YY / 2, with 2 S_Ψ₀ = ln 3 + ½ Σ ∫ ρ g for the paper's state.
    overlap = (
        state.overlap_costs @ values["colour_density"]
        + state.drive.singularity * values["overlap_integral"] / 2
    )
    return values | {
        "overlap_term": overlap,
        "entropy_term": values["entropy"] / 2,
        "quench_action": overlap - values["entropy"] / 2,
    }


def spread(best: Values, others: Iterable[Values]) -> Values:
    """The largest distance from any other estimate: the error of each value."""
    errors = {name: np.zeros_like(value) for name, value in best.items()}
    for other in others:
        for name, value in best.items():
            # η of an empty string is infinite in every estimate.
            differs = value != other[name]
            distance = np.subtract(value, other[name], out=np.zeros_like(value), where=differs)
            errors[name] = np.maximum(errors[name], np.abs(distance))
    if "quench_action" in best:
        # Its two terms may change alike and still both be off.
        errors["quench_action"] = errors["overlap_term"] + errors["entropy_term"]
    return errors


def enveloped(axis: Axis, errors: Values) -> Values:
    """Two estimates of a profile cross here and there. Take the largest error nearby."""
    standard = axis.points[axis.standard]
    nearest = np.searchsorted(standard, np.abs(axis.points)).clip(max=standard.size - 1)
    return errors | {
        name: np.maximum(error, maximum_filter1d(error[..., axis.standard], 11)[..., nearest])
        for name, error in errors.items()
        if error.ndim == 3
    }


def with_speeds(state: State, axis: Axis, values: Values) -> Values:
    """Add what the entanglement functions read, where they apply."""
    if state.no_entanglement:
        return values
    profiles = values["entropy_density"], values["velocity"], values["max_velocity"]
    return values | {"speed_distribution": speed_distribution(axis, *profiles)}
