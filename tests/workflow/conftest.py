import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]


class Study:
    """A working folder with the tiny config, driven through `snakemake --directory`."""

    def __init__(self, folder):
        self.folder, self.results = folder, folder / "results"
        self.environment = dict(os.environ)
        folder.mkdir()
        shutil.copy(ROOT / "tests" / "tiny.yaml", folder / "config.yaml")

    def command(self, *arguments):
        return [sys.executable, "-m", "snakemake", "--directory", self.folder, *arguments]

    def run(self, *arguments, fails=False):
        run = subprocess.run(
            self.command(*arguments),
            cwd=ROOT,
            env=self.environment,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
        )
        assert bool(run.returncode) == fails, run.stdout
        return run.stdout

    def planned(self, *arguments):
        """The number of jobs of each rule that a run would start."""
        table = re.findall(r"^(\w+) +(\d+)$", self.run("--dry-run", *arguments), re.MULTILINE)
        return {rule: int(count) for rule, count in table if rule != "total"}

    def on_every_start(self, code):
        """Have each Python process of the workflow run this first, to inject a fault."""
        (self.folder / "sitecustomize.py").write_text(code)
        self.environment["PYTHONPATH"] = str(self.folder)


@pytest.fixture
def study(tmp_path):
    return Study(tmp_path / "study")


@pytest.fixture(scope="session")
def finished(tmp_path_factory):
    """The whole tiny study. Tests must leave it as they found it."""
    study = Study(tmp_path_factory.mktemp("whole") / "mes études")
    study.output = study.run("--cores", "2")
    return study
