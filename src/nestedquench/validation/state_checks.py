"""Checks of a steady state against values that its solver never sees.

A tolerance is three times the error that the solver reports, plus the accuracy that the config
asks for. So it widens with a coarse study, and a fault that leaves the error small still fails.
"""

from collections.abc import Iterator
from math import factorial

import numpy as np
import xarray as xr

from nestedquench import model
from nestedquench.observables.entanglement import entanglement_entropy
from nestedquench.validation.check import Check

GROUND_ENERGY = -np.log(3) - np.pi / (3 * np.sqrt(3))


def conservation_checks(ds: xr.Dataset, tolerance: float) -> Iterator[Check]:
    """The steady state has the densities and charges of the initial state, and no action."""

    def check(label: str, name: str, scale: float = 1.0, **where: int) -> Check:
        value, error, exact = (float(ds[name + s].sel(where)) for s in ("", "_error", "_exact"))
        return Check(label, value, exact, 3 * error + tolerance * max(scale, abs(exact)))

    # The tail of a matrix product state may have fugacities that were fitted to these densities.
    fugacities = set(ds.attrs.get("tail_fugacities", [])) - {0}
    fitted = len(fugacities) > 1 and not ds.attrs["tail_driving_term"]
    if "particle_density_exact" in ds and not fitted:
        for species in (1, 2):
            yield check(f"D({species})", "particle_density", species=species)
        if np.ptp(ds["colour_density_exact"].to_numpy()) > 1e-12:
            for colour in (1, 2, 3):
                yield check(f"density of colour {colour}", "colour_density", colour=colour)
    if "charge_exact" in ds:
        # In a state made of pairs the odd charges vanish by construction.
        for order in model.CHARGE_ORDERS[:: 1 if "no_entanglement" in ds.attrs else 2]:
            yield check(f"Q_{order}", "charge", factorial(order - 2), order=order)
    if "quench_action" in ds:
        allowed = 3 * float(ds["quench_action_error"]) + tolerance
        yield Check("quench action", float(ds["quench_action"]), 0.0, allowed)


def slope_checks(ds: xr.Dataset, tolerance: float) -> Iterator[Check]:
    """The stored spread of speeds gives the slope that was extrapolated on its own."""
    time = 0.1 / float(ds["max_velocity"].max())
    slope = float(entanglement_entropy(ds, 1, [time])[0]) / time
    # The far tails and the long strings are in the spread to three digits only.
    allowed = 3 * float(ds["entanglement_slope_error"]) + 10 * tolerance + 1e-4
    yield Check("early slope of S(t)", slope, float(ds["entanglement_slope"]), allowed)


def closed_form_checks(ds: xr.Dataset, exact: xr.Dataset) -> Iterator[Check]:
    """η and ρ for 0.01 ≤ λ ≤ 5, at the point that is furthest off in units of its error."""
    near = ds.sel(rapidity=slice(0.01, 5)).drop_vars("weight")
    near, exact = xr.align(near, exact.drop_vars("weight"), join="inner")
    for name in ("eta", "rho"):
        value, error, truth = (
            d.to_numpy() for d in (near[name], near[f"{name}_error"], exact[name])
        )
        worst = np.unravel_index(np.argmax(np.abs(value - truth) / error), value.shape)
        yield Check(f"{name}, worst point", value[worst], truth[worst], 3 * error[worst])


def generating_function_checks(ds: xr.Dataset) -> Iterator[Check]:
    if "omega_exact" in ds:
        difference = float(abs(ds["omega"] - ds["omega_exact"]).max())
        yield Check("Omega from the tensor, largest difference", difference, 0.0, 1e-12)


def ground_state_checks(ds: xr.Dataset, tolerance: float) -> Iterator[Check]:
    """Appendix C: ρ_1⁽¹⁾ = 𝒢₂ and ρ_1⁽²⁾ = 𝒢₁."""
    energy, error = (float(ds[name].sel(order=2)) for name in ("charge", "charge_error"))
    yield Check("energy", energy, GROUND_ENERGY, 3 * error + tolerance)
    for species, kernel in ((1, 2), (2, 1)):
        string = ds.sel(species=species, string=1)
        difference = float(abs(string["rho"] - model.kernel_g(kernel, ds["rapidity"])).max())
        allowed = 3 * float(string["rho_error"].max()) + tolerance
        yield Check(f"rho({species}) - G_{kernel}, largest difference", difference, 0.0, allowed)


def thermal_checks(ds: xr.Dataset, tolerance: float) -> Iterator[Check]:
    """ln Z per site from the densities, S - βE + Σ n_i ln w_i, and from η_1 alone:

    ln Z = -β E_ground + mean ln w + Σ_r ∫ ρ_ground^r ln(1 + η_1^r).
    """
    beta, fugacities = ds.attrs["beta"], np.asarray(ds.attrs["fugacities"])
    used = fugacities > 1e-14 * fugacities.max()
    log_w, rapidity = np.log(fugacities[used]), ds["rapidity"].to_numpy()
    ground_energy = {1: 0.0, 2: -2 * np.log(2), 3: GROUND_ENERGY}[log_w.size]
    ground = model.free_energy_kernels(log_w.size - 1, rapidity)
    first = ds.sel(string=1).isel(species=slice(len(ground)))
    weights = ground * ds["weight"].to_numpy()
    from_eta = (
        -beta * ground_energy + log_w.mean() + np.sum(weights * np.log1p(first["eta"].to_numpy()))
    )
    factors = np.array([1, -beta, *(log_w - log_w.mean())])
    terms, errors = (
        np.array([ds["entropy" + s], ds["charge" + s][0], *ds["colour_density" + s][used]])
        for s in ("", "_error")
    )
    error = np.abs(factors) @ errors + np.sum(
        weights * (first["eta_error"] / (1 + first["eta"])).to_numpy()
    )
    allowed = 3 * error + tolerance * np.abs(factors).max()
    yield Check("ln Z from rho and from eta", factors @ terms + log_w.mean(), from_eta, allowed)
