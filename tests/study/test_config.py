import re
from pathlib import Path

import numpy as np
import pytest

from nestedquench import InputError
from nestedquench.io.config_file import read_config_file
from nestedquench.study.config import Config, check_tensors, read_config

ROOT = Path(__file__).parents[2]
CLEAN = """# Réglages
states: [delta, {kind: thermal, beta: 0.5}]
tolerance: 0.0001
cutoff: [12.5, 50]
n_eq: [10]
"""


@pytest.fixture
def read(tmp_path):
    def read(content, **overrides):
        path = tmp_path / "config.yaml"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_config([path], overrides)

    return read


def test_the_shipped_config_shows_every_default():
    assert read_config([ROOT / "config.yaml"], {}) == Config()
    assert read_config_file(ROOT / "config.yaml").keys() == Config.model_fields.keys()


@pytest.mark.parametrize("example", sorted(ROOT.glob("examples/*.yaml")), ids=lambda p: p.name)
def test_examples_are_valid(example):
    config = read_config([], {}, [example])
    check_tensors(config)
    assert config != Config()


@pytest.mark.parametrize(
    "saved",
    [
        *(CLEAN.encode(code) for code in ("utf-8-sig", "utf-16", "utf-32", "cp1252")),
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace(": ", ":\N{NO-BREAK SPACE}"),
        CLEAN.replace("0.0001", "1e-4").replace("50", "50.0").replace("[10]", "1.0e1"),
        CLEAN.replace("0.0001", '"0.0001"').replace("[10]", "['010']"),
        CLEAN.replace("[12.5, 50]", "[50,12.5,50]"),
        CLEAN.replace("delta", "Delta").replace("n_eq", "N_eq").replace("kind: t", "Kind: T"),
    ],
)
def test_configs_as_people_save_them(read, saved):
    assert read(saved) == read(CLEAN)


def test_the_command_line_wins_in_any_letter_case(read):
    assert read("N_eq: 10", n_eq=["20"]).n_eq == [20]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("n_point: 3", "unknown key 'n_point'; did you mean 'n_points'?"),
        ("n_eq: [10, -2]", "n_eq: entry 2: must be greater than or equal to 2"),
        ("n_eq: 11", "n_eq: entry 1: must be even"),
        ("n_eq: 2000", "n_eq: entry 1: must be less than or equal to 1024"),
        ("cutoff: []", "cutoff: must not be empty"),
        ("states: []", "states: must not be empty"),
        ("n_points: [4096, 8192, 8192.0]", "n_points: needs at least 3 different values"),
        ("n_points: [16, 32, 64]", "n_points: 16 are too few for cutoff 50"),
        ("cutoff: 12,5", "cutoff: entry 1: '12,5' has a comma"),
        ("cutoff: [12,5, 25]", "line 1: is 12,5 one number with a decimal comma, or two?"),
        ("n_eq: 10\nn_eq: 20", "line 2: the key 'n_eq' is given twice"),
        ("n_eq: 10\nN_EQ: 20", "the key 'n_eq' is given twice"),
        ("states:\n\t- delta", "no tabs"),
        ("n_eq=10", "'key: value'"),
        ("method: exact", "method: must be 'graded' or 'uniform'"),
        ("paper_checks: maybe", "paper_checks: must be a valid boolean"),
        ("states: [delta, {kind: ground, name: Delta}]", "two states are named 'delta'"),
        ("states: {kind: delta, name: ../up}", "states: entry 1: name: '../up' cannot name"),
        ("states: {kind: delta, name: logs}", "is taken"),
        ("states: {kind: delta, name: é}".encode("cp1252"), "not UTF-8"),
        ("states: {kind: mps, file: absent.npy}", "states: mps-absent: "),
        ("states: {kind: product, cell: [1, 2]}\nmethod: uniform", "needs driving terms"),
    ],
)
def test_bad_configs_name_the_key(read, content, message):
    with pytest.raises(InputError, match=re.escape(message)):
        check_tensors(read(content))


def test_a_tensor_is_found_beside_its_config(tmp_path):
    np.save(tmp_path / "mine.npy", np.ones((3, 1, 1)))
    (tmp_path / "study.yaml").write_text("")
    config = read_config(
        [], {"states": {"kind": "mps", "file": "mine.npy"}}, [tmp_path / "study.yaml"]
    )
    assert config.states[0].file == str(tmp_path / "mine.npy")
