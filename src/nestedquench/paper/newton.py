"""Newton's method for the other forms of the equations, which bring their own Jacobians."""

from collections.abc import Callable

import numpy as np

from nestedquench import model
from nestedquench.errors import ConvergenceError
from nestedquench.model import Array
from nestedquench.tba.drive import Drive

PAULI = Drive(log_weights=(0.0, 0.0, 0.0), singularity=1)
Solver = Callable[[Array], Array]

_RESIDUAL = 2e-12
_STEPS = 60


def first_guess(strings: int, rapidity: Array) -> Array:
    """ln η of the paper's state, right at λ → ∞ and in its singularity at λ = 0."""
    n = model.string_lengths(strings)
    return PAULI.limits(n)[0] - PAULI.signs(n) * np.log1p(1 / (2 * rapidity) ** 2)


def newton(
    residual_of: Callable[[Array], Array], jacobian: Callable[[Array], Solver], x: Array
) -> Array:
    """jacobian(x) turns a residual into a step. It is kept while it gains a digit a step."""
    size = np.inf
    for _ in range(_STEPS):
        residual = residual_of(x)
        previous, size = size, np.abs(residual).max()
        if size <= _RESIDUAL:
            return x
        if previous == np.inf or size > previous / 10:
            step_for = jacobian(x)
        x = x + step_for(residual)
    raise ConvergenceError(f"the saddle-point equations did not converge: residual {size:.1e}")
