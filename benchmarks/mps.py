"""The cost of a steady state from tensors, in graded solves of the paper's state.

./run python benchmarks/mps.py
"""

import resource
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
from threadpoolctl import threadpool_limits

import nestedquench as nq
from nestedquench.charges.strings import ExactStrings
from nestedquench.states.mps import MatrixProductState
from nestedquench.states.tensors import pauli_tensor


def seconds(work: Callable[[], object]) -> float:
    start = time.process_time()
    work()
    return time.process_time() - start


def random_tensor(bond: int) -> np.ndarray:
    """Complex and without any symmetry: the most expensive kind."""
    return np.random.default_rng(1).normal(size=(3, bond, bond, 2)) @ [1, 1j]


def main() -> None:
    unit = np.median([seconds(partial(nq.solve, "pauli-mps")) for _ in range(3)])
    print(f"one graded solve: {unit:.2f} s")

    def report(name: str, work: Callable[[], object]) -> None:
        ratio = seconds(work) / unit
        memory = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20
        print(f"{name:42} {ratio:5.1f} graded solves, peak so far {memory:.2f} GB", flush=True)

    report("product state 1 2 3", partial(nq.solve, {"kind": "product", "cell": [1, 2, 3]}))
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder) / "tensor.npy"
        for name, tensor in (("Pauli tensor", pauli_tensor()), ("random, χ = 2", random_tensor(2))):
            np.save(file, tensor)
            report(name, partial(nq.solve, {"kind": "mps", "file": str(file)}))
    for bond, count in ((2, 2), (2, 3), (2, 4), (3, 2), (4, 2)):
        strings = ExactStrings(MatrixProductState.from_tensor(random_tensor(bond)), count)
        work = partial(strings, np.sinh(np.linspace(-8, 8, 400)))
        report(f"exact strings alone: χ = {bond}, m = {count}", work)


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
