"""Which results a study has for each state, and which code each stage depends on."""

import hashlib
from pathlib import Path

from nestedquench.charges import y_system
from nestedquench.states.specs import Mps, Spec, TensorSpec, Thermal
from nestedquench.states.state import build_state
from nestedquench.study.config import Config

_PACKAGE = Path(__file__).parents[1]
_NO_NUMBERS = ("cli.py",)
# Each stage also depends on the code of the stages before it.
_LATER_STAGES = {"analysis": ("study", "validation", "paper", "finite"), "figures": ("figures",)}


def result_files(config: Config, spec: Spec) -> list[str]:
    """The files directly in results/<state>/."""
    files = ["graded.nc", "steady_state.nc"]
    if spec.kind != "ground":
        files += ["ground_state.nc"]
    if spec.kind not in ("ground", "thermal"):
        files += ["thermal.nc", "generating_function.nc"]
        if not build_state(spec).no_entanglement:
            files += ["entanglement.nc"]
    if y_system.has_closed_form(spec):
        files += ["closed_form.nc"]
    if config.uniform_study and not isinstance(spec, TensorSpec):
        files += ["convergence.nc"]
        if y_system.has_closed_form(spec):
            files += ["timing.csv"]
    if config.paper_checks and spec.kind == "pauli-mps":
        files += ["forms.nc", "excitations.nc", "bethe_states.nc", "evolution_12.nc"]
    return files


def tensor_files(spec: Spec) -> list[str]:
    if isinstance(spec, Thermal) and spec.like is not None:
        return tensor_files(spec.like)
    return [spec.file] if isinstance(spec, Mps) and spec.file else []


def code_hash(stage: str) -> str:
    """Of the code behind "solver", "analysis" or "figures". As a param, it triggers reruns."""
    later = list(_LATER_STAGES)[["solver", *_LATER_STAGES].index(stage) :]
    ignored = {*_NO_NUMBERS, *(part for name in later for part in _LATER_STAGES[name])}
    digest = hashlib.sha256()
    for path in sorted(_PACKAGE.rglob("*.py")):
        top = path.relative_to(_PACKAGE).parts[0]
        if top not in ignored and not top.startswith("_"):
            digest.update(path.read_bytes())
    return digest.hexdigest()[:16]
