import re
import shlex
import subprocess
import sys

import pytest

import nestedquench as nq
from nestedquench.cli import main
from nestedquench.grids import linear


def test_solve_takes_the_same_options(tmp_path):
    file = str(tmp_path / "new folder" / "a.nc")
    options = shlex.split("--method uniform --cutoff 10 --n-eq 4 --n-points 128 --rapidity -5e-1 2")
    assert main(["solve", "{kind: thermal, beta: -1e-1}", "-o", file, *options]) == 0
    state = {"kind": "thermal", "beta": -0.1}
    assert nq.load(file).identical(
        nq.solve(state, "uniform", cutoff=10, n_eq=4, n_points=128, rapidity=[-0.5, 2])
    )


def test_a_tilde_is_the_home_folder_for_solve_and_show(tmp_path, monkeypatch, capsys):
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.chdir(tmp_path)
    assert main(["solve", "delta", "--method=exact", "--n-eq=18", "--output=~/a.nc"]) == 0
    assert [path.name for path in tmp_path.iterdir()] == ["a.nc"]
    assert main(["show", "~/a.nc", "string_density"]) == 0
    assert re.search(r"^2 +18 +\d", capsys.readouterr().out, re.M)


def test_help_and_the_package_import_no_numerical_library():
    code = (
        "import sys; from nestedquench.cli import main; main(['run', '--help']);"
        "sys.exit(bool(sys.modules.keys() & {'numpy', 'pydantic', 'snakemake'}))"
    )
    subprocess.run([sys.executable, "-c", code], check=True)


def test_every_public_name_can_be_imported():
    assert all(getattr(nq, name) for name in dir(nq))
    assert not hasattr(nq, "slove")


@pytest.fixture
def command(monkeypatch, tmp_path):
    """What `nestedquench run` would hand to Snakemake."""
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.setenv("XDG_CONFIG_HOME", str(tmp_path / ".config"))
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("os.execv", lambda program, arguments: arguments)
    return lambda *arguments: main(["run", *arguments])


@pytest.mark.parametrize("option", [["--profile", "slurm"], ["--profile=slurm"]])
def test_the_users_own_slurm_profile_comes_first(command, option, tmp_path):
    assert command(*option)[-1].endswith("/workflow/profiles/slurm")
    own = tmp_path / ".config" / "snakemake" / "slurm"
    own.mkdir(parents=True)
    (own / "config.yaml").write_text("executor: slurm")
    assert command(*option)[-1] == option[-1]


def test_run_finds_the_home_folder_for_snakemake(command, tmp_path):
    assert command("--directory=~/a", "b~")[-2:] == [f"--directory={tmp_path}/a", "b~"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["solve", "dleta", "-o", "a.nc"], "did you mean 'delta'"),
        (["solve", "{kind: thermal, beta: 0,5}", "-o", "a.nc"], "decimal comma"),
        (["solve", "delta", "-o", "."], "is a folder"),
        (["solve", "delta", "-o", "a.csv"], "must end in .nc"),
        (["solve", "{kind:thermal,beta:1}", "-o", "a.nc"], "space after each ':'"),
        (["show", "a.nc"], "No such file"),
        (["run", "--configfile", "a.yaml"], "No such file"),
    ],
)
def test_bad_input_exits_with_2(arguments, message, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    assert main(arguments) == 2
    assert message in capsys.readouterr().err
    assert not list(tmp_path.iterdir())


def test_a_failed_solve_exits_with_1_and_writes_nothing(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(linear, "_STEPS", 1)
    assert main(["solve", "delta", "-o", str(tmp_path / "a.nc")]) == 1
    assert "did not converge" in capsys.readouterr().err
    assert not list(tmp_path.iterdir())


def test_a_configfile_that_snakemake_cannot_decode(tmp_path, capsys):
    (tmp_path / "a.yaml").write_text("n_eq: 10", encoding="utf-16")
    assert main(["run", "--configfile", str(tmp_path / "a.yaml")]) == 2
    assert "as UTF-8" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("text", "message"), [("a,b\n1,2\n", "not a result"), ("check,passed\nQ_2,Tr", "truncated")]
)
def test_show_refuses_a_foreign_or_truncated_table(text, message, tmp_path, capsys):
    (tmp_path / "a.csv").write_text(text)
    assert main(["show", str(tmp_path / "a.csv")]) == 2
    assert message in capsys.readouterr().err
