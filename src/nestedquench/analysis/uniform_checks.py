"""Checks of the uniform method at its largest Λ and N_eq, after N_points → ∞."""

from collections.abc import Iterator
from math import factorial

import xarray as xr

from nestedquench.analysis.check import Check

_QUANTITIES = {
    "D(1)": ("particle_density", {"species": 1}),
    "D(2)": ("particle_density", {"species": 2}),
    "Q_2": ("charge", {"order": 2}),
    "Q_4": ("charge", {"order": 4}),
    "Q_6": ("charge", {"order": 6}),
    "entropy": ("entropy", {}),
    "quench action": ("quench_action", {}),
}
# What the paper's state reaches at N_eq = 40; both fall as 1 / N_eq². The paper claims 1 % of each.
_CHARGE_ACCURACY, _ACTION_ACCURACY = 2e-4, 1e-2


def uniform_checks(convergence: xr.Dataset, tolerance: float, paper: bool) -> Iterator[Check]:
    """Against the graded method at equal N_eq, and after N_eq → ∞ against the reference."""
    best = convergence.isel(cutoff=-1, n_eq=-1, n_points=-1)
    for label, (name, where) in _QUANTITIES.items():
        if name not in best:
            continue
        at = {
            key: float(data.sel(where))
            for key, data in best.items()
            if str(key).startswith(name) and set(data.dims) == set(where)
        }
        value, reference = at[f"{name}_mesh_limit"], at[f"{name}_reference"]
        scale = max(abs(reference), factorial(where.get("order", 2) - 2))
        mesh = 3 * at[f"{name}_mesh_limit_error"] + _unresolved(best) * abs(value - at[name])
        # Reflection at ±Λ keeps most of what lies outside.
        allowed = mesh + scale * (tolerance + float(best["density_outside"]) / 2)
        same_n_eq = at[f"{name}_graded"]
        yield Check(
            f"{label} against graded", value, same_n_eq, allowed + 3 * at[f"{name}_graded_error"]
        )
        if f"{name}_limit" in at and paper:
            error = 3 * at[f"{name}_limit_error"]
            yield Check(
                f"{label} at N_eq -> infinity", at[f"{name}_limit"], reference, allowed + error
            )
        truncation = (40 / int(best["n_eq"])) ** 2
        if paper and name == "charge":
            yield Check(label, value, reference, allowed + _CHARGE_ACCURACY * truncation * scale)
        if paper and name == "quench_action":
            term = float(best["entropy_term_mesh_limit"])
            yield Check(label, value, 0.0, allowed + _ACTION_ACCURACY * truncation * term)


def _unresolved(best: xr.Dataset) -> bool:
    """Whether even the finest mesh is too coarse for a series in the spacing."""
    return bool(2 * best["cutoff"] / best["n_points"] > 0.25 / best["n_eq"])
