from functools import cache
from importlib import import_module
from pkgutil import walk_packages

import numpy as np
import pytest
from hypothesis import settings
from scipy.stats import unitary_group
from threadpoolctl import threadpool_limits

import nestedquench as nq

# The same examples on every run, and no deadline: speed is not measured in tests.
settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")
# Hypothesis draws on the constants of loaded modules, so these must not depend on the tests chosen.
for module in walk_packages(nq.__path__, "nestedquench."):
    import_module(module.name)
threadpool_limits(1)


@pytest.fixture(scope="session")
def solved():
    """The default solution of a named state, shared among the tests, which must not change it."""
    return cache(nq.solve)


@pytest.fixture(scope="session")
def pauli(solved):
    return solved("pauli-mps")


@pytest.fixture
def random_complex():
    generator = np.random.default_rng(1)
    return lambda *shape: generator.normal(size=shape) + 1j * generator.normal(size=shape)


@pytest.fixture
def disguise(random_complex):
    """The same state up to a global rotation, in another gauge and at another scale."""

    def disguised(tensor, scale=3.7j):
        gauge = random_complex(*tensor.shape[1:])
        rotation = unitary_group.rvs(3, random_state=2)
        return scale * np.tensordot(rotation, np.linalg.inv(gauge) @ tensor @ gauge, 1)

    return disguised


@pytest.fixture
def block_cyclic():
    """The one tensor that stands for a cell of tensors."""

    def joined(*cell):
        edges = np.cumsum([0] + [tensor.shape[1] for tensor in cell])
        parts = [slice(*edges[k : k + 2]) for k in range(len(cell))]
        tensor = np.zeros((3, edges[-1], edges[-1]), complex)
        for site, block in enumerate(cell):
            tensor[:, parts[site], parts[(site + 1) % len(cell)]] = block
        return tensor

    return joined
