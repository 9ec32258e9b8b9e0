"""A second name, NAME.outdated, for each result that a run is about to replace."""

import os
import shutil
from collections.abc import Iterable
from pathlib import Path


class Spares:
    """Each method takes the output files of one job."""

    def __init__(self) -> None:
        # When each kept file was written, or None where a killed run left only the spare.
        self._written: dict[Path, int | None] = {}

    def keep(self, files: Iterable[str]) -> None:
        for file in map(Path, files):
            # An empty file is only a flag that a step went well.
            if file.is_file() and file.stat().st_size:
                _spare(file).unlink(missing_ok=True)
                try:
                    os.link(file, _spare(file))
                except OSError:
                    shutil.copy2(file, _spare(file))
            if _spare(file).exists():
                self._written[file] = _written(file)

    def release(self, files: Iterable[str]) -> bool:
        """Whether all are replaced. If so, the spares go."""
        kept = self._kept(files)
        if any(_written(file) in (None, self._written[file]) for file in kept):
            return False
        for file in kept:
            self._drop(file)
        return True

    def lost(self, files: Iterable[str]) -> bool:
        return not all(file.exists() for file in self._kept(files))

    def put_back(self, files: Iterable[str]) -> None:
        for file in self._kept(files):
            if not file.exists():
                _spare(file).replace(file)
            self._drop(file)

    def _kept(self, files: Iterable[str]) -> list[Path]:
        return [file for file in map(Path, files) if file in self._written]

    def _drop(self, file: Path) -> None:
        _spare(file).unlink(missing_ok=True)
        del self._written[file]


def _spare(file: Path) -> Path:
    return file.with_name(f"{file.name}.outdated")


def _written(file: Path) -> int | None:
    return file.stat().st_mtime_ns if file.exists() else None
