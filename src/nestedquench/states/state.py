"""A state: its driving terms, its colour weights, and what is known exactly of it."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import logsumexp

from nestedquench.model import Array
from nestedquench.states.mps import MatrixProductState
from nestedquench.states.specs import Mps, Product, Spec, Thermal, TwoSite
from nestedquench.states.tensors import pauli_tensor, read_tensor
from nestedquench.tba.saddle_point import Drive


@dataclass(frozen=True)
class State:
    spec: Spec
    log_weights: Array
    """Of the colours, in the user's order; the largest is 0. Bethe states take them by rank."""
    drive: Drive | None = None
    """None where the steady state must come from the tensors."""
    tensors: MatrixProductState | None = None
    """Where the state is the start of a quench."""
    overlap_costs: Array | None = None
    """Where the overlaps are known: each site of a colour lowers ln |overlap|² by this much."""

    @property
    def colours(self) -> int:
        """The N of SU(N)."""
        return len(self.log_weights)

    @property
    def no_entanglement(self) -> str | None:
        """Why the pair formulas do not apply, if they do not."""
        if self.spec.kind == "ground":
            return "the ground state is an eigenstate, and does not evolve"
        if self.tensors is None:
            return "a thermal state is mixed and stationary, not a pure state made of pairs"
        if self.drive is None and not self.tensors.is_integrable:
            return (
                "the state is not integrable (an odd charge does not annihilate it), "
                "so it is not made of pairs"
            )
        return None

    def colour_density(self, particle_density: Array) -> Array:
        """D^(r-1) - D^r with D⁰ = 1, in the user's order of colours."""
        descending = np.array([1, *particle_density]) - np.array([*particle_density, 0])
        if self.drive is None and self.tensors is not None:
            return self.tensors.colour_mixing @ descending
        return descending[np.argsort(np.argsort(-self.log_weights, kind="stable"))]


def build_state(spec: Spec) -> State:
    """A thermal state must have its β by now."""
    equal = np.zeros(spec.n)
    if isinstance(spec, Thermal):
        beta = spec.inverse_temperature
        log_weights = _log(spec.fugacities or np.ones(spec.n)) + beta * np.array(spec.fields or 0)
        log_weights -= log_weights.max()
        return State(spec, log_weights, Drive(_descending(log_weights), beta=beta))
    if isinstance(spec, Product):
        return _tensor_state(spec, MatrixProductState.from_cell(spec.cell))
    if isinstance(spec, Mps):
        return _tensor_state(spec, MatrixProductState.from_tensor(read_tensor(spec.file)))
    if isinstance(spec, TwoSite):
        return _two_site_state(spec, np.array([complex(a) for a in spec.amplitudes]))
    if spec.kind == "delta":
        return _two_site_state(spec, np.ones(spec.n))
    if spec.kind == "ground":
        return State(spec, equal, Drive(_descending(equal), beta=np.inf))
    if spec.kind == "neel":
        tensors = MatrixProductState.from_cell([1, 2], colours=2)
    else:
        tensors = MatrixProductState.from_tensor(pauli_tensor())
    # The paper's state has the norm 3^L. The Néel state's overlaps have 1/4 for each root.
    costs = np.full(spec.n, np.log(spec.n))
    return State(spec, equal, Drive(_descending(equal), singularity=1), tensors, costs)


def _two_site_state(spec: Spec, amplitudes: Array) -> State:
    """Its overlaps (arXiv:1811.00432) have -g_n, and one factor κ_i for two sites of colour i."""
    tensors = MatrixProductState.from_amplitudes(amplitudes)
    log_weights = 2 * _log(np.abs(amplitudes) / np.abs(amplitudes).max())
    costs = np.where(np.isfinite(log_weights), logsumexp(log_weights) - log_weights, 0) / 2
    return State(spec, log_weights, Drive(_descending(log_weights), singularity=-1), tensors, costs)


def _tensor_state(spec: Spec, tensors: MatrixProductState) -> State:
    return State(spec, np.zeros(tensors.colours), tensors=tensors)


def _log(weights: ArrayLike) -> Array:
    with np.errstate(divide="ignore"):
        return np.log(weights)


def _descending(log_weights: Array) -> tuple[float, ...]:
    relative = np.exp(np.sort(log_weights)[::-1])
    return tuple(float(f"{w:.13g}") for w in relative if w > 1e-14)
