"""How a user describes a state: a name or a mapping, the same in Python and in config.yaml."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any, Self

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    PlainSerializer,
    PlainValidator,
    model_validator,
)

from nestedquench.errors import InputError
from nestedquench.io.inputs import (
    Amplitude,
    Number,
    Section,
    Whole,
    as_list,
    number_label,
    unknown,
    word,
)
from nestedquench.model import COLOURS

MAX_BETA = 100
MAX_STRINGS = 24


def _folder_name(name: str) -> str:
    if not re.fullmatch(r"[^\W_]([\w.+-]{0,98}[\w+-])?", name):
        raise ValueError(
            f"{name!r} cannot name a folder in results/: use up to 100 letters, digits and "
            "'_', '.', '+' or '-', and begin with a letter or digit"
        )
    return name


def _one_per_colour(values: Any) -> list[Any]:
    values = as_list(values)
    if len(values) != COLOURS:
        raise ValueError(f"needs {COLOURS} numbers, one for each colour, not {values}")
    return values


def _not_all_zero(values: list[Any]) -> list[Any]:
    if not any(values):
        raise ValueError("must not all be zero")
    return values


def _text(value: Any) -> Any:
    return str(value) if isinstance(value, Path | int | float) else value


class Spec(Section):
    """A state without parameters, and the base of the others."""

    kind: Annotated[str, BeforeValidator(word)]
    name: Annotated[str, AfterValidator(_folder_name), BeforeValidator(_text)] | None = None

    @property
    def label(self) -> str:
        """Its name, given or made from the parameters; it names the folder of its results."""
        made = re.sub(r"[^\w.+-]", "_", "-".join([self.kind, *self._parameters()]))
        return self.name or made[:100].rstrip(".")

    def as_mapping(self) -> dict[str, Any]:
        return self.model_dump(mode="json", exclude_none=True)

    def _parameters(self) -> list[str]:
        return []


def read_spec(state: Any) -> Spec:
    if isinstance(state, Spec):
        return state
    given = {"kind": state} if isinstance(state, str) else state
    if not isinstance(given, Mapping):
        raise InputError(f"a state is a name or a mapping with a 'kind', not {state!r}")
    kind = word({word(key): value for key, value in given.items()}.get("kind"))
    if kind is None:
        hint = "; put a space after each ':'" if any(":" in str(key) for key in given) else ""
        raise InputError(f"a state needs a 'kind', one of: {', '.join(KINDS)}{hint}")
    if not isinstance(kind, str) or kind not in KINDS:
        raise InputError(unknown("kind of state", kind, KINDS))
    return KINDS[kind].read(given)


AnySpec = Annotated[Spec, PlainValidator(read_spec), PlainSerializer(Spec.as_mapping)]
_PerColour = BeforeValidator(_one_per_colour)
_NotAllZero = AfterValidator(_not_all_zero)


class TwoSite(Spec):
    """⊗ Σ_i κ_i |i i⟩."""

    amplitudes: Annotated[list[Amplitude], _PerColour, _NotAllZero]

    def _parameters(self) -> list[str]:
        return ["_".join(a if isinstance(a, str) else number_label(a) for a in self.amplitudes)]


class Thermal(Spec):
    """exp(-βH) Π w_i^(n_i), given by β and w, or `like` a state in energy and colour densities."""

    beta: Annotated[Number, Field(ge=-MAX_BETA, le=MAX_BETA)] | None = None
    fugacities: Annotated[list[Annotated[Number, Field(ge=0)]], _PerColour, _NotAllZero] | None = (
        None
    )
    like: AnySpec | None = None

    @model_validator(mode="after")
    def _given_once(self) -> Self:
        if self.like is None and self.beta is None:
            raise ValueError("a thermal state needs 'beta', or 'like' with another state")
        if self.like is not None and (self.beta is not None or self.fugacities):
            raise ValueError("'like' fixes 'beta' and 'fugacities': leave those out")
        if self.like is not None and self.like.kind in ("thermal", "ground"):
            raise ValueError(f"like: needs the initial state of a quench, not {self.like.kind!r}")
        return self

    def _parameters(self) -> list[str]:
        if self.like is not None:
            return ["like", self.like.label]
        fugacities = ["_".join(map(number_label, self.fugacities))] if self.fugacities else []
        return [f"beta{number_label(self.beta or 0)}", *fugacities]


class TensorSpec(Spec):
    """A state that is solved from its tensors."""

    # The errors come from comparing with fewer exact strings, so one is not enough.
    exact_strings: Annotated[Whole, Field(ge=2, le=MAX_STRINGS)] | None = None


class Product(TensorSpec):
    cell: Annotated[list[Annotated[Whole, Field(ge=1, le=COLOURS)]], BeforeValidator(as_list)]

    def _parameters(self) -> list[str]:
        return ["".join(map(str, self.cell))]


class Mps(TensorSpec):
    file: Annotated[str, BeforeValidator(_text)]

    def _parameters(self) -> list[str]:
        return [Path(self.file).stem]


KINDS: dict[str, type[Spec]] = {
    "pauli-mps": Spec,
    "delta": Spec,
    "ground": Spec,
    "two-site": TwoSite,
    "thermal": Thermal,
    "product": Product,
    "mps": Mps,
}
