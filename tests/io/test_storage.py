import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import netCDF4
import pytest
import xarray as xr

import nestedquench as nq


@pytest.fixture
def file(pauli, tmp_path):
    nq.save(pauli, tmp_path / "result.nc")
    return tmp_path / "result.nc"


def test_round_trip_with_and_without_this_package(pauli, file):
    xr.testing.assert_identical(nq.load(file), pauli)
    xr.testing.assert_identical(xr.load_dataset(file), pauli)


def test_a_file_of_format_1_still_opens_whole():
    """Stored once, by the first release. Never write it again."""
    path = Path(__file__).parents[1] / "data" / "format_1.nc"
    ds = nq.load(path)
    xr.testing.assert_identical(ds, xr.load_dataset(path))
    assert ds.entropy == pytest.approx(0.73730, abs=1e-5)
    assert nq.entanglement_entropy(ds, 100, [10])[0] == pytest.approx(21.092, abs=1e-2)


def test_rewriting_a_file_that_a_notebook_has_open(pauli, solved, file):
    with xr.open_dataset(file) as notebook:
        nq.save(solved("delta"), file)
        xr.testing.assert_identical(notebook.rho, pauli.rho)
        assert nq.load(file).attrs["state"] == "delta"


def test_a_write_without_space_keeps_the_old_file(pauli, file):
    limited = (
        "import resource, sys; from nestedquench.cli import main;"
        "resource.setrlimit(resource.RLIMIT_FSIZE, (50_000, 50_000)); sys.exit(main())"
    )
    arguments = ["solve", "delta", "--n-eq", "8", "-o", file]
    run = subprocess.run(
        [sys.executable, "-c", limited, *arguments], capture_output=True, text=True
    )
    assert (run.returncode, run.stderr) == (
        1,
        f"error: could not write {file}: File too large\n",
    )
    assert list(file.parent.iterdir()) == [file]
    xr.testing.assert_identical(nq.load(file), pauli)


def test_a_tilde_and_a_link_lead_to_the_same_file(pauli, tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.chdir(tmp_path)
    (tmp_path / "a" / "b").mkdir(parents=True)
    (tmp_path / "link").symlink_to("a/b")
    nq.save(pauli, "~/link/../é #1.nc")
    assert [path.name for path in tmp_path.rglob("*") if path.is_file()] == ["é #1.nc"]
    for path in ("~/a/é #1.nc", "link/../é #1.nc"):
        xr.testing.assert_identical(nq.load(path), pauli)


def test_a_file_that_another_program_writes_is_not_called_damaged(pauli, file):
    holding = (
        "import netCDF4, sys; f = netCDF4.Dataset(sys.argv[1], 'a'); print(); sys.stdin.read()"
    )
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-uc", holding, file], **pipes) as other:
        other.stdout.readline()
        with pytest.raises(nq.InputError, match="is open for writing"):
            nq.load(file)
    xr.testing.assert_identical(nq.load(file), pauli)


def test_threads_read_and_write_at_once(pauli, file):
    def work(turn):
        if turn % 4 == 0:
            nq.save(pauli, file)
        return nq.load(file)

    with ThreadPoolExecutor(8) as pool:
        assert all(loaded.identical(pauli) for loaded in pool.map(work, range(16)))


def newer(path):
    with netCDF4.Dataset(path, "a") as dataset:
        dataset.format_version = 2


def scratched(path):
    data = bytearray(path.read_bytes())
    for start in range(len(data) // 2, len(data), 20_000):
        data[start : start + 8] = bytes(8)
    path.write_bytes(data)


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda path: path.write_bytes(path.read_bytes()[:-1000]), "is truncated"),
        (lambda path: path.write_bytes(path.read_bytes()[:8]), "is truncated"),
        (scratched, "could not be read .* may be damaged"),
        (lambda path: path.write_bytes(b""), "is empty"),
        (lambda path: path.write_text("a,b"), "not a netCDF file"),
        (lambda path: xr.Dataset({"a": 1}).to_netcdf(path), "not a result of nestedquench"),
        (newer, "format_version 2.*upgrade"),
        (Path.unlink, "No such file"),
    ],
)
def test_unreadable_files_get_a_clear_message(file, damage, message):
    damage(file)
    with pytest.raises(nq.InputError, match=message):
        nq.load(file)
