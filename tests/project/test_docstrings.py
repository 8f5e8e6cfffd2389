"""Each public name is documented, and the examples print what they say."""

import doctest
import importlib
import inspect
import re

import numpy as np
import pytest

import vibshock as vs

MODULES = ("vibshock", "vibshock.io", "vibshock.plot", "vibshock.candidates", "vibshock.signals")


def public():
    for module in map(importlib.import_module, MODULES):
        for name in module.__all__:
            if callable(value := getattr(module, name)):
                yield pytest.param(value, id=f"{module.__name__}.{name}")


@pytest.mark.parametrize("value", list(public()))
def test_it_is_described(value):
    text = inspect.cleandoc(value.__doc__ or "")
    assert text
    if inspect.isfunction(value):
        parameters = inspect.signature(value).parameters
        assert [name for name in parameters if not re.search(rf"\n    \**{name}: ", text)] == []
        assert "\nReturns:" in text
        assert "\nExample:" in text


@pytest.mark.parametrize("value", list(public()))
def test_its_example_is_right(value, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    runner = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE)
    for test in doctest.DocTestFinder().find(value, globs={"np": np, "vs": vs}, module=False):
        runner.run(test)
    assert runner.failures == 0
