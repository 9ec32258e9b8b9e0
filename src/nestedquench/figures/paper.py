"""The paper's figures of the steady state, with the panels and rescalings of its captions."""

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from nestedquench.figures.style import COLOURS, DASHES, SPECIES_COLOURS, some_panels

_STRINGS = 4


def root_densities(steady_state: xr.Dataset) -> Figure:
    """Figure 1. Only the paper's state needs its even strings ten times larger."""
    boost = 10 if '"kind": "pauli-mps"' in steady_state.attrs["state_spec"] else 1
    n = steady_state["string"]
    rescaled = steady_state["rho"] * n**2 * xr.where(n % 2, 1, boost)
    figure, axes = some_panels(steady_state.sizes["species"])
    for species, panel in enumerate(axes, 1):
        draw_strings(panel, rescaled.sel(species=species), "rapidity", 5)
        symbol = r"\tilde\rho" if boost > 1 else r"n^2 \rho"
        panel.set(
            xlabel=r"$\lambda$", ylabel=rf"${symbol}_n^{{({species})}}(\lambda)$", ylim=(0, None)
        )
    return figure


def bound_states(steady_state: xr.Dataset) -> Figure:
    """Figure 2."""
    figure, axes = some_panels(steady_state.sizes["species"])
    for species, panel in enumerate(axes, 1):
        part = steady_state.sel(species=species, string=slice(10))
        total = float(part["particle_density"])
        share = part["string_density"] / total if total > 0 else part["string_density"]
        panel.bar(part["string"], share, color=SPECIES_COLOURS[species], width=0.7)
        panel.set(xlabel="$n$", ylabel=f"$D_n^{{({species})}} / D^{{({species})}}$", ylim=(0, None))
        panel.set_xticks(part["string"])
        panel.tick_params(axis="x", length=0)
        _say_if_empty(panel, share)
    return figure


def ground_state(steady_state: xr.Dataset, ground_state: xr.Dataset) -> Figure:
    """Figure 3."""
    figure, axes = some_panels(steady_state.sizes["species"])
    for species, panel in enumerate(axes, 1):
        for state, label, colour, dashes in (
            (steady_state, "steady state", SPECIES_COLOURS[species], "-"),
            (ground_state, "ground state", "black", "--"),
        ):
            rho = window(state["rho"].sel(species=species, string=1), "rapidity", 3)
            panel.plot(rho["rapidity"], rho, color=colour, linestyle=dashes, label=label)
        panel.set(xlabel=r"$\lambda$", ylabel=rf"$\rho_1^{{({species})}}(\lambda)$")
        panel.set(xlim=(-3, 3), ylim=(0, None))
        panel.legend()
    return figure


def velocities(steady_state: xr.Dataset) -> Figure:
    """Figure 5."""
    figure, axes = some_panels(steady_state.sizes["species"])
    for species, panel in enumerate(axes, 1):
        panel.axhline(0, color="0.8", linewidth=0.6)
        draw_strings(panel, steady_state["velocity"].sel(species=species), "rapidity", 10)
        panel.set(xlabel=r"$\lambda$", ylabel=rf"$v_n^{{({species})}}(\lambda)$")
    highest = max(panel.get_ylim()[1] for panel in axes)
    for panel in axes:
        panel.set_ylim(min(panel.get_ylim()[0], -highest), highest)
    return figure


def draw_strings(panel: Axes, data: xr.DataArray, along: str, reach: float) -> None:
    """The first four strings, out to ±reach."""
    data = window(data.sel(string=slice(_STRINGS)), along, reach)
    for n, colour, dashes in zip(data["string"].to_numpy(), COLOURS, DASHES, strict=False):
        panel.plot(
            data[along], data.sel(string=n), color=colour, linestyle=dashes, label=f"$n = {n}$"
        )
    panel.set_xlim(max(-reach, float(data[along].min())), reach)
    panel.legend()
    _say_if_empty(panel, data)


def _say_if_empty(panel: Axes, data: xr.DataArray) -> None:
    if not data.any():
        panel.text(0.5, 0.4, "empty species", ha="center", color="0.4", transform=panel.transAxes)


def window(data: xr.DataArray, along: str, reach: float) -> xr.DataArray:
    """A little more than ±reach, so that lines run to the frame."""
    return data.isel({along: np.abs(data[along].to_numpy()) < 1.1 * reach})
