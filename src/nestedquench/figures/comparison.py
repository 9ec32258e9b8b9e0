"""One state beside others."""

from typing import Any

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from nestedquench.figures.paper import window
from nestedquench.figures.style import COLOURS, DASHES, SPECIES_COLOURS, panels


def thermal(steady_state: xr.Dataset, thermal: xr.Dataset) -> Figure:
    """How the steady state differs from the Gibbs state of the same energy and colour densities."""
    figure, (first, second, content) = panels(3, height=2.6)
    for species in steady_state["species"].to_numpy():
        colour = SPECIES_COLOURS[species]
        for state, dashes, marker in ((steady_state, "-", "o"), (thermal, "--", "x")):
            style: dict[str, Any] = {"color": colour, "linestyle": dashes}
            for n, panel in ((1, first), (2, second)):
                rho = window(state["rho"].sel(species=species, string=n), "rapidity", 3)
                panel.plot(rho["rapidity"], rho, **style)
                panel.set(xlabel=r"$\lambda$", ylabel=rf"$\rho_{n}^{{(r)}}(\lambda)$", xlim=(-3, 3))
            density = state["string_density"].sel(species=species, string=slice(8))
            name = (
                "steady"
                if state is steady_state
                else rf"thermal, $\beta = {thermal.attrs['beta']:.3g}$"
            )
            content.plot(
                density["string"], density, marker=marker, label=f"$r = {species}$: {name}", **style
            )
    content.set(xlabel="$n$", ylabel="$D_n^{(r)}$", xticks=range(1, 9))
    if steady_state["string_density"].max() > 0:
        content.set_yscale("log", nonpositive="mask")
    for panel in (first, second):
        panel.set_ylim(0, None)
    figure.legend(loc="outside lower center", ncols=4, columnspacing=1.2)
    return figure


def states(*steady_states: xr.Dataset) -> Figure:
    """The unbound particles, the bound states and the entropy of every state of a study."""
    figure, (first, second, content, entropy) = panels(2, 2, height=2.6)
    for index, state in enumerate(steady_states):
        colour = COLOURS[index % len(COLOURS)]
        style: dict[str, Any] = {"color": colour, "linestyle": DASHES[index % len(DASHES)]}
        for species, panel in zip(state["species"].to_numpy(), (first, second), strict=False):
            rho = window(state["rho"].sel(species=species, string=1), "rapidity", 3)
            panel.plot(rho["rapidity"], rho, **style)
            panel.set(
                xlabel=r"$\lambda$", ylabel=rf"$\rho_1^{{({species})}}(\lambda)$", xlim=(-3, 3)
            )
        density = state["string_density"].sel(string=slice(8)).sum("species")
        content.plot(
            density["string"],
            density.where(density > 1e-9),
            marker="o",
            label=state.attrs["state"],
            **style,
        )
        entropy.plot(
            state["charge"].sel(order=2), state["entropy"], "o", color=colour, markersize=6
        )
    for panel in (first, second):
        panel.set_ylim(0, None)
    content.set(xlabel="$n$", ylabel=r"$\sum_r D_n^{(r)}$", yscale="log", xticks=range(1, 9))
    top = np.log(max(state.sizes["colour"] for state in steady_states))
    entropy.set(xlabel="energy per site", ylabel=r"$S_{\mathrm{YY}}$", ylim=(-0.05, 1.05 * top))
    figure.legend(loc="outside lower center", ncols=3)
    return figure
