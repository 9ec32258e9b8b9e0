"""The dressed dispersion relations, and the coupled form against the decoupled one."""

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from nestedquench.figures.style import COLOURS, DASHES, panels

_DIFFERENCES = {"log_eta": r"\ln \eta_n", "rho": r"\rho_n^{(r)}", "velocity": "v_n^{(r)}"}
_MARKERS = "os^v"


def dispersion(ds: xr.Dataset) -> Figure:
    """Dressed energy against dressed momentum, one panel for each species."""
    figure, axes = panels(ds.species.size)
    rapidity = np.linspace(ds.rapidity.values[0], ds.rapidity.values[-1], 1201)
    curves = ds[["dressed_momentum", "dressed_energy"]].interp(rapidity=rapidity, method="cubic")
    for panel, r in zip(axes, ds.species.values, strict=True):
        for n, colour, dash in zip(ds.string.values, COLOURS, DASHES, strict=False):
            string = curves.sel(species=r, string=n)
            panel.plot(
                string.dressed_momentum, string.dressed_energy, dash, color=colour, label=f"$n={n}$"
            )
        panel.set(xlabel=rf"$p_n^{{d\,({r})}}$", ylabel=rf"$\varepsilon_n^{{d\,({r})}}$")
        panel.set_ylim(top=0)
    axes[0].legend(loc="lower left")
    return figure


def coupled_forms(ds: xr.Dataset) -> Figure:
    """The largest difference between the forms, over species and rapidity, against N_eq."""
    figure, axes = panels(len(_DIFFERENCES), height=2.6)
    n_eq = ds.n_eq.values
    for panel, (name, symbol) in zip(axes, _DIFFERENCES.items(), strict=True):
        difference = ds[f"{name}_difference"].max("species")
        for n, colour, marker in zip(ds.string.values, COLOURS, _MARKERS, strict=False):
            panel.loglog(
                n_eq, difference.sel(string=n), marker=marker, color=colour, label=f"$n={n}$"
            )
        guide = 1.5 * float(difference[-1].max()) * ((n_eq[-1] + 2) / (n_eq + 2)) ** 2
        panel.loglog(n_eq, guide, "k--", lw=0.8, label=r"$\propto (N_\mathrm{eq}+2)^{-2}$")
        panel.set(xlabel=r"$N_\mathrm{eq}$", ylabel=rf"$\max\,|\Delta {symbol}|$")
        panel.set_xticks(n_eq[::2], labels=n_eq[::2])
        panel.set_xticks([], minor=True)
    handles, labels = axes[0].get_legend_handles_labels()
    figure.legend(handles, labels, loc="outside lower center", ncols=len(labels))
    return figure
