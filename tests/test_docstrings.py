"""Every public name documents its parameters, and has an example that runs in an empty folder."""

import doctest
import inspect
import re
from pathlib import Path

import pytest
from pydantic import BaseModel

import fishsim
from fishsim.scenario.examples import copy_out


def documented(thing):
    section = re.search(r"^Parameters\n-+\n(.*?)(\n\n\w+\n---|\Z)", inspect.getdoc(thing), re.S | re.M)
    return {
        name.strip("* ") for line in section[1].splitlines() if line[:1].strip() for name in line.split(",")
    }


@pytest.mark.parametrize("name", fishsim.__all__)
def test_its_parameters_are_documented(name):
    thing = getattr(fishsim, name)
    if inspect.isclass(thing) and issubclass(thing, BaseModel) and thing is not fishsim.Scenario:
        assert documented(thing) <= {*thing.model_fields, "parameters"}
    else:
        signature = inspect.signature(thing.__init__ if inspect.isclass(thing) else thing)
        assert documented(thing) == signature.parameters.keys() - {"self"}


@pytest.mark.parametrize(
    "method", [fishsim.Growth.mass_at, fishsim.Growth.lay_out, fishsim.Ogive.at, fishsim.Recruitment.expected]
)
def test_so_are_those_of_the_methods_that_users_write(method):
    assert documented(method) == inspect.signature(method).parameters.keys() - {"self"}


@pytest.mark.parametrize("name", fishsim.__all__)
def test_its_example_runs(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text = inspect.getdoc(getattr(fishsim, name))
    for data in re.findall(r"``fishsim examples (\w+)``", text):
        copy_out(data, Path())
    example, said = doctest.DocTestParser().get_doctest(text, {"__name__": "manual"}, name, None, 0), []
    failed, tried = doctest.DocTestRunner(verbose=False).run(example, out=said.append)
    assert tried > 1
    assert not failed, "".join(said)
