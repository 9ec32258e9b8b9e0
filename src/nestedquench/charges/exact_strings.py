"""The string-charge relations: the first strings of the steady state, from the state alone.

    ρ_n^r     = X_n^{r+} + X_n^{r-} - X_{n-1}^r - X_{n+1}^r
    ρ_{h,n}^r = δ_{r,1} a_n - X_n^{r+} - X_n^{r-} + X_n^{r-1} + X_n^{r+1}

with X^± = X(λ ± i/2) and X_0 = 0. The terms cancel where a density vanishes, at λ = 0 and λ = ∞;
both are reached by Taylor series. Rounding is absolute: a string rarer than it comes out empty.
"""

from bisect import bisect
from collections.abc import Callable
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from nestedquench.charges.double_row import MAX_MEGABYTES, SAFE_NOISE, StringCharge, first_charge
from nestedquench.charges.factorised import Factorised
from nestedquench.charges.lax import rectangle_size
from nestedquench.charges.series import ROUNDING, LocalSeries
from nestedquench.errors import ConvergenceError, InputError
from nestedquench.io.progress import progress
from nestedquench.model import Array, Complex, adjacency, kernel_a, string_lengths
from nestedquench.tensors.mps import MatrixProductState

# Densities are positive: anything below this is no noise.
NEGATIVE = -1e-6
# By default the exact strings may take about this many seconds, and be this many.
_AFFORDABLE_SECONDS, _ENOUGH_STRINGS = 5.0, 24
# The first few strings gain the most accuracy, so they are worth a longer wait.
_SECONDS_FOR_FEW, _FEW_STRINGS = 60.0, 3
# The long strings of a state that is not integrable are estimated, with errors far above this.
_NOISE_IF_ESTIMATED = 1e-7
# The X of an integrable state has few poles, so a fit is as good as its samples.
_NOISE_IF_INTEGRABLE = 1e-10
# To have a charge exact to rounding is worth this many more seconds.
_PATIENCE = 2.0
# Past this many states of the rectangle, times entries of the tensors for each state of the bond,
# no sector is small enough to fit in memory.
_MOST_LINKS = 1e5


class ExactStrings:
    """What the charges X_1 … X_{count+1} fix: ρ_n for n ≤ count, and ρ_{h,n} for n ≤ count + 1.

    The first evaluation solves for the charges; later ones are cheap.
    """

    def __init__(self, state: MatrixProductState, count: int) -> None:
        self.count, self._species, self.state = count, state.colours - 1, state
        if _exceeds_memory(state, count):
            most = bisect(range(count), False, key=partial(_exceeds_memory, state)) - 1
            raise InputError(
                f"{count} exact strings need more than {MAX_MEGABYTES / 1000:g} GB of memory: "
                + (f"exact_strings: {most} would fit" if most >= 0 else "lower bond_dimension")
            )

    @cached_property
    def noise(self) -> float:
        """Return a bound on the absolute error of a density."""
        return max((charge.method.noise for charge in self._charges.values()), default=ROUNDING)

    @cached_property
    def _charges(self) -> dict[tuple[int, int], StringCharge]:
        """Return X_m^r by (r, m). A species without particles has X = 0, and is left out."""
        if not (every := range(1, self.state.used_colours)):
            return {}
        charge = _charges_up_to(self.state, self.count + 1)
        return {(r, m): charge(r, m) for m in range(1, self.count + 2) for r in every}

    @cached_property
    def _near_zero(self) -> LocalSeries:
        """Return the series of the densities around λ = 0."""
        # Unequal colour densities push poles towards λ = 0, exponentially in n.
        return LocalSeries(self._relations, 0.05 / 4.0 ** np.arange(12), self.noise, self.noise)

    @cached_property
    def _near_infinity(self) -> LocalSeries:
        """Return the series of λ² times the densities, in x = 1/λ.

        Rounding grows as λ², so its circles stay as wide as the poles of the longest string allow.
        """
        radii = 0.25 / (self.count + 2) / 3.0 ** np.arange(4)
        return LocalSeries(
            lambda x: self._relations(1 / x) / x**2, radii, 100 * self.noise, self.noise
        )

    def densities(self, rapidity: ArrayLike) -> tuple[Array, Array]:
        """Return ρ and ρ_h at real rapidities of either sign, as [species, string, rapidity].

        ρ has `count` strings, and ρ_h one more.
        """
        rapidity = np.asarray(rapidity, float).ravel()
        inverse = 1 / np.where(np.abs(rapidity) > 1, rapidity, 1.0)
        near, far = self._near_zero(rapidity.clip(-1, 1)), inverse**2 * self._near_infinity(inverse)
        densities = np.where(np.isnan(near), far, near)
        between = np.isnan(densities).any(axis=(0, 1))
        series = densities[..., between]
        direct = self._relations(rapidity[between] + 0j).real
        densities[..., between] = np.where(np.isnan(series), direct, series)
        if (lowest := direct[np.isnan(series)].min(initial=0)) < NEGATIVE:
            raise ConvergenceError(
                f"the string-charge relations gave a negative density, {lowest:.1e}: "
                "the state is too close to a cat state or to an eigenstate"
            )
        rho, rho_hole = np.split(np.maximum(densities, 0), [self.count], axis=1)
        return rho, rho_hole

    def _relations(self, rapidity: Complex) -> Complex:
        """Return ρ and then ρ_h along the middle axis of [species, string, complex rapidity]."""
        x = np.zeros((self._species, self.count + 2, len(rapidity)), complex)
        shifted = np.zeros_like(x)
        for (species, m), charge in progress(self._charges.items(), "string charges"):
            x[species - 1, m] = charge(rapidity)
            shifted[species - 1, m] = charge(rapidity + 0.5j) + charge(rapidity - 0.5j)
        rho = shifted[:, 1:-1] - x[:, :-2] - x[:, 2:]
        rho_hole = (np.tensordot(adjacency(self._species), x, 1) - shifted)[:, 1:]
        rho_hole[0] += kernel_a(string_lengths(self.count + 1), rapidity)
        return np.concatenate([rho, rho_hole], axis=1)


class Cost(NamedTuple):
    """The peak memory and the processor time of a computation on one core."""

    megabytes: float
    seconds: float


def cost(state: MatrixProductState, count: int) -> Cost:
    """Return about what `count` exact strings take. Nothing is solved."""
    colours, longest = state.used_colours, count + 1
    if colours == 1:
        return Cost(0, 0)
    if _is_out_of_reach(state, colours // 2, longest):
        return Cost(np.inf, np.inf)
    charge, megabytes, seconds = _charges_up_to(state, longest), 0.0, 0.0
    # Three lengths are enough: between them the time follows a power of m.
    lengths = sorted({1, (longest + 1) // 2, longest})
    for species in range(1, colours // 2 + 1):
        methods = [charge(species, m).method for m in lengths]
        times = np.log([method.seconds for method in methods])
        each = np.exp(np.interp(np.log(np.arange(1, longest + 1)), np.log(lengths), times))
        # The species r and N - r have rectangles of one size.
        seconds += len({species, colours - species}) * float(each.sum())
        megabytes = max(megabytes, *(method.megabytes for method in methods))
    return Cost(megabytes, seconds)


def affordable_strings(state: MatrixProductState, seconds: float = _AFFORDABLE_SECONDS) -> int:
    """Return the most exact strings that fit in memory and take about these seconds at most.

    The first few gain so much accuracy that they may take `_SECONDS_FOR_FEW` instead.
    """

    def is_too_dear(count: int) -> bool:
        """Return whether so many exact strings would take too long or too much memory."""
        megabytes, needed = cost(state, count)
        allowed = max(seconds, _SECONDS_FOR_FEW) if count <= _FEW_STRINGS else seconds
        return needed > allowed or megabytes > MAX_MEGABYTES

    return bisect(range(1, _ENOUGH_STRINGS + 1), False, key=is_too_dear)


def _charges_up_to(state: MatrixProductState, longest: int) -> Callable[[int, int], StringCharge]:
    """Return the function (r, m) ↦ X_m^r, with as little noise as is of use for m ≤ longest."""
    if state.is_integrable:
        return lambda r, m: StringCharge(state, r, m, _NOISE_IF_INTEGRABLE, _PATIENCE)
    largest = StringCharge(state, state.used_colours // 2, longest, _NOISE_IF_ESTIMATED)
    if isinstance(largest.method, Factorised):
        return lambda r, m: StringCharge(state, r, m, patience=_PATIENCE)
    # It is no use to wait for the others to be exact. X_1 is cheap, and holds the local charges.
    # More than a few strings may be so rare that the noise would make their densities negative.
    noise = _NOISE_IF_ESTIMATED if longest <= _FEW_STRINGS + 1 else SAFE_NOISE
    return lambda r, m: StringCharge(state, r, m, noise, 0) if m > 1 else first_charge(state, r)


def _exceeds_memory(state: MatrixProductState, count: int) -> bool:
    """Return whether `count` exact strings would need more than MAX_MEGABYTES."""
    return cost(state, count).megabytes > MAX_MEGABYTES


def _is_out_of_reach(state: MatrixProductState, species: int, m: int) -> bool:
    """Return whether X_m^r is so large that even its sectors would take long to find."""
    links = sum(np.count_nonzero(tensor) / max(tensor.shape[1:]) for tensor in state.reduced)
    return links * rectangle_size(state.used_colours, species, m) > _MOST_LINKS
