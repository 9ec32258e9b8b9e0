"""One thread for linear algebra: the blocks are too small to gain from more, and the digits are
then the same on any number of cores.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from importlib import import_module
from threading import RLock

from threadpoolctl import ThreadpoolController

_TURN = RLock()


@contextmanager
def one_thread() -> Iterator[None]:
    """Callers in several threads take turns.

    OpenBLAS has one limit for the whole process, which only the thread that set it can lift.
    Python's warning filters are shared too.
    """
    with _TURN, _pools().limit(limits=1):
        yield


@cache
def _pools() -> ThreadpoolController:
    """Finding them takes as long as a small solve. SciPy has its own, which must be loaded."""
    import_module("scipy.linalg")
    return ThreadpoolController()
