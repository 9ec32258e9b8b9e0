from functools import cache
from importlib import import_module
from pkgutil import walk_packages

import pytest
from hypothesis import settings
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
