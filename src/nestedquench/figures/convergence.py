"""How the errors fall along the three axes of the study, and what accuracy costs."""

import numpy as np
import pandas as pd
import xarray as xr
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure

from nestedquench.figures.style import COLOURS, panels

_MARKERS = "osD^v"
_SYMBOLS = {"n_points": r"N_{\mathrm{points}}", "n_eq": r"N_{\mathrm{eq}}", "cutoff": r"\Lambda"}
# A logarithmic axis cannot show an error of zero.
_ROUNDING = 1e-16

Curves = dict[str, tuple[str, dict[str, int]]]


def charges(convergence: xr.Dataset) -> Figure:
    return _three_axes(convergence, {f"Q_{m}": ("charge", {"order": m}) for m in (2, 4, 6)})


def densities(convergence: xr.Dataset) -> Figure:
    species = np.unique(convergence["species"][[0, -1]])
    curves: Curves = {f"D^{{({r})}}": ("particle_density", {"species": r}) for r in species}
    if "quench_action" in convergence:
        curves[r"S_{\mathrm{QA}}"] = ("quench_action", {})
    return _three_axes(convergence, curves)


def pointwise_error(convergence: xr.Dataset) -> Figure:
    """Every grid point against the closed form, or else against the graded solution."""
    figure, (profiles, largest) = panels(2)
    deviation = convergence["rho_deviation"].sel(rapidity=slice(1e-3, None)).clip(_ROUNDING)
    spacing = 2 * convergence["cutoff"] / convergence["n_points"]
    shades = ScalarMappable(
        LogNorm(float(spacing.min()), float(spacing.max())), colormaps["viridis"]
    )
    for cutoff, n_points in np.ndindex(spacing.shape):
        curves = deviation.isel(cutoff=cutoff, n_points=n_points)
        colour = shades.to_rgba(spacing[cutoff, n_points].to_numpy()[None])[0]
        profiles.loglog(curves["rapidity"], curves.T, color=colour, linewidth=0.5)
    figure.colorbar(
        shades, ax=profiles, label=r"spacing $2\Lambda / N_{\mathrm{points}}$", pad=0.01
    )
    profiles.set(
        xlabel=r"$\lambda$",
        ylabel=r"$\max_{r,\,n \leq 4} |\rho_n^{(r)} - \rho_n^{(r),\mathrm{ref}}|$",
    )
    profiles.set_title(f"reference: {convergence.attrs['profile_reference']}")
    sizes = convergence["n_eq"].to_numpy()
    for index, n_eq in enumerate(sizes):
        worst = deviation.sel(n_eq=n_eq).max("rapidity").transpose(*spacing.dims)
        style = {"marker": _MARKERS[index % len(_MARKERS)], "linestyle": "", "fillstyle": "none"}
        largest.loglog(
            np.ravel(spacing), np.ravel(worst), label=f"${_SYMBOLS['n_eq']} = {n_eq}$", **style
        )
    largest.set(
        xlabel=r"spacing $2\Lambda / N_{\mathrm{points}}$", ylabel=r"largest error over $\lambda$"
    )
    # Over about one decade, matplotlib would label so many ticks that they overlap.
    ticks = np.geomspace(float(spacing.min()), float(spacing.max()), 3)
    largest.set_xticks(ticks, [f"{tick:.2g}" for tick in ticks])
    largest.set_xticks([], minor=True)
    largest.legend(ncols=1 + sizes.size // 6)
    return figure


def accuracy_time(timing: pd.DataFrame) -> Figure:
    figure, (panel,) = panels(1, height=3.2)
    for method, label, style in (
        (
            "uniform",
            "uniform mesh, each grid point",
            {"marker": "o", "linestyle": "", "fillstyle": "none"},
        ),
        ("graded", "graded nodes, all strings", {"marker": "s", "linestyle": ""}),
    ):
        rows = timing[timing["method"] == method]
        panel.loglog(rows["seconds"], rows["relative_density_error"], label=label, **style)
    for row in timing[timing["method"] == "graded"].itertuples():
        where = row.seconds, row.relative_density_error
        panel.annotate(
            row.settings.replace("=", " "),
            where,
            (6, 0),
            textcoords="offset points",
            va="center",
            fontsize=8,
        )
    panel.set(xlabel="time of one solve (s)", ylabel="relative error of $D^{(r)}$")
    panel.margins(x=0.12)
    panel.legend(loc="lower left")
    return figure


def _three_axes(convergence: xr.Dataset, curves: Curves) -> Figure:
    """One axis varies in each panel; the others are at their best."""
    figure, axes = panels(3, height=2.9)
    meshes, truncations, cutoffs = axes
    for (symbol, (name, where)), colour, marker in zip(
        curves.items(), COLOURS, _MARKERS, strict=False
    ):
        ds = convergence.sel(where)
        best = ds.isel(cutoff=-1, n_eq=-1, n_points=-1)
        reference = ds[f"{name}_reference"]
        scale = abs(reference) if abs(reference) > 1e-6 else 1
        limit, graded = ds[f"{name}_mesh_limit"], best[f"{name}_graded"]
        for panel, axis, error in (
            (meshes, "n_points", ds[name].isel(cutoff=-1, n_eq=-1) - best[f"{name}_mesh_limit"]),
            (truncations, "n_eq", limit.isel(cutoff=-1) - reference),
            (cutoffs, "cutoff", limit.isel(n_eq=-1) - graded),
        ):
            order = float(best.get(f"{name}_order_{axis}", np.nan))
            label = f"${symbol}$" + (f", order {order:.1f}" if np.isfinite(order) else "")
            panel.loglog(
                ds[axis],
                (abs(error) / scale).clip(_ROUNDING),
                color=colour,
                marker=marker,
                label=label,
            )
    titles = ("against its limit", "against the reference", "against the graded grid")
    for panel, axis, title in zip(axes, _SYMBOLS, titles, strict=True):
        _label_sizes(panel, convergence[axis].to_numpy())
        panel.set(xlabel=f"${_SYMBOLS[axis]}$")
        panel.set_title(title, loc="right")
        # Room for the legend under the curves.
        low, high = panel.get_ylim()
        panel.set_ylim(low / max(10, (high / low) ** 0.45), high)
        panel.legend(loc="lower left")
    meshes.set_ylabel("error, relative unless the value is 0")
    return figure


def _label_sizes(panel: Axes, sizes: np.ndarray) -> None:
    shown = sizes[:: 1 + sizes.size // 5]
    panel.set_xticks(shown, [f"{size:g}" for size in shown])
    panel.set_xticks([], minor=True)
