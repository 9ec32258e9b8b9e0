"""What every job of the workflow does around its work."""

import platform
import re
import sys
import traceback
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr
from importlib.metadata import requires, version
from pathlib import Path

from nestedquench.errors import AccuracyWarning, ConvergenceError, InputError
from nestedquench.io.threads import one_thread


@contextmanager
def job(log: str) -> Iterator[None]:
    """One thread, and standard error in the log. A failure leaves one line on the terminal too."""
    terminal = sys.stderr
    with (
        Path(log).open("w", encoding="utf-8", buffering=1) as file,
        redirect_stderr(file),
        one_thread(),
        warnings.catch_warnings(record=True) as caught,
    ):
        try:
            yield
        except (ConvergenceError, InputError, OSError, MemoryError) as error:
            print(f"error: {error} (log: {log})", file=terminal)
            print(f"error: {error}", file=file)
            sys.exit(1)
        except Exception:
            traceback.print_exc()
            raise
        for warning in caught:
            print(f"warning: {warning.message}", file=file)
            if warning.category is AccuracyWarning:
                print(f"warning: {warning.message}", file=terminal)


def library_versions() -> str:
    """Python, this package and what it requires, in the format of a requirements file."""
    required = [
        re.split(r"[^\w.-]", line)[0]
        for line in requires("nestedquench") or []
        if "extra ==" not in line
    ]
    pins = [f"{name}=={version(name)}" for name in ("nestedquench", *required)]
    return "\n".join([f"# Python {platform.python_version()}", *pins, ""])
