"""From a solution to the variables of a dataset."""

import numpy as np

from nestedquench.model import Array
from nestedquench.observables.axis import Axis
from nestedquench.observables.integrals import Values, totals
from nestedquench.observables.max_velocity import max_velocity
from nestedquench.states.state import State
from nestedquench.tba.occupation import LOG_ETA_LIMIT, entropy_per_state, filling, velocity
from nestedquench.tba.solution import Solution


def measure(solution: Solution, axis: Axis | None, strings: int) -> Values:
    """The values that are independent of each other. Without an axis there are no profiles."""
    search = axis or Axis()
    values = totals(solution, strings)
    values["max_velocity"] = max_velocity(solution, search.points[search.standard], strings)
    if axis is None:
        return values
    _, rapidity, log_eta, rho_total, flux = solution.at(axis.points, strings)
    return values | {
        "log_eta": log_eta,
        "rho_total": rho_total,
        "velocity": velocity(rapidity, flux, rho_total),
    }


def derived(state: State, measured: Values) -> Values:
    """Add what follows from those, so that the identities among the variables hold."""
    values = dict(measured)
    if "log_eta" in values:
        values |= _profiles(values.pop("log_eta"), values["rho_total"])
    for name in ("string_density", "string_entropy", "particle_density", "species_entropy"):
        values[name] = values[name].clip(0)  # An empty string is zero up to rounding.
    values["entropy"] = values["species_entropy"].sum()
    values["colour_density"] = state.colour_density(values["particle_density"])
    if state.no_entanglement:
        values.pop("species_slope", None)
    else:
        values["entanglement_slope"] = values["species_slope"].sum()
    if "log_partition" in values:
        assert state.drive is not None
        log_partition = values.pop("log_partition") + state.log_weights.max()
        values["free_energy"] = -log_partition / state.drive.beta
    if "overlap_integral" in values:
        values |= _quench_action(state, values)
    return values


def _profiles(log_eta: Array, rho_total: Array) -> Values:
    infinite = np.abs(log_eta) >= LOG_ETA_LIMIT * (1 - 1e-9)
    # Far out, ρ_t is zero up to a rounding error of either sign.
    rho_total = rho_total.clip(0)
    return {
        "eta": np.exp(np.where(infinite, np.copysign(np.inf, log_eta), log_eta)),
        "rho": rho_total * filling(log_eta),
        "rho_hole": rho_total * filling(-log_eta),
        "rho_total": rho_total,
        "entropy_density": rho_total * entropy_per_state(log_eta),
    }


def _quench_action(state: State, values: Values) -> Values:
    """S_QA = 2 S_Ψ₀ - S_YY / 2, with 2 S_Ψ₀ = ln 3 + ½ Σ ∫ ρ g for the paper's state."""
    assert state.drive is not None and state.overlap_costs is not None
    overlap = (
        state.overlap_costs @ -np.diff([1, *values["particle_density"], 0])
        + state.drive.singularity * values["overlap_integral"] / 2
    )
    return {
        "overlap_term": overlap,
        "entropy_term": values["entropy"] / 2,
        "quench_action": overlap - values["entropy"] / 2,
    }
