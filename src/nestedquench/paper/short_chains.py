"""The Bethe ansatz and the overlap formula against explicit vectors, and exact time evolution.

A residual is the norm of the difference between two sides of an identity, applied to a unit vector.
"""

from collections.abc import Sequence
from itertools import combinations
from math import factorial
from typing import Any

import numpy as np
import xarray as xr

from nestedquench import finite
from nestedquench.errors import InputError
from nestedquench.finite.basis import Complex, require_integer
from nestedquench.finite.equations import is_highest_weight
from nestedquench.finite.initial import log_norm, occupied_sectors
from nestedquench.finite.operators import charge_density
from nestedquench.finite.overlaps import one_of_each_pair
from nestedquench.io.storage import stamped
from nestedquench.model import COLOURS, Array

_ORDERS = (2, 3, 4)
_EVEN_ORDERS = (2, 4)
_RAPIDITIES = (0.37 + 0.21j, -0.83)  # generic: any others would do
_TIMES = np.linspace(0, 3, 61)

_LONG_NAMES = {
    "length": "sites of the ring",
    "order": "order m of the charge Q_m",
    "species": "species of root",
    "root": "index of the root within its species",
    "state_length": "sites of the ring that this eigenstate belongs to",
    "root_count": "number of roots, N or M",
    "root_real": "real part of the root",
    "root_imag": "imaginary part of the root",
    "kind": "regular, narrow (a string too close to exact for double precision) or singular",
    "paired": "1 if all roots come in pairs of opposite sign, else 0",
    "energy": "energy by exact diagonalisation",
    "energy_roots": "energy from the roots",
    "momentum": "momentum from the roots",
    "overlap_formula": "squared overlap by the determinant formula",
    "overlap_wave_function": "squared overlap by inner product with the Bethe wave function",
    "overlap_eigenvector": "squared overlap by inner product with the exact eigenvector",
    "highest_weight_share": "share of the multiplet's weight that its Bethe state carries",
    "bethe_residual": "relative residual of the Bethe equations",
    "momentum_residual": "residual of the wave function as an eigenvector of the translation",
    "transfer_residual": "residual of the wave function as an eigenvector of the transfer matrix",
    "charge_residual": "residual of the wave function as an eigenvector of Q_m",
    "regular_weight": "weight of the initial state on regular solutions, by the formula",
    "singular_weight": "weight of the initial state on singular solutions, by inner product",
    "missing_weight": "1 - regular weight - singular weight",
    "return_residual": "largest difference of <Psi_0|Psi(t)> between Bethe sum and exact evolution",
    "yang_baxter_residual": "residual of the Yang-Baxter equation",
    "commutator_residual": "largest residual of the commutators of Q_2, Q_3, Q_4 and two tau",
    "derivative_residual": "residual of Q_m as a logarithmic derivative of the transfer matrix",
    "odd_charge_residual": "norm of Q_3 applied to the initial state",
    "initial_norm": "norm of the initial state",
    "initial_charge": "Q_m per site in the initial state of this ring",
    "initial_charge_limit": "Q_m per site of the infinite chain, from rings of L and L + 1 sites",
    "time": "time",
    "interval": "sites of the interval",
    "entropy": "entanglement entropy of the interval",
    "norm": "norm of the state",
    "charge": "Q_m per site",
}


def bethe_states(lengths: Sequence[int]) -> xr.Dataset:
    """Every solution in the sectors of the initial state, on rings of these even lengths.

    What needs the Bethe wave function is NaN for a solution that is not regular.
    """
    for length in lengths:
        require_integer("length", length, max(_ORDERS))
    if len(lengths) == 0 or len(set(lengths)) < len(lengths) or any(n % 2 for n in lengths):
        raise InputError(f"lengths must be one or more distinct even numbers, not {lengths!r}")
    states = [_solutions(length) for length in lengths]
    rings = [
        xr.Dataset(_weights(length, found) | _operators(length) | _initial_state(length))
        for length, found in zip(lengths, states, strict=True)
    ]
    ds = xr.concat(states, "state", join="outer").merge(xr.concat(rings, "length"))
    ds["yang_baxter_residual"] = _yang_baxter_residual(*_RAPIDITIES)
    return _described(
        ds.assign_coords(length=list(lengths), order=list(_ORDERS), species=[1, 2]),
        "Bethe states of short chains",
    )


def time_evolution(length: int) -> xr.Dataset:
    """The entropy of intervals of up to half the ring for 0 ≤ t ≤ 3, and what must stay fixed."""
    require_integer("length", length, max(_ORDERS))
    intervals = list(range(1, length // 2 + 1))
    entropy, norm, charge = [], [], []
    for state in finite.evolve(length, _TIMES):
        entropy.append([finite.interval_entropy(state, sites) for sites in intervals])
        norm.append(np.linalg.norm(state))
        # The state is translation invariant, so one density stands for all.
        densities = [charge_density(order) for order in _EVEN_ORDERS]
        charge.append([np.vdot(state, q @ state.reshape(len(q), -1)).real for q in densities])
    variables = {
        "entropy": (("time", "interval"), entropy),
        "norm": ("time", norm),
        "charge": (("time", "order"), charge),
    }
    coords = {"time": _TIMES, "interval": intervals, "order": [*_EVEN_ORDERS]}
    return _described(
        xr.Dataset(variables, coords | {"length": length}), "exact evolution of a short chain"
    )


def _solutions(length: int) -> xr.Dataset:
    initial = finite.initial_state(length)
    charges = {order: finite.charge(order, length) for order in _ORDERS}
    rows = []
    for sector in occupied_sectors(length):
        if not is_highest_weight(length, sector):
            continue
        for state in finite.eigenstates(length, sector):
            roots = np.full((2, length), complex(np.nan, np.nan))
            roots[0, : sector[0]], roots[1, : sector[1]] = state.first, state.second
            paired = all(one_of_each_pair(x) is not None for x in (state.first, state.second))
            row = {
                "state_length": length,
                "root_count": ("species", list(sector)),
                "root_real": (("species", "root"), roots.real),
                "root_imag": (("species", "root"), roots.imag),
                "kind": state.kind,
                "paired": int(paired),
                "energy": state.energy,
                "overlap_eigenvector": abs(np.vdot(initial, state.vector)) ** 2,
                "highest_weight_share": finite.highest_weight_share(length, sector),
            }
            if state.kind == "regular":
                bethe = finite.BetheState(length, state.first, state.second)
                row |= _wave_function(bethe, initial, charges)
            rows.append(xr.Dataset(row, {"root": np.arange(1, length + 1)}))
    return xr.concat(rows, "state").dropna("root", how="all")


def _wave_function(
    state: finite.BetheState, initial: Complex, charges: dict[int, Any]
) -> dict[str, Any]:
    length, vector, rapidity = state.length, state.vector(), _RAPIDITIES[0]

    def residual(operator: Any, eigenvalue: complex) -> float:
        return float(np.linalg.norm(operator @ vector - eigenvalue * vector))

    translation, transfer = (finite.transfer_matrix(length, x) for x in (0, rapidity))
    return {
        "energy_roots": state.energy,
        "momentum": state.momentum,
        "overlap_formula": finite.squared_overlap(length, state.first, state.second),
        "overlap_wave_function": abs(np.vdot(initial, vector)) ** 2,
        "bethe_residual": state.residual,
        "momentum_residual": residual(translation, np.exp(-1j * state.momentum)),
        "transfer_residual": residual(transfer, state.transfer_eigenvalue(rapidity)),
        "charge_residual": ("order", [residual(q, state.charge(m)) for m, q in charges.items()]),
    }


def _weights(length: int, states: xr.Dataset) -> dict[str, Any]:
    """Whole multiplets count, since |Ψ₀⟩ overlaps the descendants of a Bethe state too."""
    regular, singular = (
        overlap.where(states.kind == kind, 0).values / states.highest_weight_share.values
        for overlap, kind in [
            (states.overlap_formula, "regular"),
            (states.overlap_eigenvector, "singular"),
        ]
    )
    times, initial = _TIMES[::10], finite.initial_state(length)
    exact = [np.vdot(initial, state) for state in finite.evolve(length, times)]
    bethe_sum = np.exp(-1j * np.outer(times, states.energy)) @ (regular + singular)
    return {
        "regular_weight": regular.sum(),
        "singular_weight": singular.sum(),
        "missing_weight": 1 - regular.sum() - singular.sum(),
        "return_residual": np.abs(bethe_sum - exact).max(),
    }


def _operators(length: int) -> dict[str, Any]:
    vector = np.random.default_rng(0).normal(size=COLOURS**length)
    vector /= np.linalg.norm(vector)
    charges = [finite.charge(order, length) for order in _ORDERS]
    family = charges + [finite.transfer_matrix(length, x) for x in _RAPIDITIES]
    commutators = [a @ (b @ vector) - b @ (a @ vector) for a, b in combinations(family, 2)]

    # Taylor coefficients of τ(λ) v by Cauchy's formula, for i τ′ = Σ_k Q_{k+2} λ^k τ / k!.
    radius, points = 0.2, 40
    circle = radius * np.exp(2j * np.pi * np.arange(points) / points)
    values = [finite.transfer_matrix(length, x) @ vector for x in circle]
    taylor = [circle**-n @ values / points for n in range(len(charges) + 1)]
    derivatives = [
        1j * (n + 1) * taylor[n + 1]
        - sum(charges[k] @ taylor[n - k] / factorial(k) for k in range(n + 1))
        for n in range(len(charges))
    ]
    return {
        "commutator_residual": np.linalg.norm(commutators, axis=1).max(),
        "derivative_residual": ("order", np.linalg.norm(derivatives, axis=1)),
    }


def _initial_state(length: int) -> dict[str, Any]:
    def densities(sites: int) -> Array:
        state = finite.initial_state(sites)
        totals = [np.vdot(state, finite.charge(order, sites) @ state) for order in _ORDERS]
        return np.real(totals) / sites

    state, here, longer = finite.initial_state(length), densities(length), densities(length + 1)
    # 𝒩 ⟨Q⟩/L is exactly q 3^L + c (-1)^L, so c cancels between neighbouring lengths.
    norms = np.exp([log_norm(length), log_norm(length + 1)])
    limit = np.average([here, longer], axis=0, weights=norms)
    return {
        "initial_norm": np.linalg.norm(state),
        "odd_charge_residual": np.linalg.norm(finite.charge(3, length) @ state),
        "initial_charge": ("order", here),
        "initial_charge_limit": ("order", limit),
    }


def _yang_baxter_residual(u: complex, v: complex) -> float:
    site, swap = np.eye(COLOURS), np.kron(np.eye(COLOURS), finite.r_matrix(0))
    r12, r23 = np.kron(finite.r_matrix(u - v), site), np.kron(site, finite.r_matrix(v))
    r13 = swap @ np.kron(finite.r_matrix(u), site) @ swap
    return float(np.linalg.norm(r12 @ r13 @ r23 - r23 @ r13 @ r12, 2))


def _described(ds: xr.Dataset, title: str) -> xr.Dataset:
    for name, variable in ds.variables.items():
        variable.attrs.update(long_name=_LONG_NAMES[str(name)], units="1")
    return stamped(ds, title)
