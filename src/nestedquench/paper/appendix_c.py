"""The saddle-point equations of the paper's state in the form of appendix C:

    ln η_n^r = w_n + 𝒢₂ ∗ T_n^r + 𝒢₁ ∗ T_n^r̄,
    T_n^r = ln[(1 + η_{n-1}^r)(1 + η_{n+1}^r) / (1 + η_n^r̄)].

String by string this is equivalent to the decoupled form, so under the same truncation condition
the two agree at every N_eq.
"""

from functools import partial

import numpy as np
from scipy.sparse.linalg import LinearOperator, gmres
from scipy.special import expit

from nestedquench import model
from nestedquench.grids.base import Parity
from nestedquench.grids.nodes import Nodes
from nestedquench.model import Array
from nestedquench.paper.kernels import Convolutions
from nestedquench.paper.newton import PAULI, Solver, first_guess, newton
from nestedquench.tba.occupation import softplus

_KRYLOV_VECTORS = 200


def driving_term(strings: int, rapidity: Array) -> Array:
    """w_n = (-1)^(n+1) ln[tanh²(πλ/3) (2 cosh(2πλ/3) - 1) / (2 cosh(2πλ/3) + 1)].

    The paper prints a factor 1/2π before the logarithm, which its Fourier integral does not have.
    """
    t = np.tanh(np.pi / 3 * rapidity) ** 2
    return -((-1) ** model.string_lengths(strings)) * np.log(t * (1 + 3 * t) / (3 + t))


def solve_appendix_c(nodes: Nodes, n_eq: int) -> Array:
    """ln η as [species, string, node]."""
    n = model.string_lengths(n_eq + 1)
    kernels = Convolutions(nodes, partial(model.ground_density, model.COLOURS))
    g_2, g_1 = kernels.matrices[Parity.EVEN]

    def closed(log_eta: Array, limits: Array) -> Array:
        """Append string N_eq + 1, by the truncation condition."""
        last = log_eta[:, -2:-1] + limits[:, -1:] - limits[:, -3:-2]
        return np.concatenate([log_eta, last], axis=1)

    def ratios(logarithms: Array) -> Array:
        """T, from ln(1 + η) of one string more."""
        shorter = np.pad(logarithms[:, :-2], ((0, 0), (1, 0), (0, 0)))
        return shorter + logarithms[:, 1:] - logarithms[::-1, :-1]

    def convolved(t: Array) -> Array:
        return t @ g_2.T + t[::-1] @ g_1.T

    # ln(1 + η_n) has a logarithm where η_n has a pole.
    poles, limits = np.tile(np.minimum(PAULI.signs(n), 0), (2, 1, 1)), PAULI.limits(n)
    source = driving_term(n_eq, nodes.points) + ratios(poles) * kernels.singular_defect.sum(axis=0)

    def residual(log_eta: Array) -> Array:
        return source + convolved(ratios(softplus(closed(log_eta, limits)))) - log_eta

    def jacobian(log_eta: Array) -> Solver:
        vacancy = expit(closed(log_eta, limits))

        def apply(flat: Array) -> Array:
            step = closed(flat.reshape(log_eta.shape), 0 * limits)
            return flat - convolved(ratios(vacancy * step)).ravel()

        operator = LinearOperator((log_eta.size, log_eta.size), apply, dtype=float)

        def solve(right: Array) -> Array:
            # Newton judges the true residual, so GMRES's own verdict is not needed.
            step, _ = gmres(operator, right.ravel(), rtol=1e-3, restart=_KRYLOV_VECTORS, maxiter=1)
            return step.reshape(right.shape)

        return solve

    return newton(residual, jacobian, np.tile(first_guess(n_eq, nodes.points), (2, 1, 1)))
