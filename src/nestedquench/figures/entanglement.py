"""The paper's figures of the entanglement dynamics."""

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from nestedquench.figures.paper import draw_strings
from nestedquench.figures.style import SPECIES_COLOURS, TOTAL, panels, some_panels

_TIME = r"$2 v_{\mathrm{max}} t / \ell$"


def light_cone(_entanglement: xr.Dataset) -> Figure:
    """Figure 4, a sketch; it applies wherever the pair picture does."""
    figure, (single, double) = panels(1, 2, height=1.9)
    _draw_pairs(single, {"$A$": (-2.0, 2.0)}, sources=np.arange(-6.0, 7, 2), reach=0.8)
    _draw_pairs(
        double,
        {"$A$": (-3.5, -1.0), "$B$": (1.0, 3.5)},
        sources=np.array([-4.5, 0, 4.5]),
        reach=2.0,
    )
    for panel, left, right, label in (
        (single, -2, 2, r"$\ell$"),
        (double, -3.5, -1, r"$\ell$"),
        (double, -1, 1, "$d$"),
        (double, 1, 3.5, r"$\ell$"),
    ):
        arrow = {"arrowstyle": "<->", "linewidth": 0.7, "shrinkA": 0, "shrinkB": 0}
        panel.annotate("", (left, -0.12), (right, -0.12), arrowprops=arrow)
        panel.text((left + right) / 2, -0.16, label, ha="center", va="top")
    return figure


def entanglement(curves: xr.Dataset) -> Figure:
    """Figure 6."""
    figure, (total, *by_species) = some_panels(1 + curves.sizes["species"], height=2.5)
    _draw_shares(total, curves["scaled_time"], curves, "entanglement_entropy")
    total.set(xlabel=_TIME, ylabel=r"$S_\ell(t) / \ell$", xlim=(0, 10))
    for species, panel in enumerate(by_species, 1):
        draw_strings(
            panel, curves["entanglement_entropy_by_string"].sel(species=species), "scaled_time", 10
        )
        panel.set(xlabel=_TIME, ylabel=rf"$S_{{\ell,n}}^{{({species})}}(t) / \ell$")
    for panel in (total, *by_species):
        # The curves saturate, so only above them is there room for a legend in every state.
        panel.set_ylim(0, 1.3 * panel.get_ylim()[1])
        panel.legend(loc="upper left", ncols=2, columnspacing=1, handlelength=1.6)
    return figure


def mutual_information(curves: xr.Dataset) -> Figure:
    """Figure 7."""
    figure, axes = panels(3, height=2.5)
    for ratio, panel in zip(curves["distance_ratio"].to_numpy(), axes, strict=True):
        part = curves.sel(distance_ratio=ratio)
        _draw_shares(panel, part["sample_time"], part, "mutual_information")
        panel.set(xlabel=_TIME, xlim=(0, float(part["sample_time"].max())), ylim=(0, None))
        panel.set_title(rf"$d / \ell = {ratio:g}$")
    axes[0].set_ylabel(r"$I_{A:B}(t) / \ell$")
    axes[-1].legend()
    return figure


def _draw_shares(panel: Axes, time: xr.DataArray, curves: xr.Dataset, name: str) -> None:
    panel.plot(time, curves[name], color=TOTAL, label="total")
    for species in curves["species"].to_numpy():
        colour = SPECIES_COLOURS[species]
        share = curves[f"{name}_by_species"].sel(species=species)
        panel.plot(time, share, color=colour, linestyle="--", linewidth=1, label=f"$r = {species}$")


def _draw_pairs(
    panel: Axes, regions: dict[str, tuple[float, float]], sources: np.ndarray, reach: float
) -> None:
    """Light cones from t = 0 to t = 1; a dot marks each end of a pair that counts."""

    def region_of(x: float) -> str | None:
        return next((name for name, (left, right) in regions.items() if left < x < right), None)

    blue = SPECIES_COLOURS[2]
    for name, (left, right) in regions.items():
        panel.fill_between([left, right], 0, 1, color=SPECIES_COLOURS[1], alpha=0.12, linewidth=0)
        panel.plot(
            [left, right], [1, 1], color=SPECIES_COLOURS[1], linewidth=3, solid_capstyle="butt"
        )
        panel.text((left + right) / 2, 1.06, name, ha="center", va="bottom")
    for source in sources:
        ends = [source - reach, source + reach]
        panel.fill([ends[0], source, ends[1]], [1, 0, 1], color=blue, alpha=0.15, linewidth=0)
        panel.plot([ends[0], source, ends[1]], [1, 0, 1], color=blue)
        hit = {region_of(end) for end in ends}
        if hit == (set(regions) if len(regions) > 1 else {*regions, None}):
            panel.plot(ends, [1, 1], "o", color="black", zorder=5)
    for tip, label, place in (((7.4, 0), "$x$", (7.5, 0)), ((-7.2, 1.15), "$t$", (-7.1, 1.15))):
        panel.annotate("", tip, (-7.2, 0), arrowprops={"arrowstyle": "->", "shrinkA": 0})
        panel.annotate(label, place, va="center")
    panel.set(xlim=(-7.3, 7.8), ylim=(-0.32, 1.25))
    panel.set_axis_off()
