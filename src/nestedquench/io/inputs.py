"""Numbers, lists and mappings as people type them, and errors that name the key."""

import difflib
import re
from collections.abc import Iterable, Mapping
from typing import Annotated, Any, Self

import numpy as np
from pydantic import BaseModel, BeforeValidator, ConfigDict, ValidationError, model_validator

from nestedquench.errors import InputError


def _number(value: Any) -> float:
    """YAML reads 1e-10 as text, and so does --config every nested number."""
    if isinstance(value, str) and re.fullmatch(
        r"\s*[-+]?[\d.]*,[\d,.]*(e[-+]?\d+)?\s*", value, re.I
    ):
        raise ValueError(f"{value!r} has a comma: write decimals with a point, lists as [1, 2]")
    try:
        number = float(value.replace("−", "-") if isinstance(value, str) else value)
    except (TypeError, ValueError, OverflowError):
        number = np.nan
    if isinstance(value, bool) or not np.isfinite(number):
        raise ValueError(f"must be a finite number, not {value!r}")
    return number


def _whole(value: Any) -> int:
    if not _number(value).is_integer():
        raise ValueError(f"must be a whole number, not {value!r}")
    return int(_number(value))


def _amplitude(value: Any) -> float | str:
    """A complex number is kept as text such as 0.5+1j, which JSON and YAML can hold."""
    try:
        number = complex(
            re.sub(r"i$", "j", value.replace(" ", "")) if isinstance(value, str) else value
        )
    except (TypeError, ValueError):
        return _number(value)
    if number.imag == 0:
        return _number(value if isinstance(value, bool) else number.real)
    return str(complex(_number(number.real), _number(number.imag))).strip("()")


def as_list(value: Any) -> list[Any]:
    """A single value counts as a list of one."""
    if hasattr(value, "__array__"):
        value = np.asarray(value).tolist()
    single = isinstance(value, str | Mapping) or not isinstance(value, Iterable)
    values = [value] if single else list(value)
    if value is None or not values:
        raise ValueError("must not be empty")
    return values


def word(value: Any) -> Any:
    """Names that the project defines are not case sensitive."""
    return value.strip().lower() if isinstance(value, str) else value


def unknown(what: str, given: Any, known: Iterable[str]) -> str:
    known = list(known)
    close = difflib.get_close_matches(str(given), known, n=1)
    hint = f"did you mean {close[0]!r}?" if close else f"known are: {', '.join(known) or 'none'}"
    return f"unknown {what} {given!r}; {hint}"


def number_label(value: float) -> str:
    """The one spelling of a number in a path, so that 50 and 50.0 name one file."""
    return repr(float(value) + 0.0).removesuffix(".0")


Number = Annotated[float, BeforeValidator(_number)]
Whole = Annotated[int, BeforeValidator(_whole)]
Amplitude = Annotated[float | str, BeforeValidator(_amplitude)]


class Section(BaseModel):
    """A mapping whose keys are all known."""

    model_config = ConfigDict(frozen=True)

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, given: Any) -> Any:
        if not isinstance(given, Mapping):
            raise ValueError(f"must be a mapping of keys to values, not {given!r}")
        keys = [word(key) for key in given]
        for key in keys:
            if key not in cls.model_fields:
                raise ValueError(unknown("key", key, cls.model_fields))
            if keys.count(key) > 1:
                raise ValueError(f"the key {key!r} is given twice")
        return dict(zip(keys, given.values(), strict=True))

    @classmethod
    def read(cls, given: Any) -> Self:
        """Validate; the first fault becomes a one-line InputError."""
        try:
            return cls.model_validate(given)
        except ValidationError as invalid:
            fault = invalid.errors()[0]
        where = [part if isinstance(part, str) else f"entry {part + 1}" for part in fault["loc"]]
        if fault["type"] == "value_error":
            message = str(fault["ctx"]["error"])
        elif fault["type"] == "missing":
            message = "is missing"
        else:
            message = f"{fault['msg'].replace('Input should', 'must')}, not {fault['input']!r}"
        raise InputError(": ".join([*where, message]))
