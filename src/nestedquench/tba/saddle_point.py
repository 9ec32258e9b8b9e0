"""The partially decoupled saddle-point equations (section III B), solved by Newton's method:

    ln η_n^r = d_n^r + s ∗ [ln(1 + η_{n-1}^r) + ln(1 + η_{n+1}^r) - ln(1 + 1/η_n^r̄)],

with η_0 = 0. They are cut at n = N_eq by the condition of section IV B, that
η_{N+1} / η_{N-1} keeps its value at λ → ∞.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.special import expit

from nestedquench import model
from nestedquench.errors import ConvergenceError
from nestedquench.grids import Coupling, Grid, Parity, Solver
from nestedquench.model import Array

RESIDUAL = 1e-12
_NEWTON_STEPS = 60


@dataclass(frozen=True)
class Drive:
    """All that the saddle-point equations know of a state.

    d_n^r = singularity × (-1)^(n+1) ln tanh²(πλ/2) - 2πβ s(λ) δ_{n,1} δ_{r,1}.
    The colour weights, positive and descending, fix η at λ → ∞. There is one species fewer than
    colours. β = ∞ is the ground state.
    """

    weights: tuple[float, ...] = (1.0, 1.0, 1.0)
    singularity: int = 0
    beta: float = 0.0

    @property
    def species(self) -> int:
        return len(self.weights) - 1

    @property
    def is_symmetric(self) -> bool:
        """Whether exchanging the species changes nothing, so that η⁽¹⁾ = η⁽²⁾."""
        return self.species == 2 and self.beta == 0 and len(set(self.weights)) == 1

    def powers(self, strings: int) -> Array:
        """p_n in η_n ∝ λ^(2 p_n) at λ = 0, as [string, 1]."""
        return -self.singularity * (-1) ** model.string_lengths(strings)

    def singular_terms(self, strings: int, rapidity: Array) -> Array:
        """The part of ln η_n that is not smooth, as [string, node]."""
        if not self.singularity:
            return np.zeros((strings, rapidity.size))
        with np.errstate(divide="ignore"):
            return self.powers(strings) * model.log_tanh_squared(rapidity)

    def terms(self, strings: int, rapidity: Array) -> Array:
        terms = np.tile(self.singular_terms(strings, rapidity), (self.species, 1, 1))
        terms[:1, 0] -= 2 * np.pi * self.beta * model.kernel_s(rapidity)
        return terms

    def limits(self, strings: int) -> Array:
        """ln η at λ → ∞, as [species, string, 1]."""
        return model.log_eta_at_infinity(np.array(self.weights), strings)[..., None]


def neighbours(holes: Array, particles: Array, adjacency: Array) -> Array:
    """holes[r, n ± 1] + particles[r̄, n]: what every decoupled equation convolves with s.

    The arguments reach one string further than the result.
    """
    total = holes[:, 1:] + np.tensordot(adjacency, particles[:, :-1], axes=1)
    total[:, 1:] += holes[:, :-2]
    return total


def linearised(log_eta: Array, adjacency: Array, repeats: int) -> Coupling:
    """f ↦ neighbours((1 - ϑ) f, ϑ f), where f_{N+1} repeats f_N (1) or f_{N-1} (2)."""
    vacancy, filling = expit(log_eta), expit(-log_eta)
    below = np.roll(vacancy[:, :-1], 1, axis=1)
    across = adjacency[:, :, None, None] * filling[:, :-1]
    if repeats == 1:
        across[:, :, -1] += np.eye(len(adjacency))[..., None] * vacancy[:, -1]
    else:
        below[:, -1] += vacancy[:, -1]
    return Coupling(below, across, vacancy[:, 1:])


class SaddlePoint:
    """The equations of one state, truncation and grid. Their unknown is ln η_n, n ≤ N_eq.

    With `symmetric`, one row stands for both species and is its own neighbour.
    """

    def __init__(self, grid: Grid, drive: Drive, n_eq: int, symmetric: bool = False) -> None:
        self.grid, self.drive, self.n_eq = grid, drive, n_eq
        self.adjacency = np.ones((1, 1)) if symmetric else model.adjacency(drive.species)
        rows = len(self.adjacency)
        self.limits = drive.limits(n_eq + 1)[:rows]
        # ln(1 + η) has the logarithm of d_n where η has a pole, ln(1 + 1/η) where it has a zero.
        powers = np.tile(drive.powers(n_eq + 1), (rows, 1, 1))
        logarithms = neighbours(np.minimum(powers, 0), np.maximum(powers, 0), self.adjacency)
        self.source = (
            self.limits[:, :-1]
            + drive.terms(n_eq, grid.nodes)[:rows]
            + logarithms * grid.singular_defect
        )

    def guess(self) -> Array:
        """Right at λ → ∞, and in its singularity at λ = 0."""
        shape = -np.log1p(1 / (2 * self.grid.nodes) ** 2)
        return self.limits[:, :-1] + self.drive.powers(self.n_eq) * shape

    def closed(self, log_eta: Array) -> Array:
        """Append string N_eq + 1, by the truncation condition."""
        last = log_eta[:, -2] + self.limits[:, -1] - self.limits[:, -3]
        return np.concatenate([log_eta, last[:, None]], axis=1)

    def residual(self, log_eta: Array) -> Array:
        """Right side minus left side. The limits at λ → ∞ are taken out of the convolution."""
        closed = self.closed(log_eta)
        holes = softplus(closed) - softplus(self.limits)
        particles = self.limits - closed + holes
        coupled = neighbours(holes, -particles, self.adjacency)
        return self.source + self.grid.convolve(coupled, Parity.EVEN) - log_eta

    def jacobian(self, log_eta: Array, accuracy: float) -> Solver:
        coupling = linearised(self.closed(log_eta), self.adjacency, repeats=2)
        return self.grid.solver(coupling, Parity.EVEN, accuracy)

    def solve(self, start: Array | None = None) -> tuple[Array, float]:
        """ln η of the strings 1 … N_eq + 1, and its residual."""
        start = self.guess() if start is None else start
        log_eta, residual = newton(self.residual, self.jacobian, start)
        return self.closed(log_eta), residual


def softplus(x: Array) -> Array:
    """ln(1 + eˣ); several times faster than numpy's logaddexp."""
    return np.maximum(x, 0) + np.log1p(np.exp(-np.abs(x)))


def newton(
    residual_of: Callable[[Array], Array], jacobian: Callable[[Array, float], Solver], x: Array
) -> tuple[Array, float]:
    """A zero of the residual, and the residual's largest entry there.

    jacobian(x, accuracy) turns a residual into a step. It is kept while it gains a digit a step.
    """
    residual = residual_of(x)
    size, stale = np.abs(residual).max(), True
    for _ in range(_NEWTON_STEPS):
        # Rounding grows with ln η, which is large for long strings of unequal colours.
        enough = size <= RESIDUAL * max(1, np.abs(x).max() / 20)
        # Extrapolation amplifies what is left, so go on while a step is cheap and gains.
        if enough and (stale or size <= RESIDUAL / 20):
            return x, float(size)
        if not np.isfinite(size):
            break
        if stale:
            step_for = jacobian(x, 1e-3)
        x = x + step_for(residual)
        residual = residual_of(x)
        previous, size = size, np.abs(residual).max()
        stale = size > previous / 10
    raise ConvergenceError(
        f"the saddle-point equations did not converge: residual {size:.1e}, "
        f"where {RESIDUAL:.0e} is needed. Use a finer grid (more n_points, a smaller cutoff, "
        "or a smaller tolerance) or a smaller n_eq."
    )
