"""The strings past the reported ones, as the entanglement functions need them.

Their entropy is the total less the reported share. Slow strings rule late times, so the spread of
their speeds cannot be extrapolated. It is needed to three digits only, and comes from one much
deeper truncation on a coarse grid.
"""

import numpy as np

from nestedquench.model import Array
from nestedquench.observables.axis import Axis
from nestedquench.observables.measure import Values, entropy_density
from nestedquench.observables.speeds import binned


def remainder(axis: Axis, values: Values, deep: tuple[Array, Array, Array]) -> Values:
    """`deep` is ln η, ρ_t and v of all strings of that truncation, at the standard points λ > 0."""
    strings = values["string_entropy"].shape[1]
    log_eta, rho_total, velocity = (profile[:, strings:] for profile in deep)
    mass = entropy_density(log_eta, rho_total) * axis.weights[axis.t > 0]
    # Two points for each node: one would show as ripples in the mutual information.
    quarter = np.gradient(velocity, axis=-1) / 4
    speed = np.abs(np.hstack([velocity - quarter, velocity + quarter])).reshape(len(velocity), -1)
    mass = np.hstack([mass, mass]).reshape(speed.shape)
    # Longer strings are slower.
    fastest = values["max_velocity"][:, -2:].max(axis=1)
    total = values["species_entropy"] - values["string_entropy"].sum(axis=1)
    return {
        "remainder_entropy": total.clip(0),
        "remainder_max_velocity": fastest,
        "remainder_distribution": binned(mass, speed, fastest),
    }


def remainder_errors(errors: Values) -> Values:
    return {
        "remainder_entropy": errors["species_entropy"] + errors["string_entropy"].sum(axis=1),
        "remainder_max_velocity": errors["max_velocity"][:, -2:].max(axis=1),
    }
