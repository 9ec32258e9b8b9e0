"""The closed forms as a steady-state dataset. Velocities have no known closed form."""

import numpy as np
import xarray as xr

from nestedquench import model
from nestedquench.charges import y_system
from nestedquench.errors import InputError
from nestedquench.io.progress import progress
from nestedquench.methods.resolution import reporting_axis
from nestedquench.methods.settings import ExactSettings
from nestedquench.observables.dataset import steady_state_dataset
from nestedquench.observables.measure import entropy_density
from nestedquench.states.state import State
from nestedquench.tba.solution import LOG_ETA_LIMIT


def solve_exact(state: State, settings: ExactSettings) -> xr.Dataset:
    kind = state.spec.kind
    if not y_system.has_closed_form(state.spec) or state.drive is None:
        raise InputError(f"method: 'exact' knows {y_system.KNOWN}, not {state.spec.label!r}")
    every_species = range(1, state.colours)
    # The densities fall as 1/λ⁴, so this far out their integrals are complete to 1e-12.
    axis = reporting_axis(state.drive, settings.rapidity, reach=1e5)
    sizes, mirrored = np.unique(np.abs(axis.points), return_inverse=True)
    forms = [
        [y_system.closed_form(kind, n, species) for species in every_species]
        for n in progress(range(1, settings.n_eq + 1), "strings")
    ]
    eta, rho, rho_hole = (
        np.array([[getattr(form, name)(sizes) for form in pair] for pair in forms]).swapaxes(0, 1)[
            ..., mirrored
        ]
        for name in ("eta", "rho", "rho_hole")
    )
    with np.errstate(divide="ignore"):
        entropy = entropy_density(np.log(eta).clip(-LOG_ETA_LIMIT, LOG_ETA_LIMIT), rho + rho_hole)
    particle_density = np.array(
        [y_system.particle_density(kind, species) for species in every_species]
    )
    values = {
        "eta": eta,
        "rho": rho,
        "rho_hole": rho_hole,
        "rho_total": rho + rho_hole,
        "entropy_density": entropy,
        "string_density": (model.string_lengths(settings.n_eq) * rho)[..., axis.standard]
        @ axis.weights,
        "string_entropy": entropy[..., axis.standard] @ axis.weights,
        "particle_density": particle_density,
        "colour_density": state.colour_density(particle_density),
        "charge": np.array([y_system.charge(kind, order) for order in model.CHARGE_ORDERS]),
    }
    attrs = {
        "method": "exact",
        "n_eq": settings.n_eq,
        "residual": 0.0,
        "no_entanglement": "the closed form has no velocities; use method='graded'",
    }
    return steady_state_dataset(state, axis, values, {}, attrs)
