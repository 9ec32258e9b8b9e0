"""Speed and memory of both methods, as ratios within one run.

    ./run python benchmarks/solvers.py

Each case runs in a new process on one thread, so nothing is cached; imports are not timed.
The exit code is 1 if a target is missed.
"""

import resource
import sys
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from time import process_time
from typing import Any, NamedTuple

import numpy as np
from plain_iteration import RESIDUAL, plain_iteration
from threadpoolctl import threadpool_limits

from nestedquench import solve
from nestedquench.model import Array


class Cost(NamedTuple):
    seconds: float
    peak_mb: float
    added_mb: float
    densities: Array


def peak_mb() -> float:
    unit = 1 if sys.platform == "darwin" else 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit / 1e6


def _run(options: dict[str, Any]) -> Cost:
    with threadpool_limits(1):
        before, start = peak_mb(), process_time()
        if options.get("method") == "plain":
            densities = plain_iteration(50, 40, 4096)
        else:
            densities = solve(**{"state": "pauli-mps"} | options)["particle_density"].to_numpy()
        return Cost(process_time() - start, peak_mb(), peak_mb() - before, densities)


def cost(label: str, repeats: int = 3, **options: Any) -> Cost:
    with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as pool:
        best = min(pool.map(_run, [options] * repeats), key=lambda run: run.seconds)
    print(f"{label:<42}{best.seconds:8.2f} s{best.peak_mb:7.0f} MB", flush=True)
    return best


def main() -> int:
    plain = cost("plain iteration (50, 40, 4096)", 1, method="plain")
    small, large, largest = (
        cost(f"uniform (50, 40, {n})", method="uniform", n_points=n) for n in (4096, 40960, 65536)
    )
    graded, precise = (cost(f"graded, to {t:g}", tolerance=t) for t in (1e-7, 1e-10))
    others = [
        cost("graded, thermal", state={"kind": "thermal", "beta": 1}),
        cost("graded, 1, 0.99, 0.98", state={"kind": "two-site", "amplitudes": [1, 0.99, 0.98]}),
    ]
    widest = cost("graded, delta with N = 10", 1, state={"kind": "delta", "colours": 10})
    short, long = (cost(f"graded, n_eq = {n}", n_eq=n) for n in (100, 1000))
    gap = np.abs(plain.densities - small.densities).max()
    targets = [
        # Plain iteration contracts slowly: it stops some 1e5 last changes short of its limit.
        ("plain and uniform differ in D by", gap, 0, 1e5 * RESIDUAL),
        ("plain / uniform, time", plain.seconds / small.seconds, 100, np.inf),
        ("10 x n_points, time", large.seconds / small.seconds, 0, 15),
        ("10 x n_points, memory beyond imports", large.added_mb / small.added_mb, 0, 15),
        ("uniform at 65536 points, MB", largest.peak_mb, 0, 2000),
        ("plain / graded to 1e-10, time", plain.seconds / precise.seconds, 100, np.inf),
        ("1e-10 / 1e-7, time", precise.seconds / graded.seconds, 0, 4),
        ("other states / the paper's, time", max(o.seconds for o in others) / graded.seconds, 0, 2),
        ("graded with N = 10, MB", widest.peak_mb, 0, 1000),
        ("10 x n_eq, time", long.seconds / short.seconds, 0, 15),
    ]
    return verdict(targets)


def verdict(targets: list[tuple[str, float, float, float]]) -> int:
    """Print each value beside its least and its most."""
    print()
    for label, value, least, most in targets:
        target = f"at least {least:g}" if least else f"at most {most:g}"
        print(f"{label:<42}{value:10.3g}  {target}{'' if least <= value <= most else ': MISSED'}")
    return int(not all(least <= value <= most for _, value, least, most in targets))


if __name__ == "__main__":
    sys.exit(main())
