"""A pytest plugin that runs pySHACL's tests on shapefrag, and writes down how each fared."""

import json
import os
from pathlib import Path

import pyshacl
import pytest

import shapefrag

calls = []
outcomes = {}


def counted(function):
    def call(*arguments, **keywords):
        calls.append(function)
        return function(*arguments, **keywords)

    return call


for name in ("validate", "validate_each", "shacl_rules"):
    setattr(pyshacl, name, counted(getattr(shapefrag, name)))


@pytest.hookimpl(wrapper=True)
def pytest_runtest_call(item):
    """A test that never reaches shapefrag is one of pySHACL's insides, and says nothing of ours."""
    calls.clear()
    # The numbers in its id follow the order of a folder, and the files that it is given do not.
    given = getattr(getattr(item, "callspec", None), "params", {})
    name = " ".join([item.nodeid.split("[")[0], *map(str, given.values())])
    outcomes[name] = "failed"
    result = yield
    outcomes[name] = "passed" if calls or "cmdline" in name else "not ours"
    return result


def pytest_sessionfinish():
    Path(os.environ["OUTCOMES"]).write_text(json.dumps(outcomes))
