"""What each order of the Rényi entropies costs, against a solve of its state in the same run.

    ./run python benchmarks/renyi.py

The exit code is 1 if a target is missed.
"""

import sys
from statistics import median
from time import process_time
from typing import Any

from solvers import verdict

import nestedquench as nq

STATES = {
    "pauli-mps": "pauli-mps",
    "neel": "neel",
    "dimer": "dimer",
    "amplitudes 1, 0.7, 0.5": {"kind": "two-site", "amplitudes": [1, 0.7, 0.5]},
    "thermal": {"kind": "thermal", "beta": 1, "fugacities": [4, 2, 1]},
}
ORDERS = (0.25, 2, 3, 20)


def seconds(state: Any, **options: Any) -> float:
    """Return the CPU time of a solve."""
    start = process_time()
    nq.solve(state, **options)
    return process_time() - start


def main() -> int:
    targets = []
    for name, state in STATES.items():
        for alpha in ORDERS:
            # They take turns, for a machine's speed drifts. The first turn builds the grids.
            turns = [(seconds(state), seconds(state, renyi=alpha)) for _ in range(4)]
            extra = median(both / plain - 1 for plain, both in turns[1:])
            targets.append((f"{name}, α = {alpha}, in solves", extra, 0, 2))
    return verdict(targets)


if __name__ == "__main__":
    sys.exit(main())
