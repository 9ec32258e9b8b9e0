"""The steady state that agrees with all the charges X_1 … X_M, and with the colour densities.

Those charges fix m = M - 1 strings, and the holes of string M. Its η is an unknown:

    n > M:   the saddle-point equations, with η_M as their boundary;
    all n:   the Bethe-Takahashi equations for ρ_t;
    n = M:   ρ_t (1 - ϑ) = the exact ρ_h, to the accuracy ε of solved_string.py.

The gaps g_r = ln(w_r / w_{r+1}) of the weights are unknowns too, where the colour densities p
differ, unless the exact strings give them. An infinite string has the holes p_r - p_{r+1}, so with
the Cartan matrix C

    ∫ ρ_{h,M} - C Σ_{n>M} (n - M) ∫ ρ_n + ε ln(g / g⁰) = p_r - p_{r+1}.

The last term holds a gap at its first guess g⁰ if the long strings are too rare to tell it.

Newton's method solves all of this. Without driving terms past M, the result is the state of
largest entropy that has those charges: a truncated generalised Gibbs ensemble.
"""

import numpy as np

from nestedquench import model
from nestedquench.errors import ConvergenceError
from nestedquench.from_tensors.known_strings import TensorStrings
from nestedquench.from_tensors.solved_string import (
    ConsistentStrings,
    hole_accuracy,
    log_eta_from_holes,
)
from nestedquench.grids.base import Parity, Resolution
from nestedquench.grids.linear import has_converged, krylov_solve
from nestedquench.model import Array
from nestedquench.tba.dressing import Dressing
from nestedquench.tba.drive import Drive
from nestedquench.tba.limits import slopes_at_infinity
from nestedquench.tba.occupation import filling, softplus
from nestedquench.tba.saddle_point import SaddlePoint
from nestedquench.tba.solution import Saddle, Solution, dressed, find_saddle

_EVEN = Parity.EVEN
_STEPS = 50
# Most steps take twenty. Terms that do not alternate, as the dimer's, may take ten times as many.
_KRYLOV_VECTORS = 250
# A step leaves at most this share of the miss, in the linear problem, and moves w by at most this.
_GAIN, _LONGEST_STEP = 0.01, 3.0


def consistent(
    resolution: Resolution, drive: Drive, exact: TensorStrings, start: Solution | None = None
) -> Solution:
    """Return the steady state that has the exact strings, and the drive's terms past string M.

    The weights of `drive` are a first guess, and those of the result are solved for.
    `start` is a solution of the same state with any number of strings and any terms. It saves
    time, and lends its weights to the prior.
    """
    if not drive.species:
        return dressed(find_saddle(resolution, drive, exact))
    search, previous = _Search(resolution, drive, exact, start), np.inf
    for _ in range(_STEPS):
        if has_converged(error := search.miss(), previous, search.goal):
            return search.solution(error)
        search.step(error)
        previous = error
    raise ConvergenceError(
        f"the long strings did not become consistent with {exact.count} exact ones: their holes "
        f"miss by {error:.1e}, where {search.goal:.0e} is needed. Try other exact_strings."
    )


class _Search:
    """Newton's method for ln η_M and the gaps: `miss` and `step` take turns.

    String M has the index m. `used` species have roots, and `free` marks their unknown gaps.
    """

    def __init__(
        self, resolution: Resolution, drive: Drive, exact: TensorStrings, start: Solution | None
    ) -> None:
        (grid, strings, accuracy), m, used = resolution, exact.count, exact.species
        self.exact, self.first_gaps = exact, drive.gaps
        self.free = (drive.gaps > 0) & (drive.gaps < exact.known_gap)
        self.holes = exact.densities(grid.points)[1][:used, m]
        points, weights = exact.quadrature
        # The holes of string M that the longer ones must fill, and what each of their roots fills.
        self.surplus = exact.densities(points)[1][:used, m] @ weights
        self.surplus += np.diff(exact.colour_densities)
        beyond = (strings.lengths - m - 1).clip(0) * strings.weights[:, None]
        self.beyond = beyond * grid.weights[_EVEN]
        # A miss in the holes changes the density of M times as many particles.
        self.goal = accuracy / (m + 1)

        old = start.saddle if start else None
        known = old.known if old and isinstance(old.known, ConsistentStrings) else None
        self.drive = drive.with_gaps(old.drive.gaps) if old else drive
        self.prior = find_saddle(resolution, self.drive, exact, known.prior if known else None)
        self.epsilon = hole_accuracy(resolution, m + 1, grid.points)
        self.log_eta, self.smooth = self.prior.log_eta.copy(), self.prior.smooth
        empty = np.zeros((2, len(self.log_eta), strings.size, grid.scales.size))
        self.density, self.flux = start.densities_on(resolution) if start else empty
        if old and known and known.count == m + 1:
            points = old.resolution.grid.points
            shifts = old.log_eta[:, m] - self.prior.log_eta_at(points, m + 1)[:, m]
            self.log_eta[:, m] += [np.interp(grid.points, points, shift) for shift in shifts]

    def miss(self) -> float:
        """Solve for the longer strings and for ρ_t. Return how far they miss the two conditions."""
        grid = self.prior.resolution.grid
        m, used, free = self.exact.count, self.exact.species, self.free
        # What these two solves leave must not hide the miss.
        finer, last = self.prior.resolution._replace(accuracy=self.goal / 3), self.log_eta[:used, m]
        self.smoothed = grid.convolve(softplus(last), _EVEN)
        self.saddle_point = SaddlePoint(finer, self.drive, m + 1, self.smoothed)
        self.smooth, log_eta, _ = self.saddle_point.solve(self.smooth)
        self.log_eta[:used, m + 1 :] = log_eta[:, m + 1 :]
        occupied = filling(self.log_eta)
        # These limits change only with the gaps, so the steps can share a preconditioner.
        self.far = np.zeros_like(occupied[..., -1:])
        self.far[:used] = filling(self.drive.limits(finer.strings.lengths))
        self.dressing = Dressing(finer, self.far, _EVEN)
        self.density, _ = self.dressing.density(occupied, self.density)
        self.rho_total = grid.at_points(self.density, _EVEN)

        held = self.epsilon * (last - self.prior.log_eta[:used, m])
        self.hole_miss = self.rho_total[:used, m] * filling(-last) + held - self.holes
        held = self.epsilon.max() * np.log(self.drive.gaps[free] / self.first_gaps[free])
        self.colour_miss = self.surplus[free] - self._filled_holes(occupied * self.rho_total) + held
        weighted = self.hole_miss * self.epsilon.max() / self.epsilon
        return float(np.abs(np.append(weighted, self.colour_miss)).max())

    def step(self, error: float) -> None:
        """Move all unknowns by one step, which leaves less than the share `_GAIN` of the miss.

        GMRES solves the linear problems for δw and δρ_t and the condition on δ ln g as one system,
        each with its own preconditioner. δ ln η_M follows at each point from δρ_t.
        """
        (grid, strings, _), m, used = self.prior.resolution, self.exact.count, self.exact.species
        saddle, dressing, gaps = self.saddle_point.problem, self.dressing.problem, self.drive.gaps
        occupied, empty, far = filling(self.log_eta), filling(-self.log_eta), self.far[:used]
        # -∂ρ/∂ ln η at fixed ρ_t, and ∂ ln η_∞ / ∂ ln g of each free gap.
        variance = (self.rho_total.clip(0) * occupied * empty)[:used]
        slopes = np.zeros((0, *far.shape))
        if self.free.any():
            slopes = np.array(slopes_at_infinity(tuple(gaps), tuple(strings.lengths.flat)))
            slopes = (slopes * gaps[:, None, None, None])[self.free]
        # The diagonal of ∂ colour_miss / ∂ ln g, as far as it needs no solve.
        stiffness = [abs(self._filled_holes(variance * s)[k]) for k, s in enumerate(slopes)]
        # A gap that hardly matters would ask for huge steps while the rest is far off. So the miss
        # damps it, as in the method of Levenberg and Marquardt.
        damping = self.epsilon.max() + error
        gap_scale = np.sqrt(np.add(stiffness, damping))
        w_scale, density_scale = np.sqrt(self.saddle_point.weight), self.dressing.weight
        cuts = np.cumsum([self.smooth.size, self.density.size])

        def changes(x: Array, hole_miss: Array | float) -> tuple[Array, Array, Array, Array]:
            """Return δw, δρ_t, δ ln g and δ ln η_M, from the vector of GMRES."""
            w, density, log_gaps = np.split(x, cuts)
            density = density.reshape(self.density.shape) / density_scale
            holes = hole_miss + empty[:used, m] * grid.at_points(density[:used, m], _EVEN)
            last = -holes / (variance[:, m] + self.epsilon)
            return w.reshape(self.smooth.shape) / w_scale, density, log_gaps / gap_scale, last

        def linearised(x: Array, hole_miss: Array | float = 0, miss: Array | float = 0) -> Array:
            """Return what the step x leaves of the three equations, from these two misses."""
            w, density, log_gaps, last = changes(x, hole_miss)
            limit = np.tensordot(log_gaps, slopes, 1)
            log_eta = saddle.at_points(w) + limit
            left_side = saddle.left_side(w, occupied[:used] * log_eta - far * limit)
            boundary = empty[:used, m] * last - (1 - far[:, m]) * limit[:, m]
            left_side[:, m + 1] -= grid.convolve(boundary, _EVEN)
            log_eta[:, :m], log_eta[:, m] = 0, last
            rho = occupied * dressing.at_points(density)
            rho[:used] -= variance * log_eta
            parts = (
                w_scale * saddle.estimate(left_side),
                density_scale * dressing.estimate(dressing.left_side(density, rho)),
                (miss + damping * log_gaps - self._filled_holes(rho)) / gap_scale,
            )
            return np.concatenate(parts, axis=None)

        source = -linearised(np.zeros(cuts[-1] + gap_scale.size), self.hole_miss, self.colour_miss)
        # Where string M is rare, a small miss makes a large source.
        gain = min(_GAIN, error / 3 / float(np.linalg.norm(source)))
        step = krylov_solve(linearised, source, gain, _KRYLOV_VECTORS)
        w, density, log_gaps, last = changes(step, self.hole_miss)
        share = 1 / np.abs(w_scale * w / _LONGEST_STEP).max(initial=1)
        # The holes are far from linear in ln η. Go as far as it takes to change them so, but no
        # further than twice the linear step, which is all that the longer strings expect.
        last = share * last
        holes = self.holes + self.hole_miss + (variance[:, m] + self.epsilon) * last
        rho_total, prior = self.rho_total[:used, m], self.prior.log_eta[:used, m]
        enough = log_eta_from_holes(holes, rho_total, self.epsilon, prior) - self.log_eta[:used, m]
        self.log_eta[:used, m] += np.clip(enough, -2 * np.abs(last), 2 * np.abs(last))
        self.smooth, self.density = self.smooth + share * w, self.density + share * density
        gaps[self.free] *= np.exp(np.clip(share * log_gaps, -1, 1))
        self.drive = self.drive.with_gaps(gaps)

    def solution(self, error: float) -> Solution:
        """Return the steady state at the present unknowns, with `error` as its residual."""
        exact, m = self.exact, self.exact.count
        solved = exact, self.prior, self.density[:, m], self.smoothed
        known = ConsistentStrings(m + 1, exact.narrow_features, exact.quadrature, *solved)
        saddle = Saddle(self.prior.resolution, self.drive, known, self.smooth, self.log_eta, error)
        return dressed(saddle, Solution(saddle, self.density, self.flux, error))

    def _filled_holes(self, rho: Array) -> Array:
        """Return C Σ_{n>M} (n - M) ∫ ρ_n for the species whose gap is free."""
        used = self.exact.species
        return (model.cartan(used) @ (rho[:used] * self.beyond).sum(axis=(1, 2)))[self.free]
