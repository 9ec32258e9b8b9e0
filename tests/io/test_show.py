import re

import numpy as np
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st

import nestedquench as nq
from nestedquench.io.notation import with_error
from nestedquench.io.show import LINES, WIDTH, describe


@pytest.fixture
def show(tmp_path):
    def show(dataset, *variables, everything=False):
        nq.save(dataset, tmp_path / "a.nc")
        return describe(tmp_path / "a.nc", variables, everything)

    return show


def made_up(coords, **variables):
    """Each variable counts up from 1/3, with the error 2e-6."""
    dataset = xr.Dataset(coords=coords)
    for name, dims in variables.items():
        shape = [dataset.sizes[dim] for dim in dims.split()]
        dataset[name] = dims.split(), np.arange(np.prod(shape)).reshape(shape) + 1 / 3
        dataset[f"{name}_error"] = xr.full_like(dataset[name], 2e-6)
    return dataset


def fits(text):
    return len(text.splitlines()) <= LINES and max(map(len, text.splitlines())) <= WIDTH


@pytest.mark.parametrize(
    ("value", "error", "text"),
    [
        (1.23456, 0.0096, "1.23(1)"),
        (1.23456, 0.003, "1.235(3)"),
        (1234.5, 20, "1.23(2)e3"),
        (-3e-17, 2e-16, "0(2)e-16"),
        (0.0, 0.95, "0(1)"),
        (1 / 3, 1e-17, "0.333333333333(1)"),
        (0.5, 0.0, "0.5"),
        (0.5, np.nan, "0.5(nan)"),
        (np.inf, 0.1, "inf"),
        (1 - 2j, 0.1, "1.0(1)-2.0(1)j"),
    ],
)
def test_the_error_is_in_the_last_digit(value, error, text):
    assert with_error(value, error) == text


@given(st.floats(-1e30, 1e30), st.floats(1e-30, 1e30))
def test_the_digits_read_back(value, error):
    digits, units, power = re.fullmatch(r"(.*)\((\d)\)e?(.*)", with_error(value, error)).groups()
    unit = 10.0 ** (int(power or 0) - len(digits.partition(".")[2]))
    assert abs(float(f"{digits}e{power or 0}") - value) <= 0.501 * unit
    assert error <= int(units) * unit * 1.00001 <= max(2.1 * error, 1.1e-11 * abs(value))


def test_a_steady_state_takes_one_screen(show, pauli):
    text = show(pauli)
    assert fits(text) and "state: pauli-mps" in text and "tolerance: 1e-07" in text
    assert re.search(r"^entropy +0\.737301\d+\(\d\) +Yang-Yang entropy", text, re.M)
    assert re.search(r"^2 +-1\.333333\d+\(\d\) +-1\.333333333$", text, re.M)
    assert re.search(r"Also: .*\brho\b", text, re.S)


def test_the_rest_comes_on_request(show, pauli):
    text = show(pauli, everything=True)
    assert "state_spec: " in text and re.search(r"^rho \(species: 2, .*\nfrom ", text, re.M)
    assert len(re.findall(r"\d\(\d\)", show(pauli, "string_density"))) == pauli.string_density.size
    with pytest.raises(nq.InputError, match="did you mean 'entropy'"):
        show(pauli, "entorpy")


@pytest.mark.parametrize("n", [2, 10])
def test_any_number_of_colours(show, n):
    quantities = ["energy", *(f"colour {i + 1}" for i in range(n))]
    coords = {"species": range(1, n), "colour": range(n), "order": range(2, 11)}
    dataset = made_up(
        coords | {"quantity": quantities, "other_quantity": quantities},
        **{f"single_{i}": "" for i in range(9)},
        **{f"quantity_of_species_{i}": "species" for i in range(6)},
        density="colour",
        charge="order",
        covariance="quantity other_quantity",
    ).assign_attrs(warning="Too coarse. " * 50, cell=np.arange(500))
    text = show(dataset)
    assert fits(text) and "warning: Too coarse" in text
    assert all(name in text for name in dataset if not name.endswith("_error"))
    assert re.search(rf"^colour 1 .* {n + 2}\.333333\(2\)", show(dataset, "covariance"), re.M)


def test_a_long_axis_is_shown_from_end_to_end(show):
    coords = {"ray": np.linspace(-4, 4, 201), "colour": [1, 2, 3]}
    text = show(made_up(coords, energy="ray", entropy="ray", current="ray colour"))
    assert fits(text) and re.search(r"^ray +energy +entropy +\(\d+ of 201 rows\)", text, re.M)
    assert re.search(r"^-4 +0\.333333\(2\).*^4 +200\.333333\(2\)", text, re.M | re.S)


def test_a_scan_has_a_row_for_each_point(show):
    scan = made_up({"colours": [2, 3], "beta": [0.5, 1, 2]}, entropy="colours beta")
    scan["entropy_error"] = scan.entropy_error.T * [1, 10]
    scan["entropy_exact"] = scan.beta * 7
    assert re.search(r"^3 +0\.5 +3\.33333\(2\) +3\.5$", show(scan), re.M)


@pytest.mark.parametrize("everything", [False, True])
def test_odd_datasets(show, everything):
    odd = xr.Dataset(
        {"none": ("k", []), "z": 1j, "word": ("x", ["a", "b"]), "lone_error": 1, 3: ("x", [1, 2])},
        attrs={"note": None},
    )
    for dataset in (odd, odd.drop_dims("k").expand_dims(y=[1, 2]).stack(point=("x", "y"))):
        assert "lone_error" in show(dataset, everything=everything)
    assert fits(show(xr.Dataset(attrs={"a": 1}), everything=everything))


def test_a_long_validation_table_shows_its_failures(tmp_path):
    rows = "".join(f"check {i},{i != 77}\n" for i in range(100))
    (tmp_path / "a.csv").write_text("check,passed\n" + rows)
    text = describe(tmp_path / "a.csv")
    assert fits(text) and "check 77" in text.splitlines()[1]
    assert "check 99" in describe(tmp_path / "a.csv", everything=True)
