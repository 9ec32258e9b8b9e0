"""Quantum quenches in the SU(3) Lai-Sutherland chain (arXiv:1705.00851).

The names in `__all__`, and those in `finite.__all__`, are the public interface.
"""

from importlib.metadata import version

from nestedquench import finite
from nestedquench.analysis.excitations import excitations
from nestedquench.api import solve
from nestedquench.errors import AccuracyWarning, ConvergenceError, InputError
from nestedquench.exact.y_system import closed_form
from nestedquench.observables.entanglement import entanglement_entropy, mutual_information
from nestedquench.storage import load, save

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
