"""Excitations over the steady state of the paper's quench (appendix E), which obey

    dp^d/dλ = 2π ρ_t,        dε^d/dp^d = v.

The left sides differentiate what the shift functions give. The right sides solve the coupled
Bethe-Takahashi equations, with the same filling and the same cut of the sums over strings.
"""

from typing import Annotated

import numpy as np
import xarray as xr
from pydantic import Field
from scipy.special import expit
from threadpoolctl import threadpool_limits

from nestedquench import model
from nestedquench.grids import GradedGrid, Parity
from nestedquench.io.inputs import Section, Whole
from nestedquench.io.storage import stamped
from nestedquench.methods.resolution import graded_grid
from nestedquench.model import Array
from nestedquench.observables.axis import Axis
from nestedquench.observables.dataset import labelled
from nestedquench.paper.coupled import CoupledDressing, CoupledEquations, slope_parity
from nestedquench.paper.shift_functions import ShiftFunctions
from nestedquench.tba.saddle_point import Drive
from nestedquench.tba.solution import Solution, solve_truncated

_STRINGS = 4
# The decoupled form is cheap, so the filling comes from a far deeper truncation than the sums.
_FILLING_N_EQ = 512
AXIS = Axis(core=0.5, reach=6.0)
_SHIFTED_RAPIDITY = np.linspace(-7.6, 7.6, 77)


class _Settings(Section):
    # The upper limit takes 1.8 GB.
    n_eq: Annotated[Whole, Field(ge=_STRINGS, le=32)]


def excitations(n_eq: int = 20) -> xr.Dataset:
    """Shift functions and dressed charges of the strings 1 to 4, after the "pauli-mps" quench.

    The sums over strings stop at `n_eq`, from 4 to 32; time grows as its cube.
    `dressed_energy_error` and `dressed_momentum_error` say what the cut costs.
    """
    n_eq = _Settings.read({"n_eq": n_eq}).n_eq
    with threadpool_limits(1):
        drive = Drive(singularity=1)
        steady = solve_truncated(graded_grid(drive, _FILLING_N_EQ), drive, _FILLING_N_EQ)
        # This step resolves the shift functions out to the end of the axis.
        grid = GradedGrid(core=0.05, step=0.06, reach=1e4)
        filling = expit(-steady.log_eta_at(grid.nodes, n_eq)[0])
        variables = _variables(CoupledDressing(CoupledEquations(grid, n_eq), filling), steady)
    species, strings = np.arange(1, model.SPECIES + 1), np.arange(1, _STRINGS + 1)
    points = {
        "species": (species, "species of the added string"),
        "string": (strings, "length of the added string"),
        "rapidity": (AXIS.points, "rapidity of the added string"),
        "order": (np.array(model.CHARGE_ORDERS), "order m of the charge Q_m"),
        "shifted_species": (species, "species of the shifted string"),
        "shifted_string": (strings, "length of the shifted string"),
        "shifted_rapidity": (_SHIFTED_RAPIDITY, "rapidity of the shifted string"),
    }
    coords = {name: labelled(name, *point) for name, point in points.items()}
    attrs = {"state": "pauli-mps", "n_eq": n_eq, "n_eq_of_filling": _FILLING_N_EQ}
    return stamped(xr.Dataset(variables, coords, attrs), "excitations")


def _variables(dressing: CoupledDressing, steady: Solution) -> dict[str, xr.Variable]:
    positive = AXIS.points[AXIS.t > 0]
    shift = ShiftFunctions(dressing, _STRINGS, positive)
    charges, slopes = [], []
    for order in (1, *model.CHARGE_ORDERS):
        parity = slope_parity(order)
        slope = dressing.grid.interpolate(dressing.slope(order)[:, :_STRINGS], parity, positive)
        slopes.append(_mirrored(slope, parity))
        charges.append(_mirrored(shift.dressed_charge(order), -parity))
    # F(x|-y) = -F(-x|y).
    half = shift.at(_SHIFTED_RAPIDITY, _STRINGS)
    whole = np.concatenate([-half[:, :, ::-1, ..., ::-1], half], axis=2)
    momentum, energy = _integrated(steady)
    dims = ("species", "string", "rapidity")
    error = "its distance from the integral of the decoupled form at n_eq_of_filling"
    return {
        "shift_function": labelled(
            (*dims, *(f"shifted_{dim}" for dim in dims)), whole, "shift function F(shifted | added)"
        ),
        "dressed_momentum": labelled(dims, charges[0], "dressed momentum"),
        "dressed_momentum_error": labelled(
            dims, np.abs(charges[0] - momentum), f"error of dressed_momentum: {error}"
        ),
        "dressed_energy": labelled(dims, charges[1], "dressed energy"),
        "dressed_energy_error": labelled(
            dims, np.abs(charges[1] - energy), f"error of dressed_energy: {error}"
        ),
        "dressed_charge": labelled(("order", *dims), charges[1:], "dressed charge Q_m"),
        "dressed_charge_slope": labelled(
            ("order", *dims), slopes[1:], "derivative of dressed_charge, by its integral equation"
        ),
        "rho_total": labelled(
            dims, slopes[0] / (2 * np.pi), "density of roots and holes, at this truncation"
        ),
        "velocity": labelled(dims, slopes[1] / slopes[0], "group velocity, at this truncation"),
    }


def _integrated(steady: Solution) -> tuple[Array, Array]:
    """p^d = 2π ∫_0^λ ρ_t and ε^d = -2π ∫_λ^∞ ρ_t v, with no shift function."""
    # Further out, the integral of a low string gains more rounding than it gains weight.
    axis = Axis(AXIS.core, reach=300.0)
    positive, stretch = axis.points[axis.t > 0], np.hypot(axis.core, axis.points)
    integrals = []
    for f, parity, origin in (
        (steady.rho_total, Parity.EVEN, 0.0),
        (steady.flux, Parity.ODD, axis.t[-1]),
    ):
        values = _mirrored(steady.grid.interpolate(f[:, :_STRINGS], parity, positive), parity)
        primitive = axis.spline(2 * np.pi * values * stretch).antiderivative()
        integrals.append(primitive(AXIS.t) - primitive([origin]))
    return integrals[0], integrals[1]


def _mirrored(positive: Array, sign: int) -> Array:
    return np.concatenate([sign * positive[..., ::-1], positive], axis=-1)
