import os
import stat

import pytest

from nestedquench import InputError
from nestedquench.io.files import read_bytes, user_path, write_text


def test_a_tilde_is_the_home_folder(tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path / "home"))
    monkeypatch.chdir(tmp_path)
    write_text("~/a.txt", "new")
    assert [path.name for path in tmp_path.rglob("*")] == ["home", "a.txt"]
    assert read_bytes("~/a.txt") == b"new"
    assert user_path("~draft.nc").name == "~draft.nc"


@pytest.mark.parametrize("exists", [True, False])
def test_a_write_goes_through_a_link(tmp_path, exists):
    (tmp_path / "link").symlink_to("scratch/file")
    if exists:
        write_text(tmp_path / "scratch" / "file", "old")
    write_text(tmp_path / "link", "new")
    assert (tmp_path / "link").is_symlink()
    assert (tmp_path / "scratch" / "file").read_text() == "new"


@pytest.mark.parametrize("mode", [0o600, 0o664])
def test_a_file_keeps_its_permissions(tmp_path, mode):
    (tmp_path / "file").touch()
    (tmp_path / "file").chmod(mode)
    write_text(tmp_path / "file", "new")
    assert stat.S_IMODE((tmp_path / "file").stat().st_mode) == mode


def test_the_longest_name(tmp_path):
    write_text(tmp_path / ("a" * 255), "new")
    assert read_bytes(tmp_path / ("a" * 255)) == b"new"


@pytest.mark.parametrize(
    ("path", "message"),
    [
        (".", "is a folder"),
        ("pipe", "not an ordinary file"),
        ("pipe/a", "pipe is not a folder"),
        ("~no such user/a", "no home folder"),
        *((path, "not the path of a file") for path in ("", "a\0", None, 3)),
    ],
)
def test_what_cannot_be_written_is_left_alone(tmp_path, monkeypatch, path, message):
    monkeypatch.chdir(tmp_path)
    os.mkfifo("pipe")
    with pytest.raises(InputError, match=message):
        write_text(path, "new")
    assert [entry.is_fifo() for entry in tmp_path.iterdir()] == [True]
