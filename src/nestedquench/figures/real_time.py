"""The evolution of the infinite chain beside what is predicted for late times."""

import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from nestedquench.figures.style import COLOURS, panels


def relaxation(evolution: xr.Dataset, steady_state: xr.Dataset, thermal: xr.Dataset) -> Figure:
    """⟨P_{j,j+2}⟩ beside its steady and its Gibbs value, and dS/dt beside the predicted slope."""
    figure, (exchange, rate) = panels(2)
    _curve(exchange, evolution.sel(separation=2), "exchange")
    for state, label, colour, dashes in (
        (steady_state, "steady state", COLOURS[1], "--"),
        (thermal, "Gibbs state", COLOURS[2], ":"),
    ):
        value, error = (float(state[n].sel(separation=2)) for n in ("exchange", "exchange_error"))
        _level(exchange, value, error, label, colour, dashes)
    exchange.set_ylabel(r"$\langle P_{j,j+2} \rangle$")

    _curve(rate, evolution, "cut_entropy_rate")
    if "no_entanglement" in steady_state.attrs:
        rate.set_title("not integrable: no slope is predicted", loc="right")
    else:
        # An interval has two cuts.
        slope, error = steady_state.entanglement_slope, steady_state.entanglement_slope_error
        _level(rate, float(slope) / 2, float(error) / 2, "quasi-particles", COLOURS[1], "--")
    rate.set_ylabel(r"$\mathrm{d}S/\mathrm{d}t$ of one cut")

    if "warning" in evolution.attrs:
        exchange.set_title("stopped where $\\chi$ no longer suffices", loc="right")
    for panel in (exchange, rate):
        panel.set_xlabel("$t$")
        panel.margins(x=0)
    exchange.legend()
    rate.legend(loc="lower right")
    return figure


def _curve(panel: Axes, evolution: xr.Dataset, name: str) -> None:
    value, error = evolution[name], evolution[f"{name}_error"]
    label = rf"iTEBD, $\chi = {evolution.attrs['bond_dimension']}$"
    panel.plot(evolution.time, value, "o-", color=COLOURS[0], markersize=2, label=label)
    panel.fill_between(
        evolution.time, value - error, value + error, color=COLOURS[0], alpha=0.25, linewidth=0
    )


def _level(panel: Axes, value: float, error: float, label: str, colour: str, dashes: str) -> None:
    panel.axhline(value, color=colour, linestyle=dashes, label=label)
    panel.axhspan(value - error, value + error, color=colour, alpha=0.2, linewidth=0)
