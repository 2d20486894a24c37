"""Objects given to `sweep` count as they are at the call, and the sweep leaves them so."""

import importlib
import sys

import pytest

import runner
from harness import write
from problems import Problem, Real

HELPER = """
import enum, threading

LOAD, SEEN, LOCK = 2, [], threading.Lock()

class Unit(enum.Enum):
    ONE = 1

class Steel:
    density = 10

def mass(x):
    with LOCK:
        return LOAD * Steel.density * Unit.ONE.value
"""
NOTEBOOK = {
    "a class": """
class Model:
    def __call__(self, x):
        return k
function = Model()
""",
    "a dataclass and an enum": """
import dataclasses, enum
Sign = enum.Enum("Sign", "PLUS")
@dataclasses.dataclass
class Model:
    sign: Sign
    def cost(self, x):
        return k * (self.sign is Sign.PLUS)
function = Model(Sign.PLUS).cost
""",
    "a cached property": """
import functools
class Model:
    @functools.cached_property
    def one(self):
        return 1
function = lambda x: k * Model().one
""",
    "a pygmo problem": """
import problems
class Model:
    def fitness(self, x):
        return [k]
    def get_bounds(self):
        return [0], [1]
function = lambda x, problem=problems.from_pygmo(Model()): problem.evaluate(x)[0]
""",
    "a memoised function": """
import functools
@functools.cache
def simulate(depth):
    return simulate(depth - 1) if depth else k
function = lambda x: simulate(2)
""",
}


def objective(function):
    problem = {"p": Problem(function, [Real(0, 1)], budget=2)}
    (row,) = runner.sweep(problem=problem, algorithm="de", runs=1, engine="serial").itertuples()
    return row.objective


@pytest.fixture
def helper(here, monkeypatch):
    write("helper.py", HELPER)
    monkeypatch.syspath_prepend(here)
    monkeypatch.delitem(sys.modules, "helper", raising=False)
    yield importlib.import_module("helper")
    sys.modules.pop("helper", None)


@pytest.mark.parametrize("kind", NOTEBOOK)
def test_what_a_notebook_defines_follows_its_globals(here, capsys, kind):
    notebook = {"__name__": "__main__", "k": 2}
    exec(NOTEBOOK[kind], notebook)
    assert objective(notebook["function"]) == 2
    notebook["k"] = 3
    assert objective(notebook["function"]) == notebook["function"]([0]) == 3
    assert "Nothing to run" not in capsys.readouterr().err
    exec(NOTEBOOK[kind], notebook)
    assert objective(notebook["function"]) == 3
    assert "Nothing to run" in capsys.readouterr().err


def test_a_value_set_on_a_module_makes_runs_stale_and_stays_the_users_own(helper):
    seen = helper.SEEN

    def function(x):
        return helper.LOAD + len(helper.SEEN)

    assert objective(function) == 2
    helper.LOAD = 5
    assert objective(function) == 5 and helper.SEEN is seen


def test_an_edit_to_what_a_function_imports_as_it_runs_makes_runs_stale(here, monkeypatch):
    def function(x):
        import late

        return late.V

    monkeypatch.syspath_prepend(here)
    for value in (1, 2):
        write("late.py", f"V = {value}")
        assert objective(function) == value


def test_a_script_run_again_finds_its_runs_whatever_the_hash_seed(machine):
    script = """
import dataclasses, runner
from scipy.stats import norm
from problems import Problem, Real

@dataclasses.dataclass
class Model:
    names: set
    def cost(self, x):
        return norm.cdf(x[0]) + len(self.names)

problem = Problem(Model(set("abcdef")).cost, [Real(0, 1)], budget=2)
runner.sweep(problem=problem, algorithm="de", runs=1, engine="serial")
"""
    for seed in "12":
        output = machine.start(sys.executable, "-c", script, env={"PYTHONHASHSEED": seed}).finish()
    assert "Nothing to run" in output


def test_values_set_on_a_module_or_its_class_reach_ray_workers(machine):
    write("helper.py", HELPER)
    write("lib/other.py", "V = 3")
    script = """
import helper, runner
from problems import Problem, Real
helper.LOAD, helper.Steel.density = 5, 7
def late(x):
    from helper import LOAD
    from lib import other
    return LOAD * other.V
functions = {"a": helper.mass, "b": lambda x: helper.mass(x) + helper.LOAD, "c": late}
problems = {name: Problem(f, [Real(0, 1)], budget=2) for name, f in functions.items()}
print(runner.sweep("engine.workers=1", problem=problems, algorithm="de", runs=1).objective.tolist())
"""
    assert (
        "[35.0, 40.0, 15.0]" in machine.start(sys.executable, write("script.py", script)).finish()
    )
