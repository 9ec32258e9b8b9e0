"""Particle densities as the response of the free energy to the colour weights:

    density of colour i = ∂/∂ln w_i Σ_r ∫ 𝒢_r̄ ln(1 + η_1^r),        with Π w = 1.

This is Σ n ∫ ρ_n again, but from the first string alone. Two weights that differ by a share δ
look equal to the sum until n ≈ 1/δ, which costs it an error of order 1/N_eq. Here that error is
at most of order δ. Symmetry alone fixes the result for equal weights, so there it checks nothing.
"""

import numpy as np
from scipy.special import expit

from nestedquench import model
from nestedquench.grids import Parity
from nestedquench.model import Array
from nestedquench.tba.saddle_point import RESIDUAL, SaddlePoint, neighbours
from nestedquench.tba.solution import Solution

_STEP = 1e-5


def responding_particle_density(solution: Solution) -> Array:
    """D⁽¹⁾ and D⁽²⁾ of a state with at least two colours."""
    grid, drive = solution.grid, solution.drive
    equations = SaddlePoint(grid, drive, solution.n_eq)
    log_eta = solution.log_eta[: drive.species]
    solve = equations.jacobian(log_eta, RESIDUAL)
    vacancy = expit(equations.closed(log_eta))
    excess = vacancy - expit(equations.limits)
    weights = np.array(drive.weights)
    kernels = model.free_energy_kernels(drive.species, grid.nodes)

    density = np.zeros(model.SPECIES)
    for r in range(drive.species):
        # D^r counts all but the r commonest colours, so vary their weights together.
        counted = np.arange(weights.size) > r
        up, down = (
            model.log_eta_at_infinity(weights * np.exp(step * counted), solution.n_eq + 1)
            for step in (_STEP, -_STEP)
        )
        far = ((up - down) / (2 * _STEP))[..., None]
        source = neighbours(excess * far, -excess * far, equations.adjacency)
        near = solve(grid.convolve(source, Parity.EVEN))
        change = (excess * far)[:, 0] + vacancy[:, 0] * near[:, 0]
        # The first term is the share of λ = ∞.
        density[r] = weights @ counted / weights.sum() + np.sum(kernels * change @ grid.weights)
    return density
