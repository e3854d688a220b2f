"""`fsr.name?` is enough to use any public function or class. pytest runs the examples as doctests."""

import inspect
import re

import pytest

import fsrlib as fsr
from fsrlib import workbook as wb

PUBLIC = {
    f"{module.__name__}.{name}": getattr(module, name) for module in (fsr, wb) for name in module.__all__
}
CALLABLES = {name: one for name, one in PUBLIC.items() if inspect.isfunction(one) or inspect.isclass(one)}


def entries(docstring):
    """The heading of each documented argument, and what is said of it, by name."""
    section = re.search(r"(?s)Parameters\n-+\n(.*?)(?=\n\n\w[\w ]*\n-{3,}|\Z)", docstring)
    blocks = re.findall(r"(?m)^(\S.*?)(?: : .*)?$(?:\n(?: .*|$))*", section[1]) if section else []
    return {
        name.strip("* "): re.search(rf"(?m)^{re.escape(block)}(?: : .*)?$(?:\n(?: .*|$))*", section[1])[0]
        for block in blocks
        for name in block.split(",")
    }


@pytest.mark.parametrize("name", CALLABLES)
def test_a_docstring_gives_every_argument_the_result_and_an_example(name):
    thing = CALLABLES[name]
    docstring = inspect.getdoc(thing)
    assert re.search(r"Examples\n-+\n(?s:.*)>>> ", docstring)
    if inspect.isclass(thing) and issubclass(thing, Exception):
        return
    signature, documented = inspect.signature(thing), entries(docstring)
    assert "numpy._typing" not in str(signature), "use from __future__ import annotations"
    assert list(signature.parameters) == [one for one in signature.parameters if one in documented]
    for one in signature.parameters.values():
        if one.default is not one.empty:
            assert re.search("default|optional", documented[one.name]), f"the default of {one.name}"
    if inspect.isfunction(thing) and signature.return_annotation not in (None, "None"):
        assert "Returns\n-" in docstring


@pytest.mark.parametrize(
    ("function", "methods"),
    [
        (fsr.floor_spectrum, fsr.FLOOR_METHODS),
        (fsr.secondary_response, fsr.SECONDARY_METHODS),
        (fsr.modal_response, fsr.MODAL_METHODS),
    ],
)
def test_a_front_door_names_all_its_methods(function, methods):
    assert [method for method in methods if f'"{method}"' not in function.__doc__] == []
