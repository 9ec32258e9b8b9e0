"""What the Slurm profile would submit, from one dry run. .ci/slurm submits to a real Slurm."""

import re
import subprocess
import sys
from pathlib import Path

import pytest

pytestmark = pytest.mark.slow

ROOT = Path(__file__).parents[2]
LOCAL = {"steady_state", "entanglement", "figure", "validation", "provenance", "verdict", "all"}


@pytest.fixture(scope="module")
def plan(tmp_path_factory):
    """The dry run of the large study."""
    return subprocess.check_output(
        [
            *(sys.executable, "-m", "snakemake", "--dry-run"),
            *("--profile", ROOT / "workflow" / "profiles" / "slurm"),
            *("--configfile", ROOT / "examples" / "large-study.yaml"),
            *("--directory", tmp_path_factory.mktemp("large")),
            *("--default-resources", "slurm_account=physics", "slurm_partition=short"),
        ],
        cwd=ROOT,
        stderr=subprocess.STDOUT,
        text=True,
    )


@pytest.fixture(scope="module")
def jobs(plan):
    """Snakemake indents the members of a group."""
    found = re.findall(r"^( *)(?:local)?rule (\w+):\n(?:.*\n)*? +resources: (.*)", plan, re.M)
    return [
        {"rule": rule, "grouped": bool(indent), **dict(re.findall(r"(\w+)=([^,]+)", resources))}
        for indent, rule, resources in found
    ]


def test_a_thousand_grid_points_make_few_submissions(plan, jobs):
    assert sum(job["rule"] == "uniform" for job in jobs) >= 1000
    alone = sum(not job["grouped"] and job["rule"] not in LOCAL for job in jobs)
    assert plan.count("Group job") + alone < len(jobs) / 5


def test_the_largest_meshes_go_alone(jobs):
    grouped, alone = (
        [int(job["mem_mb"]) for job in jobs if job["rule"] == "uniform" and job["grouped"] == flag]
        for flag in (True, False)
    )
    assert max(grouped) < min(alone)
    assert max(alone) > 4 * min(grouped)


def test_every_submitted_job_has_its_own_request_and_the_given_account(jobs):
    for job in jobs:
        if job["rule"] not in LOCAL:
            assert int(job["mem_mb"]) > 1000, job
            assert int(job["runtime"]) >= 1, job
            assert (job["slurm_account"], job["slurm_partition"]) == ("physics", "short"), job
