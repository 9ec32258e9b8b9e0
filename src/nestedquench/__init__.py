"""Quantum quenches in the SU(3) Lai-Sutherland chain (arXiv:1705.00851).

The names in `__all__`, and those in `finite.__all__`, are the public interface.
"""

from importlib.metadata import version

from nestedquench import finite
from nestedquench.api import solve
from nestedquench.charges.y_system import closed_form
from nestedquench.errors import AccuracyWarning, ConvergenceError, InputError
from nestedquench.io.storage import load, save
from nestedquench.observables.entanglement import entanglement_entropy, mutual_information
from nestedquench.paper.excitations import excitations

__version__ = version("nestedquench")

__all__ = [
    "AccuracyWarning",
    "ConvergenceError",
    "InputError",
    "closed_form",
    "entanglement_entropy",
    "excitations",
    "finite",
    "load",
    "mutual_information",
    "save",
    "solve",
]
