"""A hash of what a script's code means, so that Snakemake reruns a job when that changes.

It covers the script and every module of this package that the script imports, however indirectly.
Comments, docstrings, layout, and the place and date of a file do not count.
"""

import ast
import hashlib
from collections.abc import Iterator
from functools import cache
from pathlib import Path

_PACKAGE = Path(__file__).parents[1]


@cache
def fingerprint(script: Path, *modules: str) -> str:
    """`modules` are those that the script imports by a name it only learns when it runs."""
    reached: set[Path] = set()
    waiting = [script, *(file for module in modules for file in _files(module))]
    while waiting:
        if (file := waiting.pop()) not in reached:
            reached.add(file)
            waiting += _read(file)[1]
    meanings = sorted(_read(file)[0] for file in reached)
    return hashlib.sha256("\0".join(meanings).encode()).hexdigest()[:16]


@cache
def _read(file: Path) -> tuple[str, list[Path]]:
    """The code in one spelling, and the files that it imports."""
    tree, names = ast.parse(file.read_bytes()), []
    for node in ast.walk(tree):
        if isinstance(body := getattr(node, "body", None), list):
            body[:] = [statement for statement in body if not _is_docstring(statement)]
        elif isinstance(node, ast.Import):
            names += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            names += [f"{node.module}.{alias.name}" for alias in node.names]
    return ast.unparse(tree), [file for name in names for file in _files(name)]


def _is_docstring(statement: ast.stmt) -> bool:
    return isinstance(statement, ast.Expr) and isinstance(statement.value, ast.Constant)


def _files(name: str) -> Iterator[Path]:
    """What importing this dotted name runs, of this package."""
    package, *parts = name.split(".")
    if package != _PACKAGE.name:
        return
    places = [_PACKAGE.joinpath(*parts[: depth + 1]) for depth in range(len(parts))]
    files = [p / "__init__.py" if p.is_dir() else p.with_suffix(".py") for p in places]
    found = [file for file in files if file.is_file()]
    # A public name may come from anywhere, so it depends on all that __init__.py lists.
    yield from found or [_PACKAGE / "__init__.py"]
