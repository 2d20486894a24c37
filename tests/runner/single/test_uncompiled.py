"""A small run starts in plain Python. Its result must be that of the machine code, bit for bit."""

import ast
import os
import subprocess
import sys

import pytest

from harness import ROOT
from runner.engines.uncompiled import MODULES

# Operations whose results IEEE 754 fixes, or that Python and numba both take from the C library.
EXACT = {
    *("abs", "float", "int", "len", "max", "min", "range", "ValueError", "on_stack"),
    *("math.hypot", "math.sqrt", "math.tan", "np.ceil", "np.rint", "np.empty", "np.zeros"),
    *("np.int64", "np.uint64", "np.uintp", "among.sum", "places.copy", "earlier.copy"),
}

PROGRAM = """
import dataclasses, math, sys
import feasibly
from feasibly import Choice, Integer, Problem, Real
from problems.jit import interpreting

interpreting.LOAD_AFTER = interpreting.COMPILE_AFTER = float(sys.argv[1])
problems = [
    dataclasses.replace(feasibly.get("g15"), compile=False, tolerance=None),
    Problem(
        lambda x: (math.sqrt(x[0] - x[1]) if x[0] >= x[1] else math.nan, [x[1] - x[0] + 0.1]),
        [Real(-3, 3)] * 2,
    ),
    Problem(
        lambda x: ((x[0] - 1) ** 2 + len(x[1]) + x[2] * x[3], [2 - x[0] * x[2]]),
        [Real(-3, 3), Choice(["a", "bb"]), Integer(0, 9), Choice([1.5, 2.5, 7])],
    ),
]
for seed, problem in enumerate(problems):
    for algorithm in ("hybrid", "de"):
        seen = []
        watched = dataclasses.replace(
            problem, function=lambda x: seen.append(repr(list(x))) or problem.function(x)
        )
        result = feasibly.minimize(watched, algorithm=algorithm, budget=900, seed=seed)
        print(hash(tuple(seen)), result.x.tolist(), result.fun)
print(*(name for name in ("numba", "hydra", "rich", "pandas") if name in sys.modules))
"""


def run(seconds, **env):
    done = subprocess.run(
        [sys.executable, "-W", "error", "-c", PROGRAM, seconds],
        env=os.environ | {"PYTHONHASHSEED": "0"} | env,
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
    *results, loaded = done.stdout.splitlines()
    return results, loaded, done.stderr


def test_every_point_is_the_same_whenever_machine_code_takes_over(tmp_path):
    plain, loaded, said = run("inf", FEASIBLY_CACHE=str(tmp_path))
    assert len(plain) == 6 and not loaded and not said
    for seconds in ("0", "0.02"):
        assert run(seconds)[:2] == (plain, "numba")


def compiled_functions():
    for module in MODULES:
        place = ROOT / module.strip(".").replace(".", "/")
        for file in place.rglob("*.py") if place.is_dir() else [place.with_suffix(".py")]:
            for node in ast.parse(file.read_text()).body:
                marks = map(ast.unparse, getattr(node, "decorator_list", []))
                if any(mark.startswith(("compiled", "stochastic")) for mark in marks):
                    yield node


@pytest.mark.parametrize("kind", [ast.Call, ast.BinOp])
def test_what_may_run_uncompiled_keeps_to_exact_arithmetic(kind):
    functions = list(compiled_functions())
    ours = {function.name for function in functions}
    nodes = [n for f in functions for line in f.body for n in ast.walk(line) if isinstance(n, kind)]
    assert len(nodes) > 100
    if kind is ast.Call:
        assert {ast.unparse(node.func) for node in nodes} - ours <= EXACT
    else:  # numba multiplies out a whole power, where Python calls pow
        powers = [node for node in nodes if isinstance(node.op, ast.Pow)]
        assert not [ast.unparse(n) for n in powers if isinstance(n.right, ast.Constant)]
