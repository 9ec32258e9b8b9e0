import pytest

from nestedquench import InputError
from nestedquench.io.config_file import parse_yaml, read_config_file


def chain(first, step, length):
    """Each line refers to the one before it."""
    lines = (f"k{i + 1}: &a{i + 1} " + step.replace("@", f"*a{i}") for i in range(length))
    return "\n".join([f"k0: &a0 {first}", *lines])


def test_the_merge_key():
    text = "- &a {x: 1, y: 2}\n- &b {y: 3, z: 4}\n- {<<: *a, X: 5}\n- {<<: [*a, *b]}"
    assert parse_yaml(text)[2:] == [{"X": "5", "y": "2"}, {"x": "1", "y": "2", "z": "4"}]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (chain("x", "[@, @, @, @, @, @, @, @, @]", 10), "more than 50000 values"),
        (chain("x", "[[@],[@],[@],[@],[@],[@],[@],[@],[@]]", 9), "more than 50000 values"),
        (chain("{a: 1}", "{<<: [@, @, @], b: @, c: @, d: @}", 15), "more than 50000 values"),
        (chain("x" * 2000, "[@, @, @, @, @, @, @, @, @]", 3), "larger than 1 MB"),
        (chain("x", "[@]", 30), "nested more than 20 deep"),
        ("a: " + "[" * 400 + "]" * 400, "line 1: is nested more than 20 deep"),
        ("- " * 400, "nested more than 20 deep"),
        ("#" * 2**20 + "\n", "larger than 1 MB"),
        ("a: &a [*a]", "recursive"),
        ("a: {<<: b}", "merges mappings"),
        ("{[a]: b}", "a key must be a word"),
        ('a: "\\UFFFFFFFF"', "out of range"),
        ('a: "\\ud800"', "not UTF-8"),
    ],
    ids=lambda value: value[:24],
)
def test_what_is_too_large_or_malformed_is_refused(text, message, tmp_path):
    (tmp_path / "a.yaml").write_text(text)
    with pytest.raises(InputError, match=message):
        read_config_file(tmp_path / "a.yaml")
