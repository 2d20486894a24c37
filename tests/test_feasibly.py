"""`import feasibly`: its names, their docstrings, and the reference that is made from those."""

import doctest
import inspect
import re
import runpy
import subprocess
import sys

import numpy as np
import pytest

import algorithms
import feasibly
import problems
import runner
from harness import ROOT, write


def test_it_has_the_public_names_of_all_three_packages_and_no_others():
    public = {n: getattr(p, n) for p in (problems, algorithms, runner) for n in p.__all__}
    assert {name: getattr(feasibly, name) for name in dir(feasibly)} == public
    assert not hasattr(feasibly, "solve")


@pytest.mark.parametrize("name", feasibly.__all__)
def test_a_docstring_gives_each_parameter_and_an_example_that_is_true(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    thing = getattr(feasibly, name)
    text = inspect.getdoc(thing)
    if inspect.isfunction(thing) or "Parameters\n" in text:
        section = re.split(r"\n\w+\n-+\n", text.partition("Parameters\n----------\n")[2])[0]
        heads = re.findall(r"^\**(\w[\w, ]*?)(?: : .*)?$", section, re.M)
        assert ", ".join(heads).split(", ") == list(inspect.signature(thing).parameters)
    test = doctest.DocTestParser().get_doctest(
        text, {"feasibly": feasibly, "np": np}, name, None, 0
    )
    failed, tried = doctest.DocTestRunner(verbose=False).run(test)
    assert tried and not failed


def test_the_reference_is_that_of_the_docstrings():
    page = runpy.run_path(ROOT / "docs/make_api.py")["page"]()
    assert (ROOT / "docs/api.md").read_text("utf-8") == page, "run `make docs`"


def test_it_imports_beside_files_with_our_packages_names_and_loads_nothing_heavy(tmp_path):
    for name in ("runner.py", "problems.py", "algorithms/__init__.py"):
        write(tmp_path / name, "raise RuntimeError")
    script = """
        import sys, feasibly
        print("numpy" in sys.modules, feasibly.Real(0, 2).upper, feasibly.sweep.__name__)
    """
    command = [sys.executable, write(tmp_path / "script.py", script)]
    assert subprocess.check_output(command, text=True) == "False 2 sweep\n"
