"""Kernels, bare quantities and large-rapidity limits of the Lai-Sutherland chain.

Profiles are indexed [species, string, node] throughout the package, on the nodes λ > 0.
"""

from math import factorial

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[np.float64]

# The paper's chain, and the default.
COLOURS = 3
MAX_COLOURS = 10
SPECIES = COLOURS - 1
CHARGE_ORDERS = range(2, 11)


def adjacency(species: int) -> Array:
    """Which species scatter on which: the Dynkin diagram of SU(species + 1)."""
    return np.eye(species, k=1) + np.eye(species, k=-1)


def string_lengths(strings: int) -> Array:
    """n = 1 … strings, shaped to broadcast against profiles."""
    return np.arange(1.0, strings + 1)[:, None]


def kernel_a(n: ArrayLike, rapidity: ArrayLike) -> Array:
    """a_n(λ) = n / [2π (λ² + n²/4)]."""
    return np.asarray(n) / (2 * np.pi * (np.square(rapidity) + np.square(n) / 4))


def kernel_s(rapidity: ArrayLike) -> Array:
    """s(λ) = 1 / (2 cosh πλ), in a form that cannot overflow."""
    decay = np.exp(-np.pi * np.abs(rapidity))
    return decay / (1 + decay**2)


def kernel_s_slope(rapidity: ArrayLike) -> Array:
    """s′(λ)."""
    return -np.pi * np.tanh(np.pi * np.asarray(rapidity)) * kernel_s(rapidity)


def kernel_g(index: int, rapidity: ArrayLike) -> Array:
    """𝒢₁ or 𝒢₂ of appendix C: 1 / [√3 (2 cosh(2πλ/3) ± 1)]."""
    decay = np.exp(-2 * np.pi / 3 * np.abs(rapidity))
    return decay / (np.sqrt(3) * (1 + decay**2 - (-1) ** index * decay))


def free_energy_kernels(species: int, rapidity: Array) -> Array:
    """The weight of ln(1 + η_1^r) in ln Z, for each of the 0, 1 or 2 species that a state has."""
    if species == SPECIES:
        return np.array([kernel_g(2, rapidity), kernel_g(1, rapidity)])
    return np.tile(kernel_s(rapidity), (species, 1))


def bare_momentum(n: ArrayLike, rapidity: ArrayLike) -> Array:
    """p_n(λ) = 2 arctan(2λ/n)."""
    return 2 * np.arctan(2 * np.asarray(rapidity) / np.asarray(n))


def scattering_orders(n: int, m: int, same_species: bool) -> NDArray[np.int_]:
    """The j of each term p_j in Ξ_nm (same species) or Θ_nm, and so of each a_j in a_nm or b_nm.

    Θ_nm = p_{|n-m|+1} + p_{|n-m|+3} + … + p_{n+m-1},
    Ξ_nm = (1 - δ_nm) p_{|n-m|} + 2 p_{|n-m|+2} + … + 2 p_{n+m-2} + p_{n+m}.
    """
    orders = np.add.outer(np.arange(abs(n - m) + 1, n + m, 2), [-1, 1] if same_species else [0])
    return orders[orders > 0]


def string_phase(n: int, m: int, same_species: bool, rapidity: Array) -> Array:
    """Ξ_nm(λ) within a species, and Θ_nm(λ) between the two."""
    return bare_momentum(scattering_orders(n, m, same_species), rapidity[..., None]).sum(axis=-1)


def bare_charge(order: int, n: ArrayLike, rapidity: ArrayLike) -> Array:
    """c_{m+1,n}(λ) = (-1)^m i ∂^m ln[(λ + in/2)/(λ - in/2)] for real λ; order 2 is ε_n."""
    pole = np.asarray(rapidity) + 0.5j * np.asarray(n)
    return 2 * factorial(order - 2) * np.imag((1 / pole) ** (order - 1))


def log_tanh_squared(rapidity: ArrayLike) -> Array:
    """d_1(λ) = ln tanh²(πλ/2), the singular driving term of the paper's state."""
    return 2 * np.log(np.tanh(np.pi / 2 * np.abs(rapidity)))


def overlap_term(strings: int, rapidity: Array) -> Array:
    """g_n(λ) = Σ_l [f_{n-1-2l} - f_{n-2l}] with f_m = ln(λ² + m²/4), as [string, node]."""
    n = string_lengths(strings)
    # The sum telescopes: g_n = -g_{n-1} + f_{n-1} - f_n.
    steps = -np.log1p((2 * n - 1) / (4 * rapidity**2 + (n - 1) ** 2))
    sign = (-1) ** n
    return sign * np.cumsum(sign * steps, axis=0)


def log_eta_at_infinity(weights: Array, strings: int) -> Array:
    """ln η_n^(r)(λ → ∞) for positive colour weights, as [species, string].

    η_n^(r) = χ_{n-1}^r χ_{n+1}^r / Π_r̄ χ_n^r̄, with χ_n^r the character of the r × n rectangle.
    For equal weights this is the paper's (n + 1)(n + 2)/2 - 1.
    """
    log_weights = np.log(weights) - np.log(weights).mean()
    # Up to SU(3), the rectangles are the symmetric powers of the weights and of their inverses.
    rows = [log_weights, -log_weights][: len(weights) - 1]
    log_chi = np.array([_log_complete_polynomials(row, strings + 1) for row in rows])
    log_chi = log_chi.reshape(len(rows), strings + 2)
    return log_chi[:, :-2] + log_chi[:, 2:] - adjacency(len(rows)) @ log_chi[:, 1:-1]


def _log_complete_polynomials(log_variables: Array, degree: int) -> Array:
    """ln h_0 … ln h_degree, by h_n(…, x) = Σ_k h_k(…) x^(n-k); logarithms avoid overflow."""
    n = np.arange(degree + 1)
    log_h = n * log_variables[0]
    for log_x in log_variables[1:]:
        log_h = n * log_x + np.logaddexp.accumulate(log_h - n * log_x)
    return log_h
