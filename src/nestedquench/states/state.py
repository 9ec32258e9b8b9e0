"""A state: its driving terms, its colour weights, and what is known exactly of it."""

from dataclasses import dataclass, field

import numpy as np

from nestedquench.model import COLOURS, Array
from nestedquench.states.mps import MatrixProductState
from nestedquench.states.specs import Mps, Product, Spec, Thermal, TwoSite
from nestedquench.states.tensors import pauli_tensor, read_tensor
from nestedquench.tba.saddle_point import Drive

# A colour this much rarer than the commonest changes no digit that is reported.
_NEGLIGIBLE_WEIGHT = 1e-14


@dataclass(frozen=True)
class State:
    spec: Spec
    drive: Drive | None = None
    """None where the steady state must come from the tensors."""
    tensors: MatrixProductState | None = None
    """Where the state is the start of a quench."""
    weights: Array = field(default_factory=lambda: np.ones(COLOURS))
    """Of the colours, in the user's order. Bethe states take the colours by descending weight."""
    overlap_costs: Array | None = None
    """Where the overlaps are known: each site of a colour lowers ln |overlap|² by this much."""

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
        """1 - D⁽¹⁾, D⁽¹⁾ - D⁽²⁾ and D⁽²⁾, in the user's order of colours."""
        descending = np.array([1, *particle_density]) - np.array([*particle_density, 0])
        if self.drive is None and self.tensors is not None:
            return self.tensors.colour_mixing @ descending
        return descending[np.argsort(np.argsort(-self.weights, kind="stable"))]


def build_state(spec: Spec) -> State:
    """A thermal state must have its β by now."""
    if isinstance(spec, Thermal):
        assert spec.beta is not None
        return _thermal_state(spec, spec.beta, np.array(spec.fugacities or np.ones(COLOURS)))
    if isinstance(spec, Product):
        return _tensor_state(spec, MatrixProductState.from_cell(spec.cell))
    if isinstance(spec, Mps):
        return _tensor_state(spec, MatrixProductState.from_tensor(read_tensor(spec.file)))
    if isinstance(spec, TwoSite):
        return _two_site_state(spec, np.array([complex(a) for a in spec.amplitudes]))
    if spec.kind == "delta":
        return _two_site_state(spec, np.ones(COLOURS))
    if spec.kind == "ground":
        return _thermal_state(spec, np.inf, np.ones(COLOURS))
    # The paper's state has the norm 3^L.
    tensors = MatrixProductState.from_tensor(pauli_tensor())
    return State(spec, Drive(singularity=1), tensors, overlap_costs=np.full(COLOURS, np.log(3)))


def _thermal_state(spec: Spec, beta: float, fugacities: Array) -> State:
    return State(spec, Drive(_descending(fugacities), beta=beta), weights=fugacities)


def _two_site_state(spec: Spec, amplitudes: Array) -> State:
    """Its overlaps (arXiv:1811.00432) have -g_n, and one factor κ_i for two sites of colour i."""
    tensors = MatrixProductState.from_amplitudes(amplitudes)
    weights = np.square(np.abs(amplitudes) / np.abs(amplitudes).max())
    shares = np.where(weights > _NEGLIGIBLE_WEIGHT, weights / weights.sum(), 1)
    drive = Drive(_descending(weights), singularity=-1)
    return State(spec, drive, tensors, weights, overlap_costs=-np.log(shares) / 2)


def _tensor_state(spec: Spec, tensors: MatrixProductState) -> State:
    return State(spec, tensors=tensors)


def _descending(weights: Array) -> tuple[float, ...]:
    """The weights that count, relative to the largest; equal where only rounding parts them."""
    relative = np.sort(weights)[::-1] / weights.max()
    return tuple(float(f"{w:.13g}") for w in relative if w > _NEGLIGIBLE_WEIGHT)
