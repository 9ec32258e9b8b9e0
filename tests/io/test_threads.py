import subprocess
import sys

import pytest

# In a process of its own: here, the tests' own limit would shield the thread pools.
POOL = """
from concurrent.futures import ThreadPoolExecutor
from threadpoolctl import threadpool_info
import scipy.linalg
import nestedquench as nq

def solve(beta):
    return nq.solve({"kind": "thermal", "beta": beta}, n_eq=4)

def threads():
    return [pool["num_threads"] for pool in threadpool_info()]

before, betas = threads(), [0.5, 1, 2, 4] * 2
with ThreadPoolExecutor(4) as pool:
    together = list(pool.map(solve, betas))
assert threads() == before, threads()
assert all(result.identical(solve(beta)) for result, beta in zip(together, betas))
"""


@pytest.mark.slow
def test_solves_in_a_pool_give_the_same_digits_and_restore_the_threads(monkeypatch):
    monkeypatch.setenv("OPENBLAS_NUM_THREADS", "2")
    subprocess.run([sys.executable, "-c", POOL], check=True)
