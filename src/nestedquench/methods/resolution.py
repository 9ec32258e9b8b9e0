"""The nodes in λ and in n that a state needs for a number of digits."""

from functools import lru_cache

import numpy as np

from nestedquench.grids.base import Resolution
from nestedquench.grids.graded import GradedGrid
from nestedquench.grids.nodes import Cluster, Nodes
from nestedquench.grids.strings import GradedStrings, Strings, TruncatedStrings
from nestedquench.grids.whole_line import WholeLineGrid
from nestedquench.tba.drive import Drive
from nestedquench.tba.solution import Saddle

STRINGS = 16
"""How many are reported."""
# s(λ) has its poles this far from the real axis, and so has all that it smooths.
_KERNEL_WIDTH = 0.5
_ROUNDING = 3e-13

_graded_grid = lru_cache(maxsize=8)(GradedGrid)
_graded_strings = lru_cache(maxsize=8)(GradedStrings)


def graded_resolution(
    drive: Drive,
    digits: float,
    edges: tuple[complex, ...] = (),
    n_eq: int | None = None,
    known: int = 0,
    even: bool = True,
    strings: int = STRINGS,
) -> Resolution:
    """Errors fall exponentially in the number of nodes, so the steps are inverse to the digits.

    `edges` are those of `fermi_edges`, and `known` counts the strings that are given. Each
    of the first `strings` is a node.
    """
    # The strings past n hold 1/n of the particles, and string n is as wide as it is long.
    longest = 10.0 ** np.clip(digits + 1, 4, 12)
    step = 1.6 / (digits + 3)
    # A ferromagnet is made of strings of the length |β|, so the grading starts past them.
    onset = 20.0 + 3 * max(-drive.beta, 0)
    lengths: Strings
    if n_eq:
        # A truncation makes the densities fall exponentially past λ = N_eq.
        lengths, longest, step, onset = (
            TruncatedStrings(n_eq),
            max(n_eq, 100),
            0.7 * step,
            onset + n_eq**2,
        )
    else:
        period = 2 if drive.singularity or known else 1
        lengths = _graded_strings(
            0.9 * step, longest, period, int(strings - 4 + 1.5 * digits), onset, known
        )

    def cluster(centre: float, width: float, extent: float, spacing: float) -> Cluster:
        return Cluster(centre, width, extent, int(np.ceil(np.arcsinh(extent / width) / spacing)))

    wide = tuple(
        cluster(edge.real, max(edge.imag, _KERNEL_WIDTH), edge.real, 1.5 * step)
        for edge in edges
        if edge.real > _KERNEL_WIDTH
    )
    narrow = tuple(
        cluster(edge.real, edge.imag, _KERNEL_WIDTH, 1.5 * step)
        for edge in edges
        if edge.imag < _KERNEL_WIDTH
    )
    if drive.singularity or known:
        # The logarithm at λ = 0, and the narrow peaks of unequal weights, hold at most their width.
        narrow += (
            cluster(0, 0.1 / longest if not n_eq else 10 ** -(digits + 2), _KERNEL_WIDTH, 4 * step),
        )
    # In a cold state some strings have few states, of order 1/β². Their velocities need more
    # digits, and more nodes where the densities of the others die out.
    coldness = max(abs(drive.beta), 1) if drive.beta < np.inf else 1
    if coldness > 2:
        wide += (cluster(0, 5, 15, 0.7 * step),)
    accuracy = max(10 ** -(digits + 1.5) / coldness**1.5, _ROUNDING)
    nodes = Nodes(
        step, 20 * longest, far_step=min(5 * step, 0.8), onset=6 + np.log(onset), clusters=wide
    )
    grid = _graded_grid(nodes, narrow)
    return Resolution(grid if even else WholeLineGrid(grid), lengths, accuracy)


def fermi_edges(saddle: Saddle) -> tuple[complex, ...]:
    """For each species, the pole of the filling of 1-strings that is nearest to the real axis.

    There ln η = iπ. Its real part is the edge of a Fermi sea, and its imaginary part the width.
    Only those that the plain nodes would miss are returned.
    """
    if not 1 < saddle.drive.beta < np.inf:
        return ()
    rapidity = np.sinh(np.linspace(0, 4.5, 1500)) / 2
    log_eta = saddle.log_eta_at(rapidity, 1)[: saddle.drive.species, 0]
    slope = np.gradient(log_eta, rapidity, axis=-1)
    bend = np.gradient(slope, rapidity, axis=-1, edge_order=2)
    # The nearer root of the parabola at each λ; the nearest of those is where the parabola holds.
    root = np.sqrt(slope**2 - 2 * bend * (log_eta - 1j * np.pi))
    distance = (
        -2
        * (log_eta - 1j * np.pi)
        / (slope + np.where(slope * root.real < 0, -root, root) + 1e-300)
    )
    plain = np.hypot(_KERNEL_WIDTH, rapidity)
    nearest = np.argmin(np.abs(distance) / plain, axis=-1)
    poles = rapidity[nearest] + distance[np.arange(len(nearest)), nearest]
    sharp = np.abs(poles.imag) < 0.8 * np.hypot(_KERNEL_WIDTH, poles.real)
    return tuple(complex(abs(pole.real), abs(pole.imag)) for pole in poles[sharp])
