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
from nestedquench.model import COLOURS, MAX_COLOURS

MIN_BETA, MAX_BETA = -100, 1000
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
    if not 2 <= len(values) <= MAX_COLOURS:
        raise ValueError(f"needs 2 to {MAX_COLOURS} numbers, one for each colour, not {values}")
    return values


def _not_all_zero(values: list[Any]) -> list[Any]:
    if not any(values):
        raise ValueError("must not all be zero")
    return values


def _temperature(value: float) -> float:
    if 1 / MIN_BETA < value < 1 / MAX_BETA:
        raise ValueError(
            f"must be at least {1 / MAX_BETA:g}, or at most {1 / MIN_BETA:g}, not {value:g}; "
            "the state 'ground' has the temperature 0"
        )
    return value


def _text(value: Any) -> Any:
    return str(value) if isinstance(value, Path | int | float) else value


class Spec(Section):
    """What all kinds of state share."""

    kind: Annotated[str, BeforeValidator(word)]
    name: Annotated[str, AfterValidator(_folder_name), BeforeValidator(_text)] | None = None
    colours: Annotated[Whole, Field(ge=2, le=MAX_COLOURS)] | None = None

    @model_validator(mode="after")
    def _one_number_of_colours(self) -> Self:
        for source, count in self._implied_colours().items():
            if count != self.n:
                raise ValueError(f"{source}: has {count} colours, but the state has {self.n}")
        return self

    @property
    def n(self) -> int:
        """The N of SU(N): `colours`, else what the other keys imply, else the paper's."""
        return self.colours or next(iter(self._implied_colours().values()), COLOURS)

    @property
    def label(self) -> str:
        """Its name, given or made from the parameters; it names the folder of its results."""
        plain = self.n == COLOURS or self._implied_colours()
        parts = [self.kind, *self._parameters(), *([] if plain else [f"colours{self.n}"])]
        made = re.sub(r"[^\w.+-]", "_", "-".join(parts))
        return self.name or made[:100].rstrip(".")

    def as_mapping(self) -> dict[str, Any]:
        return self.model_dump(mode="json", exclude_none=True)

    def _parameters(self) -> list[str]:
        return []

    def _implied_colours(self) -> dict[str, int]:
        """N, by each key that fixes it."""
        fixed = {"pauli-mps": 3, "neel": 2}
        return {self.kind: fixed[self.kind]} if self.kind in fixed else {}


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

    def _implied_colours(self) -> dict[str, int]:
        return {"amplitudes": len(self.amplitudes)}


class Thermal(Spec):
    """exp[-β (H - Σ h_i n_i)] Π w_i^(n_i), or `like` a state in energy and colour densities."""

    beta: Annotated[Number, Field(ge=MIN_BETA, le=MAX_BETA)] | None = None
    temperature: Annotated[Number, AfterValidator(_temperature)] | None = None
    fugacities: Annotated[list[Annotated[Number, Field(ge=0)]], _PerColour, _NotAllZero] | None = (
        None
    )
    fields: Annotated[list[Annotated[Number, Field(ge=-1e6, le=1e6)]], _PerColour] | None = None
    like: AnySpec | None = None

    @model_validator(mode="after")
    def _given_once(self) -> Self:
        keys = ("like", "beta", "temperature", "fugacities", "fields")
        given = [key for key in keys if getattr(self, key) is not None]
        if not given or given[0] not in keys[:3]:
            raise ValueError(
                "a thermal state needs 'beta' or 'temperature', or 'like' with another state"
            )
        if given[:2] == ["beta", "temperature"]:
            raise ValueError("give 'beta' or 'temperature', not both")
        if self.like is not None and len(given) > 1:
            raise ValueError(f"'like' fixes {' and '.join(map(repr, given[1:]))}: leave those out")
        if self.like is not None and self.like.kind in ("thermal", "ground"):
            raise ValueError(f"like: needs the initial state of a quench, not {self.like.kind!r}")
        return self

    @property
    def inverse_temperature(self) -> float:
        """β, however it was given."""
        return 1 / self.temperature if self.temperature else self.beta or 0.0

    def _parameters(self) -> list[str]:
        if self.like is not None:
            return ["like", self.like.label]
        prefixes = {"beta": "beta", "temperature": "T", "fugacities": "", "fields": "h"}
        return [
            prefix + "_".join(map(number_label, as_list(getattr(self, key))))
            for key, prefix in prefixes.items()
            if getattr(self, key) is not None
        ]

    def _implied_colours(self) -> dict[str, int]:
        if self.like is not None:
            return {"like": self.like.n}
        lists = {"fugacities": self.fugacities, "fields": self.fields}
        return {key: len(values) for key, values in lists.items() if values}


class TensorSpec(Spec):
    """A state that is solved from its tensors."""

    # The errors come from comparing with fewer exact strings, so one is not enough.
    exact_strings: Annotated[Whole, Field(ge=2, le=MAX_STRINGS)] | None = None

    def _implied_colours(self) -> dict[str, int]:
        return {self.kind: COLOURS}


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
    "neel": Spec,
    "ground": Spec,
    "two-site": TwoSite,
    "thermal": Thermal,
    "product": Product,
    "mps": Mps,
}
