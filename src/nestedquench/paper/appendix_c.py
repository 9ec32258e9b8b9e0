"""The saddle-point equations of the paper's state in the form of appendix C:

    ln η_n^r = w_n + 𝒢₂ ∗ T_n^r + 𝒢₁ ∗ T_n^r̄,
    T_n^r = ln[(1 + η_{n-1}^r)(1 + η_{n+1}^r) / (1 + η_n^r̄)].

String by string this is equivalent to the decoupled form, so under the same truncation condition
the two agree at every N_eq.
"""

import numpy as np
from scipy.sparse.linalg import LinearOperator, gmres
from scipy.special import expit

from nestedquench import model
from nestedquench.grids import GradedGrid, Parity, Solver
from nestedquench.model import Array
from nestedquench.paper.kernels import Convolutions
from nestedquench.tba.saddle_point import Drive, SaddlePoint, neighbours, newton, softplus

_KRYLOV_VECTORS = 200


def driving_term(strings: int, rapidity: Array) -> Array:
    """w_n = (-1)^(n+1) ln[tanh²(πλ/3) (2 cosh(2πλ/3) - 1) / (2 cosh(2πλ/3) + 1)].

    The paper prints a factor 1/2π before the logarithm, which its Fourier integral does not have.
    """
    t = np.tanh(np.pi / 3 * rapidity) ** 2
    return -((-1) ** model.string_lengths(strings)) * np.log(t * (1 + 3 * t) / (3 + t))


def solve_appendix_c(grid: GradedGrid, n_eq: int) -> Array:
    """ln η as [species, string, node]."""
    # The decoupled form lends its first guess and its truncation condition, and nothing else.
    decoupled = SaddlePoint(grid, Drive(singularity=1), n_eq)
    kernels = Convolutions(grid, lambda x: np.array([model.kernel_g(1, x), model.kernel_g(2, x)]))
    g_1, g_2 = kernels.matrices[Parity.EVEN]

    def ratios(logarithms: Array) -> Array:
        """T, from ln(1 + η) of one string more."""
        return neighbours(logarithms, -logarithms, decoupled.adjacency)

    def convolved(t: Array) -> Array:
        return t @ g_2.T + t[::-1] @ g_1.T

    # ln(1 + η_n) has a logarithm where η_n has a pole.
    poles = np.tile(np.minimum(decoupled.drive.powers(n_eq + 1), 0), (model.SPECIES, 1, 1))
    source = driving_term(n_eq, grid.nodes) + ratios(poles) * kernels.singular_defect.sum(axis=0)

    def residual(log_eta: Array) -> Array:
        return source + convolved(ratios(softplus(decoupled.closed(log_eta)))) - log_eta

    def jacobian(log_eta: Array, accuracy: float) -> Solver:
        vacancy = expit(decoupled.closed(log_eta))

        def apply(flat: Array) -> Array:
            step = flat.reshape(log_eta.shape)
            closed = np.concatenate([step, step[:, -2:-1]], axis=1)
            return flat - convolved(ratios(vacancy * closed)).ravel()

        operator = LinearOperator((log_eta.size, log_eta.size), apply, dtype=float)

        def solve(right: Array) -> Array:
            # Newton judges the true residual, so GMRES's own verdict is not needed.
            step, _ = gmres(
                operator, right.ravel(), rtol=accuracy, restart=_KRYLOV_VECTORS, maxiter=1
            )
            return step.reshape(right.shape)

        return solve

    return newton(residual, jacobian, decoupled.guess())[0]
