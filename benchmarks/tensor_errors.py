"""Whether the reported errors of a state from tensors are honest.

Each state is solved with three small numbers of exact strings, and with many more. The table
gives the true error, the distance from that last solve, over the reported error.

    ./run python benchmarks/tensor_errors.py [tensor files, as [physical, left, right]]

Without files it takes 40 seeded random tensors and three cells, and half an hour.
"""

import itertools
import sys
import warnings
from collections.abc import Iterator

import numpy as np
import xarray as xr
from scipy import linalg, optimize

import nestedquench as nq
from nestedquench.charges.exact_strings import ExactStrings
from nestedquench.from_tensors.consistent import consistent
from nestedquench.from_tensors.known_strings import TensorStrings
from nestedquench.observables.measure import measure
from nestedquench.states.kinds import read_spec
from nestedquench.states.state import build_state
from nestedquench.steady.resolution import graded_resolution
from nestedquench.tba.drive import Drive
from nestedquench.tensors.cell import LEGS
from nestedquench.tensors.correlators import site_density
from nestedquench.tensors.mps import MatrixProductState

# By the number of colours.
FEW_STRINGS = {2: (2, 3, 6), 3: (2, 3, 4)}
MANY_STRINGS = {2: 18, 3: 7}
# The scale of Q_2 … Q_6.
FACTORIALS = np.array([1, 1, 2, 6, 24])


def random_tensor(
    colours: int, bond: int, is_complex: bool, is_polarised: bool, seed: int
) -> np.ndarray:
    """Return a Gaussian tensor. Unless polarised, its colours are mixed until equally dense."""
    generator = np.random.default_rng(seed)

    def mixed(x: np.ndarray) -> np.ndarray:
        matrix = x.reshape(colours, colours)
        hermitian = matrix + matrix.T + 1j * is_complex * (matrix - matrix.T)
        return np.tensordot(linalg.expm(hermitian), tensor, 1)

    def polarisation(x: np.ndarray) -> np.ndarray:
        excess = (
            site_density(MatrixProductState.from_tensor(mixed(x)).cell) - np.eye(colours) / colours
        )
        return np.append(excess.real + excess.imag, np.trace(x.reshape(colours, colours)))

    while True:
        real, imaginary = generator.normal(size=(2, colours, bond, bond))
        tensor = real + 1j * is_complex * imaginary
        if is_polarised:
            return tensor
        start = np.zeros(colours**2)
        fit = optimize.least_squares(polarisation, start, bounds=(-2, 2), gtol=1e-15, max_nfev=30)
        if np.abs(fit.fun).max() < 1e-11:
            return mixed(fit.x)


def cases() -> Iterator[tuple[str, dict]]:
    """Yield a label and a state."""
    for file in sys.argv[1:]:
        yield file, {"kind": "mps", "file": file, "axes": LEGS}
    if sys.argv[1:]:
        return
    for cell in ("123", "1122", "112"):
        yield cell, {"kind": "product", "cell": cell, "colours": int(max(cell))}
    kinds = itertools.product(range(5), (2, 3), (False, True), (False, True))
    for seed, (_, colours, is_complex, is_polarised) in enumerate(kinds):
        bond = 2 if colours == 3 else 3
        tensor = random_tensor(colours, bond, is_complex, is_polarised, seed)
        label = f"N={colours} χ={bond} {'complex' if is_complex else 'real'}"
        label += f"{' polarised' * is_polarised} #{seed}"
        yield label, {"kind": "mps", "tensors": tensor, "axes": LEGS}


def measured(ds: xr.Dataset) -> Iterator[np.ndarray]:
    """Return the entropy, ⟨P_{j,j+2}⟩ and the largest velocity, and their errors."""
    fastest = ds.max_velocity.argmax(...)
    return (
        np.array([ds["entropy" + s], ds["exchange" + s][1], ds["max_velocity" + s][fastest]])
        for s in ("", "_error")
    )


def with_many_strings(spec: dict, singularity: int) -> np.ndarray:
    """Return those three values from one solve at seven digits, which spares the errors' solves."""
    tensors = build_state(read_spec(spec)).tensors
    count, shares = MANY_STRINGS[tensors.colours], tensors.colour_spectrum.round(9)
    drive = Drive.ranked(np.log(shares), singularity)
    exact = TensorStrings.of(ExactStrings(tensors, count), negligible=1e-9)
    resolution = graded_resolution(
        drive, 7, exact.narrow_features, known=count + 1, even=exact.is_even
    )
    values = measure(consistent(resolution, drive, exact), None, strings=16)
    return np.array(
        [values["species_entropy"].sum(), values["exchange"][1], values["max_velocity"].max()]
    )


warnings.simplefilter("ignore", nq.AccuracyWarning)
ratios = []
print(f"{'state':34} m  true errors of S, P, v    over the reported ones   miss of Q_2 … Q_6")
for label, state in cases():
    counts = FEW_STRINGS[read_spec(state).n]
    results = [nq.solve(state | {"exact_strings": m}) for m in counts]
    try:
        truth = with_many_strings(state, results[-1].attrs["tail_driving_term"])
    except nq.ConvergenceError as error:
        print(f"{label:34} has no reference: {error}")
        continue
    ratios.append([])
    for ds in results:
        values, errors = measured(ds)
        ratios[-1].append(ratio := np.abs(values - truth) / errors)
        miss = np.max(abs(ds.charge - ds.charge_exact).values[:5] / FACTORIALS)
        numbers = [f"{x:.1e}" for x in np.abs(values - truth)] + [f"{x:7.3f}" for x in ratio]
        print(f"{label:34} {ds.exact_strings} ", *numbers, f"  {miss:.0e}", flush=True)
groups = (*np.swapaxes(ratios, 0, 1), np.concatenate(ratios))
for name, rows in zip(("m = 2", "m = 3", "m > 3", "all"), groups, strict=True):
    print(name, "largest", rows.max(axis=0).round(2), "median", np.median(rows, axis=0).round(3))
