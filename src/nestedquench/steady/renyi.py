"""Rényi entropies S_α = ln Tr ρ^α / (1 - α) of a long interval, from the filling ϑ alone.

Tr ρ^α has a saddle point of its own, where η is replaced by η^α e^u. In the notation of
`grids.linear`, and with 𝒦 = ln[(1 - ϑ)^α + ϑ^α e^(-u)],

    (1 - S K) u = (S - A) K 𝒦,        u → u_∞ = ln η_∞(w^α) - α ln η_∞(w) as λ → ∞,

where w are the colour weights. At late times ln Tr ρ^α = Σ_n ∫ a_n 𝒦_n⁽¹⁾ per site (Alba and
Calabrese, 2017). At early times it changes at the rate 2 Σ_n ∫ |a_n′| 𝒦_n⁽¹⁾, where the same
equation is solved for λ > 0 with u and 𝒦 continued as odd functions (Bertini and others,
arXiv:2203.17264). That rests on the duality of space and time, for a pure state made of pairs.
No formula is known for the times between.
"""

from collections.abc import Hashable, Sequence
from functools import lru_cache, partial
from typing import cast

import numpy as np
from scipy.linalg import block_diag
from scipy.special import log_softmax, logsumexp

from nestedquench import model
from nestedquench.grids.base import Grid, Parity, Resolution
from nestedquench.grids.graded import GradedGrid
from nestedquench.grids.linear import LinearProblem
from nestedquench.grids.whole_line import WholeLineGrid
from nestedquench.model import Array, Values
from nestedquench.tba.occupation import filling, softplus
from nestedquench.tba.saddle_point import folded_species
from nestedquench.tba.solution import Saddle, moved

MORE_DIGITS = 0.5
"""These entropies feel the end of the strings, so the nodes, though not u, need so many more."""
# Nearer to α = 1 than this, dividing by 1 - α would magnify rounding, and a straight line is exact
# to the square of this distance.
_NEAR_ONE = 1e-5
# The filling of η^α e^u has edges that are α times as sharp as those that the grid resolves. So
# each step of the grid gets this many cuts times α, which misses 1e-8 by default.
_CUTS_PER_ORDER = 0.4
# A string whose filling stays below this has no edge.
_EDGE_FILLING = 1e-2
# For the first guess only: a driving term is about this wide.
_DRIVE_RANGE = 0.5


Starts = dict[tuple[float, Parity], tuple[Array, Resolution]]
"""This maps each α and parity to a state's latest u less its first guess, and to its resolution."""


def renyi_values(
    saddle: Saddle, orders: Sequence[float], von_neumann: Values, starts: Starts
) -> Values:
    """Return `renyi_entropy` for each order α, and `renyi_slope` if there is a slope at α = 1.

    `von_neumann` holds the values at α = 1: the `entropy` and perhaps the `entanglement_slope`.
    `starts` only saves time, and is brought up to date.
    """
    values = {}
    for name, at_one, parity in (
        ("renyi_entropy", von_neumann["entropy"], Parity.EVEN),
        ("renyi_slope", von_neumann.get("entanglement_slope"), Parity.ODD),
    ):
        if at_one is not None:
            values[name] = np.array(
                [_renyi(saddle, alpha, parity, at_one, starts) for alpha in orders]
            )
    return values


def _renyi(saddle: Saddle, alpha: float, parity: Parity, at_one: Array, starts: Starts) -> Array:
    """Return S_α per site if the parity is even, and its early slope if it is odd."""
    # The ground state and a chain of one colour are single Bethe states, with no entropy.
    if alpha == 1 or saddle.drive.beta == np.inf or not saddle.drive.species:
        return at_one
    step = np.copysign(max(abs(alpha - 1), _NEAR_ONE), alpha - 1)
    return (
        at_one
        + (-_log_trace(saddle, 1 + step, parity, starts) / step - at_one) * (alpha - 1) / step
    )


def _log_trace(saddle: Saddle, alpha: float, parity: Parity, starts: Starts) -> Array:
    """Return ln Tr ρ^α: per site if the parity of u is even, and per unit time if it is odd."""
    (grid, strings, _), drive = saddle.resolution, saddle.drive
    n, is_odd = strings.lengths, parity is Parity.ODD
    adjacency = folded_species(drive, fold=not saddle.known)[1]
    rows = len(adjacency)
    log_eta = saddle.log_eta[:rows]
    far_log_eta = drive.limits(n)[:rows]
    far_log_power = drive.with_gaps(alpha * drive.gaps).limits(n)[:rows]
    far_u = far_log_power - alpha * far_log_eta

    # 𝒦 = ln(1 + e^(-u) / η^α) - α ln(1 + 1/η). Its limit and that of u solve the equation by
    # themselves, so they are taken off, times a shape h of the right parity. That leaves the source
    # -u_∞ (1 - 2K) h, and an unknown that the end of the strings disturbs less.
    shape = np.tanh if is_odd else np.ones_like
    sign, size = np.sign(shape(grid.points)), np.abs(shape(grid.points))
    far_k = (softplus(-far_log_power) - alpha * softplus(-far_log_eta)) * size
    log_power, fixed_part = alpha * log_eta + far_u * size, alpha * softplus(-log_eta) + far_k
    source = -far_u * grid.curvature(grid.coefficients(shape, parity), parity)
    problem = LinearProblem(saddle.resolution, adjacency, filling(far_log_power), parity, repeats=2)

    k = np.empty(0)

    def equations(u: Array) -> tuple[Array, Array]:
        """Return the residual of u, and the filling of η^α e^u for Newton's step."""
        nonlocal k
        shifted = log_power + sign * problem.at_points(u)
        logarithm, occupied = _across_edges(saddle.resolution, alpha, shifted)
        k = logarithm - fixed_part
        return source - problem.left_side(u, -sign * k), occupied

    # An error at the length n weighs 1/n. Yet each step must favour the long strings more than
    # that, or they stray too far for Newton's method.
    weight, scale = 1 / (n * abs(1 - alpha)), np.ones_like(n) if is_odd else 1 / np.cbrt(n)
    guess = grid.coefficients(partial(_guess, saddle, alpha, far_u, is_odd), parity)
    correction, before = starts.get((alpha, parity), (0 * guess, saddle.resolution))
    u = guess + moved(correction, parity, before, saddle.resolution)
    u, _ = problem.newton(equations, u, weight * 10**-MORE_DIGITS, scale)
    starts[alpha, parity] = u - guess, saddle.resolution
    kernel, weights = model.kernel_a(n, grid.points), grid.weights[Parity.EVEN]
    if is_odd:
        kernel *= 4 * np.abs(grid.points) / (grid.points**2 + n**2 / 4)  # 2 |a_n′|
        return (k + far_k)[0] * kernel @ weights @ strings.weights
    # The limits of an even 𝒦 add up to ln Σ p^α, with p = w / Σ w.
    of_limits = logsumexp(alpha * log_softmax(drive.log_weights))
    return k[0] * kernel @ weights @ strings.weights + of_limits


def _guess(saddle: Saddle, alpha: float, far_u: Array, is_odd: bool, rapidity: Array) -> Array:
    """Return a start for u - u_∞ h, as [species, string, rapidity].

    It is the long strings that need one. Far from λ = 0 their η^α e^u has the shape of η. Towards
    λ = 0 an odd u is small, and a singular driving term leaves of an even one only a logarithm.
    Between the two it nearly obeys Laplace's equation on the strip of all n and λ > 0.
    """
    grid, strings, _ = saddle.resolution
    outside_drive = np.hypot(_DRIVE_RANGE, np.append(0, rapidity))
    u = (1 - alpha) * grid.at(saddle.smooth[: len(far_u)], Parity.EVEN, outside_drive)
    # The first column is at λ = 0. `drop` is the part of u that must go there.
    u, at_zero = u[..., 1:], ((far_u + u[..., :1]) / (1 - alpha)).clip(0)
    drop = (1 - alpha) * (at_zero - 2 * np.log1p(at_zero)).clip(0)
    # This solves it with 0 at λ = 0 and 1 at n = 0, and is flat at the longest string.
    x = np.abs(rapidity) if is_odd else outside_drive[1:]
    wave = np.pi / strings.lengths[-1]
    rise = np.arctan2(np.sinh(wave * x), np.sin(wave * strings.lengths / 2)) * 2 / np.pi
    if not is_odd:
        return saddle.drive.is_singular * (u - np.minimum(drop, 0) * (1 - rise))
    # For α < 1 the filling is larger, and pulls u up as the logarithm of that solution.
    rise = drop * rise if alpha > 1 else 2 * np.log1p(np.expm1(drop / 2) * rise)
    return (u - drop) * np.tanh(rapidity) + np.sign(rapidity) * rise


def _across_edges(resolution: Resolution, alpha: float, log_eta: Array) -> tuple[Array, Array]:
    """Return ln(1 + 1/η) and ϑ at the points, where ln η is smooth but α times as steep as usual.

    A string that has an edge is interpolated to finer points. The transpose of that interpolation
    brings both results back, and keeps their integrals against any smooth function.
    """
    (grid, strings, accuracy), parts = resolution, 1 + round(_CUTS_PER_ORDER * alpha)
    logarithm, occupied = softplus(-log_eta), filling(log_eta)
    # A long string is filled so near λ = 0 only that its edge holds too few states to matter.
    states = (occupied > _EDGE_FILLING) * model.kernel_a(strings.lengths, grid.points)
    has_edge = (states @ grid.weights[Parity.EVEN] > accuracy) & (parts > 1)
    finer = _subdivision(cast(Hashable, grid), parts)
    between = softplus(-log_eta[has_edge] @ finer.T)
    logarithm[has_edge] = between @ finer / parts
    occupied[has_edge] = -np.expm1(-between) @ finer / parts
    return logarithm, occupied


@lru_cache(maxsize=8)
def _subdivision(grid: Grid, parts: int) -> Array:
    """Return the matrix that interpolates from the points to `parts` times as many rapidities."""
    half = grid.half if isinstance(grid, WholeLineGrid) else grid
    assert isinstance(half, GradedGrid)
    between = half.fine.rapidity(np.arange(0.5, half.points.size * parts) / parts)
    matrix = half.fine.interpolation(between)[Parity.EVEN]
    return matrix if half is grid else block_diag(matrix[::-1, ::-1], matrix)
