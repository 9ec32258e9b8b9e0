"""The conserved quantities of an initial state. They check the solvers, which never read them."""

from collections.abc import Sequence
from functools import partial

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import factorial

from nestedquench.charges.double_row import first_charge
from nestedquench.charges.series import circle_coefficients
from nestedquench.model import CHARGE_ORDERS, Array, Complex
from nestedquench.states.state import State
from nestedquench.tensors.mps import MatrixProductState


def exact_values(state: State) -> dict[str, Array]:
    """Return what the initial state fixes of the steady state, by the names of its variables."""
    if state.tensors is None:
        # Without fugacities, symmetry fixes the densities.
        equal = (state.log_weights == state.log_weights[0]).all()
        return _densities(np.full(state.colours, 1 / state.colours)) if equal else {}
    charges = local_charges(state.tensors)
    if state.is_integrable:
        # The odd charges annihilate an integrable state; what was computed is rounding.
        charges[1::2] = 0
    in_own_basis = {"colour_density": state.tensors.colour_density}
    return _densities(state.tensors.colour_spectrum) | in_own_basis | {"charge": charges}


def generating_function(state: MatrixProductState, rapidity: ArrayLike) -> Array:
    """Return Ω(λ) = -2π X_1⁽¹⁾(λ) of appendix D, at real rapidities and in their shape."""
    rapidity = np.asarray(rapidity, float)
    return _omega(state, rapidity.ravel() + 0j).real.reshape(rapidity.shape)


def local_charges(state: MatrixProductState, orders: Sequence[int] = CHARGE_ORDERS) -> Array:
    """Return Q_m per site for each order m: the derivative of order m - 2 of Ω at λ = 0."""
    # Ω is analytic for |Im λ| < 1/2, and a wide circle loses the fewest digits.
    radius, power = 0.4, np.array(orders, int) - 2
    coefficients, _ = circle_coefficients(partial(_omega, state), radius, 128)
    return coefficients[power] * factorial(power) / radius**power


def _omega(state: MatrixProductState, rapidity: Complex) -> Complex:
    """Return Ω at complex rapidities. It vanishes for a state of one colour."""
    if state.used_colours == 1:
        return np.zeros_like(rapidity)
    return -2 * np.pi * first_charge(state, 1)(rapidity)


def _densities(descending: Array) -> dict[str, Array]:
    """Return the variables that follow from the colour densities, given in descending order.

    The particle density D^r counts the sites of all but the r commonest colours.
    """
    particles = np.cumsum(descending[::-1])[::-1][1:]
    return {"particle_density": particles, "colour_density": descending}
