import inspect

import pytest

import nestedquench as nq

PUBLIC = [getattr(module, name) for module in (nq, nq.finite) for name in module.__all__]


@pytest.mark.parametrize("function", [*filter(inspect.isfunction, PUBLIC)])
def test_help_is_enough_to_use_a_public_function(function):
    text = inspect.getdoc(function)
    parameters, rest = text.split("Parameters\n----------\n")[1].split("Returns\n-------\n")
    named = {name for line in parameters.splitlines() for name in line.split(", ")}
    assert named >= inspect.signature(function).parameters.keys()
    assert f".{function.__name__}(" in rest.split("Examples\n--------\n")[1]
