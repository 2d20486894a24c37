"""Users' files in one process do not share their helpers, nor their current folder."""

import importlib
import os
import sys

import pytest

import runner
from harness import stored, write

HEADER = "from problems import Problem, Real\n"
FOOTER = "\np = Problem(f, [Real(0, 1)], budget=2)"
WAYS = {
    "eager": "import helper\ndef f(x): return helper.V",
    "late": "def f(x):\n    import helper\n    return helper.V",
    "relative": "def f(x):\n    from .helper import V\n    return V",
    "folder": "def f(x):\n    from lib import helper\n    return helper.V",
    "path": """
import os, sys
sys.path.insert(0, os.path.join(os.path.dirname(__file__), "lib"))
def f(x):
    import helper
    return helper.V""",
    "path, at its end": """
import os, sys
sys.path.append(os.path.join(os.path.dirname(__file__), "lib"))
import helper
def f(x): return helper.V""",
}
SWEEP = ["-m", "runs=2", "engine=serial"]


def objectives():
    return stored("outputs/default").groupby("problem").objective.agg(set).tolist()


@pytest.mark.parametrize("way", WAYS)
def test_each_file_gets_its_own_helper(feasibly, way):
    for value, folder in enumerate("ab"):
        write(f"{folder}/m.py", HEADER + WAYS[way] + FOOTER)
        write(f"{folder}/{'lib/' * ('lib' in WAYS[way])}helper.py", f"V = {value}")
    write("c/m.py", HEADER + WAYS["eager"] + FOOTER)
    write("c/helper.py", "V = 2")
    feasibly(*SWEEP, "algorithm=de", "problem=a/m.py:p,b/m.py:p,c/m.py:p")
    assert objectives() == [{0}, {1}, {2}]


def test_algorithms_get_their_own_late_helpers_beside_a_users_problem(feasibly):
    write("p/m.py", HEADER + "def f(x): return x[0]" + FOOTER)
    for folder, value in {"a": 0.25, "b": 0.5}.items():
        write(f"{folder}/m.py", "def go(evaluate, rng):\n    import start\n    evaluate(start.X)")
        write(f"{folder}/start.py", f"X = [{value}]")
    feasibly(*SWEEP, "algorithm=a/m.py:go,b/m.py:go", "problem=p/m.py:p")
    assert sorted(stored("outputs/default").objective) == [0.25, 0.25, 0.5, 0.5]
    assert runner.minimize(sum, [(0, 1)], algorithm="b/m.py:go").fun == 0.5
    del sys.modules["start"]


def test_a_file_sees_an_edit_to_a_helper_that_the_caller_imported(feasibly, here, monkeypatch):
    write("m.py", HEADER + WAYS["eager"] + FOOTER)
    write("helper.py", "V = 1")
    monkeypatch.syspath_prepend(here)
    monkeypatch.delitem(sys.modules, "helper", raising=False)
    callers = importlib.import_module("helper")
    write("helper.py", "V = 22")
    feasibly(*SWEEP, "algorithm=de", "problem=m.py:p")
    assert sys.modules.pop("helper") is callers and objectives() == [{22}]


def test_a_change_of_folder_holds_for_that_file_alone(feasibly, here):
    body = "def f(x): return float(open('v.txt').read())"
    write("a/m.py", f"{HEADER}import os\nos.chdir(os.path.dirname(__file__))\n{body}{FOOTER}")
    write("b/m.py", HEADER + body + FOOTER)
    write("a/v.txt", "1")
    write("v.txt", "2")
    feasibly(*SWEEP, "algorithm=de", "problem=a/m.py:p,b/m.py:p")
    assert os.getcwd() == str(here) and objectives() == [{1}, {2}]


@pytest.mark.parametrize(("files", "warnings"), [([], 1), (["v.txt"], 0)])
def test_a_run_warns_once_of_data_that_its_id_does_not_cover(feasibly, files, warnings):
    os.utime(write("v.txt", "2"), (0, 0))
    problem = f"Problem(lambda x: float(open('v.txt').read()), [Real(0, 1)], files={files})"
    write("m.py", f"{HEADER}p = {problem}")
    said = feasibly(*SWEEP, "algorithm=de", "problem=m.py:p", "budget=2").err
    assert said.count("v.txt. Add it to Problem(..., files=[...])") == warnings
