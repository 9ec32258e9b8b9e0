"""Every string of the Pauli and δ states as a rational function. With f^± = f(λ ± i/2):

    η_n^+ η_n^- = (1 + η_{n-1}) (1 + η_{n+1}) / (1 + 1/η_n),
    ρ_{h,n+1}^r = ρ_{t,n}^{r+} + ρ_{t,n}^{r-} - ρ_{h,n-1}^r - ρ_n^r̄,
    ρ_{h,1}^r = δ_{r,1} a_1 - X^{r+} - X^{r-} + X^r̄,        X^r = Σ_n a_n ∗ ρ_n^r.

2π X⁽¹⁾ = -Ω is the paper's generating function. The paper gives neither η_1 nor X⁽²⁾; the tests
derive both from the tensor of the state.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from typing import Any

from nestedquench.charges.rational import Ratio, RationalFunction, derivative_at_zero
from nestedquench.errors import InputError
from nestedquench.states.specs import read_spec

MAX_CLOSED_FORM = 64

_ratio = Ratio.of_lambda_squared
_ZERO, _ONE = _ratio([0]), _ratio([1])

# η_1, 2π X⁽¹⁾ and 2π X⁽²⁾, by the coefficients of 1, λ², λ⁴.
_SEEDS = {
    "pauli-mps": (
        _ratio([0, 17, 8], [3, 7, 4]),
        _ratio([12, 8], [9, 21, 12]),
        _ratio([4], [9, 12]),
    ),
    "delta": (_ratio([3, 8], [0, 4]), _ratio([1, 2], [3, 6, 3]), _ratio([20, 16], [243, 216, 48])),
}
STATES = tuple(_SEEDS)


@dataclass(frozen=True)
class ClosedForm:
    """One string of one species."""

    eta: RationalFunction
    rho: RationalFunction
    rho_hole: RationalFunction


def closed_form(state: str | Mapping[str, Any], string: int, species: int = 1) -> ClosedForm:
    """η, ρ and ρ_h of "pauli-mps" or "delta", for a string length up to 64."""
    state = read_spec(state).kind
    if state not in STATES:
        raise InputError(f"state: only {' and '.join(STATES)} have a closed form, not {state!r}")
    if string not in range(1, MAX_CLOSED_FORM + 1):
        raise InputError(
            f"string: must be a whole number from 1 to {MAX_CLOSED_FORM}, not {string!r}"
        )
    if species not in (1, 2):
        raise InputError(f"species: must be 1 or 2, not {species!r}")
    eta, hole = _eta(state, int(string)), _holes(state, int(string))[int(species) - 1]
    return ClosedForm(eta.function(), (hole / eta).function(True), hole.function(True))


def generating_function(state: str) -> RationalFunction:
    """Ω(λ), whose derivatives at 0 are Q_2, Q_3, …"""
    return (_ZERO - _SEEDS[state][1]).function()


def charge(state: str, order: int) -> float:
    return float(derivative_at_zero(generating_function(state), order - 2))


def particle_density(state: str, species: int) -> float:
    """D^r = lim 2π λ² X^r, since a_n → n / (2π λ²)."""
    x = _SEEDS[state][species].function()
    return x.numerator[-1] / x.denominator[-1]


@cache
def _eta(state: str, n: int) -> Ratio:
    if n <= 1:
        return _SEEDS[state][0] if n else _ZERO
    eta, before = _eta(state, n - 1), _eta(state, n - 2)
    return eta.shifted(1) * eta.shifted(-1) * (_ONE + _ONE / eta) / (_ONE + before) - _ONE


@cache
def _holes(state: str, n: int) -> tuple[Ratio, ...]:
    """2π ρ_{h,n} of both species."""
    if n == 0:
        return _ZERO, _ZERO
    if n == 1:
        x = _SEEDS[state][1:]
        bare = _ratio([4], [1, 4]), _ZERO
        return tuple(bare[r] - _both_shifts(x[r]) + x[1 - r] for r in (0, 1))
    holes, before = _holes(state, n - 1), _holes(state, n - 2)
    rho = [hole / _eta(state, n - 1) for hole in holes]
    return tuple(_both_shifts(holes[r] + rho[r]) - before[r] - rho[1 - r] for r in (0, 1))


def _both_shifts(f: Ratio) -> Ratio:
    return f.shifted(1) + f.shifted(-1)
