"""YAML as people save it. Every scalar stays text, so that YAML guesses no types."""

import codecs
import re
from itertools import pairwise
from pathlib import Path
from typing import Any

import yaml

from nestedquench.errors import InputError

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


def read_config_file(path: Path) -> dict[str, Any]:
    try:
        content = parse_yaml(_decoded(path.read_bytes()))
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    if content and not isinstance(content, dict):
        raise InputError(f"{path}: must be lines of the form 'key: value', with a space after ':'")
    return content or {}


def check_for_snakemake(path: Path) -> None:
    """Snakemake reads a --configfile before the workflow can, and fails with a traceback."""
    read_config_file(path)
    try:
        path.read_bytes().decode("utf-8")
    except UnicodeDecodeError:
        raise InputError(f"{path}: Snakemake reads a --configfile as UTF-8: save it so") from None


def parse_yaml(text: str) -> Any:
    try:
        # Text pasted from a web page has no-break spaces.
        return yaml.load(text.replace("\N{NO-BREAK SPACE}", " "), _Loader)
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else 1
        tab = " (YAML allows no tabs)" if "\\t" in str(error.problem) else ""
        raise InputError(f"line {line}: {error.problem}{tab}") from None
    except yaml.YAMLError:
        raise InputError("has control characters: save it as plain text in UTF-8") from None


def _decoded(data: bytes) -> str:
    encoding = next((name for mark, name in _MARKS.items() if data.startswith(mark)), "utf-8-sig")
    # A legacy code page does no harm in a comment. In a value, the loader refuses it.
    return data.decode(encoding, errors="replace")


class _Loader(yaml.BaseLoader):
    """Refuses what YAML would read in silence, and not as it was meant."""

    def construct_scalar(self, node: Any) -> Any:
        if "\N{REPLACEMENT CHARACTER}" in node.value:
            raise _refusal(node, f"{node.value!r} is not UTF-8: save the file as UTF-8")
        return super().construct_scalar(node)

    def construct_mapping(self, node: Any, deep: bool = False) -> Any:
        keys = [str(key.value) for key, _ in node.value]
        for index, (key, _) in enumerate(node.value):
            if keys[index] in keys[:index]:
                raise _refusal(key, f"the key {key.value!r} is given twice")
        if node.flow_style:
            _refuse_decimal_comma([item for pair in node.value for item in pair], always=True)
        return super().construct_mapping(node, deep)

    def construct_sequence(self, node: Any, deep: bool = False) -> Any:
        _refuse_decimal_comma(node.value, always=False)
        return super().construct_sequence(node, deep)


def _refuse_decimal_comma(items: list[Any], always: bool) -> None:
    """[12,5, 25] is three numbers to YAML. In [12,25,50] all commas are alike, and separate."""
    pairs = list(pairwise(items))
    tight = [
        (first, second)
        for first, second in pairs
        if second.start_mark.index - first.end_mark.index == 1
        and re.fullmatch(r"[-+]?\d+,\d+", f"{first.value},{second.value}")
    ]
    spaced = any(second.start_mark.index - first.end_mark.index > 1 for first, second in pairs)
    if tight and (always or spaced):
        first, second = tight[0]
        raise _refusal(
            first,
            f"is {first.value},{second.value} one number with a decimal comma, or two? "
            f"Write {first.value}.{second.value}, or put a space after the comma",
        )


def _refusal(node: Any, problem: str) -> yaml.MarkedYAMLError:
    return yaml.MarkedYAMLError(problem=problem, problem_mark=node.start_mark)
