"""Failures that must cost no result, and the workflow as a part of another."""

import numpy as np
import pytest

import nestedquench as nq

pytestmark = pytest.mark.slow

GRADED = "results/pauli-mps/graded.nc"
TIGHTER = (GRADED, "--config", "tolerance=1e-4")
AT_SAVE = """
import os, sys
def hook(event, arguments):
    if event == "open" and str(arguments[0]).endswith(".partial"):
        {}
sys.addaudithook(hook)
"""


@pytest.fixture
def old(study):
    study.run("--cores", "1", GRADED)
    return (study.folder / GRADED).read_bytes()


@pytest.mark.parametrize(
    ("fault", "options", "message"),
    [
        ("raise OSError('no room')", [], "error: no room (log: "),
        ("1 / 0", ["--keep-incomplete", "--retries=1"], "error: ZeroDivisionError("),
        ("os.kill(os.getpid(), 9)", [], "killed by signal 9"),
    ],
)
def test_a_result_survives_a_job_that_fails_to_replace_it(study, old, fault, options, message):
    study.on_every_start(AT_SAVE.format(fault))
    assert message in study.run("--cores", "1", *options, *TIGHTER, fails=True)
    assert (study.folder / GRADED).read_bytes() == old
    study.on_every_start("")
    study.run("--cores", "1", *TIGHTER)
    assert nq.load(study.folder / GRADED).attrs["tolerance"] == 1e-4
    assert study.planned(*TIGHTER) == {} and not list(study.results.rglob("*.outdated"))


def test_a_result_survives_a_killed_snakemake(study, old):
    study.on_every_start(
        AT_SAVE.format(
            "os.kill(sys.modules['multiprocessing'].parent_process().pid, 9); os._exit(1)"
        )
    )
    study.run("--cores", "1", *TIGHTER, fails=True)
    assert (study.folder / f"{GRADED}.outdated").read_bytes() == old
    study.on_every_start("")
    study.run("--unlock")
    study.run("--cores", "1", *TIGHTER)
    assert nq.load(study.folder / GRADED).attrs["tolerance"] == 1e-4
    assert not list(study.results.rglob("*.outdated"))


def test_touch_accepts_an_outdated_result(study, old):
    study.run("--cores", "1", "--touch", "--forceall", *TIGHTER)
    assert study.planned(*TIGHTER) == {} and not list(study.results.rglob("*.outdated"))


IMPORTER = """
import nestedquench

configfile: "config.yaml"

module quench:
    snakefile: nestedquench.SNAKEFILE
    config: config["quench"]
    prefix: "mine"

use rule * from quench as quench_*

onstart:
    quench.on_start()

onerror:
    quench.on_error()

rule all:
    default_target: True
    input: rules.quench_all.input
"""
IMPORTERS_CONFIG = """
its_own_key: 1
quench:
  states: [delta, {kind: mps, file: a.npy, exact_strings: 4}]
  tolerance: 1e-3
  uniform_study: false
"""


def test_as_a_module(study):
    (study.folder / "Snakefile").write_text(IMPORTER)
    (study.folder / "config.yaml").write_text(IMPORTERS_CONFIG)
    np.save(study.folder / "a.npy", np.array([1.0, 0, 0]).reshape(3, 1, 1))
    importer = ("--snakefile", study.folder / "Snakefile", "--workflow-profile", "none")
    # Without --force-use-threads each job has its own Snakemake, as on a cluster.
    output = study.run("mine/results/mps-a/graded.nc", *importer, "--cores", "1")
    assert "States: delta, mps-a" in output
    assert "checks passed" in study.run(*importer, "--cores", "2", "--force-use-threads")
    assert nq.load(study.folder / "mine/results/delta/steady_state.nc").attrs["tolerance"] == 1e-3
    assert not study.results.exists()
