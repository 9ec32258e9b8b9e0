import re
import shlex

import pytest

import nestedquench as nq
from nestedquench.cli import main
from nestedquench.tba import saddle_point


def test_solve_takes_the_same_options(tmp_path):
    file = str(tmp_path / "new folder" / "a.nc")
    options = shlex.split("--method uniform --cutoff 10 --n-eq 4 --n-points 128 --rapidity -5e-1 2")
    assert main(["solve", "{kind: thermal, beta: -1e-1}", "-o", file, *options]) == 0
    state = {"kind": "thermal", "beta": -0.1}
    assert nq.load(file).identical(
        nq.solve(state, "uniform", cutoff=10, n_eq=4, n_points=128, rapidity=[-0.5, 2])
    )


def test_show_prints_settings_values_errors_and_exact_values(pauli, tmp_path, capsys):
    nq.save(pauli, tmp_path / "a.nc")
    assert main(["show", str(tmp_path / "a.nc")]) == 0
    text = capsys.readouterr().out
    assert "state: pauli-mps" in text and "tolerance: 1e-07" in text
    assert re.search(r"charge\[order=2\] +-1.333333333 +\S+e-\d+ +-1.333333333\n", text)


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
    monkeypatch.setattr(saddle_point, "_NEWTON_STEPS", 1)
    assert main(["solve", "delta", "-o", str(tmp_path / "a.nc")]) == 1
    assert "did not converge" in capsys.readouterr().err
    assert not list(tmp_path.iterdir())


def test_a_configfile_that_snakemake_cannot_decode(tmp_path, capsys):
    (tmp_path / "a.yaml").write_text("n_eq: 10", encoding="utf-16")
    assert main(["run", "--configfile", str(tmp_path / "a.yaml")]) == 2
    assert "as UTF-8" in capsys.readouterr().err


def test_show_prints_the_first_of_many_strings(tmp_path, capsys):
    nq.save(nq.solve("delta", "exact", n_eq=18, rapidity=[1]), tmp_path / "a.nc")
    assert main(["show", str(tmp_path / "a.nc")]) == 0
    assert "string_density[species=2, string=16]" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("text", "message"), [("a,b\n1,2\n", "not a result"), ("check,passed\nQ_2,Tr", "truncated")]
)
def test_show_refuses_a_foreign_or_truncated_table(text, message, tmp_path, capsys):
    (tmp_path / "a.csv").write_text(text)
    assert main(["show", str(tmp_path / "a.csv")]) == 2
    assert message in capsys.readouterr().err
