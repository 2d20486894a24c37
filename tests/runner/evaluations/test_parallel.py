"""`parallel`, with real actors."""

import os
import signal
import sys
from pathlib import Path

import pytest

from feasibly import UsageError, history, minimize
from harness import assert_same_runs, lines, stored, wait_for, write

STORE = "outputs/default"
# Notes its parent and how many are under way, and waits while there is a file `hold`.
GATE = """
here="$3/../.."; mkdir -p "$here/busy"; touch "$here/busy/$$"
echo "$PPID $(ls "$here/busy" | wc -l)" >> "$here/seen"
while [ -e "$here/hold" ]; do sleep 0.02; done; sleep 0.0$(($$ % 5)); rm "$here/busy/$$"
"""


@pytest.fixture
def gated(beam):
    write("conf/problem/beam.sh", GATE + Path("conf/problem/beam.sh").read_text())
    return beam


def test_more_than_the_cpus_run_at_once_and_a_killed_actor_costs_only_those(
    feasibly, machine, gated
):
    write("hold", "")
    run = machine.feasibly(*gated, "parallel=6", "budget=35")
    wait_for(lambda: len(lines("seen")) == 6, run)
    os.kill(int(lines("seen")[0].split()[0]), signal.SIGKILL)
    wait_for(lambda: len(lines("seen")) == 12, run)
    Path("hold").unlink()
    run.finish()
    assert len(lines("seen")) == 35 + 6 and len(history(STORE)) == 35
    wait_for(lambda: not run.family())
    feasibly(*gated, "budget=35", "output=calm")
    assert_same_runs(STORE, "calm")


def test_ctrl_c_keeps_what_is_done_and_the_run_resumes(feasibly, machine, gated):
    run = machine.feasibly(*gated, "parallel=4", "budget=200")
    wait_for(lambda: len(lines("calls")) > 12, run)
    os.killpg(run.pid, signal.SIGINT)
    assert "it was interrupted" in run.finish(130)
    wait_for(lambda: not run.family())
    assert len(history(STORE)) >= len(lines("calls")) - 4
    before, kept = len(lines("calls")), len(history(STORE))
    feasibly(*gated, f"budget={kept + 20}")
    assert len(lines("calls")) == before + 20


def test_a_sweep_of_simulations_that_take_every_cpu_has_no_deadlock(feasibly, machine, gated):
    grid = ["-m", *gated[:3], "algorithm=de,mdde,vega_islands", "runs=1", "problem.cpus=1000"]
    machine.feasibly(*grid, "parallel=3", "engine.workers=3").finish()
    assert {line.split()[1] for line in lines("seen")} == {"1"}
    feasibly(*grid, "engine=serial", "output=calm")
    assert_same_runs(STORE, "calm")
    assert (stored(STORE).evaluations == 30).all()


SCRIPT = """
import math, os, warnings
import numpy as np
import feasibly
from runner.engines.ray import session

def design(x):
    with open("calls", "a") as calls:
        print(os.getpid(), file=calls)
    return math.log(x[0]) ** 2 + x[1], [0.3 - x[1]]

def same(problem, **keys):
    one, many = (feasibly.minimize(problem, seed=0, **keys, **k) for k in ({}, {"workers": 3}))
    for name in "x", "fun", "nfev", "failed", "skipped", "message":
        assert np.array_equal(one[name], many[name]), (keys, name, one, many)

class Mine(Exception):
    def __init__(self, one, other):
        super().__init__(f"{one} and {other}")

def raising(x):
    raise Mine(1, 2)

def crashing(x):
    return os._exit(1) if x[0] == 0.5 else x[0]

def filling(evaluate, rng):
    evaluate([[evaluate.parallel]])

filling.fills_slots = True
warnings.simplefilter("ignore")
box = [feasibly.Real(0, 2), feasibly.Real(0, 1, step=0.25)]
with session.embedded(2):
    same(feasibly.Problem(design, box), algorithm="mdde", budget=333)
    pids = open("calls").read().split()
    assert len(pids) == 2 * 333 and str(os.getpid()) not in pids[333:]
    guarded = feasibly.Problem(design, box, x0=[0, 1], precheck=lambda x: [x[0] - 1.5])
    same(guarded, algorithm="de", budget=150)
    batch = feasibly.Problem(lambda x: x.sum(axis=1), box, batch=True)
    same(batch, algorithm="de", budget=170)
    for engine in "serial", "ray":
        keys = {"algorithm": filling, "parallel": 2, "engine": engine}
        assert feasibly.minimize(lambda x: x[0], [(0, 9)], **keys).fun == 2
    open("earlier.csv", "w").write("x1,f\\n1,1\\n5,5")
    assert feasibly.minimize(lambda x: x[0], [(0, 9)], start="earlier.csv", **keys).fun == 1
    try:
        feasibly.minimize(raising, [(0, 1)], parallel=2)
    except Exception as error:
        print("raised:", error, *error.__notes__)
    found = feasibly.minimize(crashing, [(0, 1)], x0=[0.5], algorithm="de", budget=9, parallel=2)
    assert (found.failed, found.nfev, found.success) == (1, 9, True)
"""


def test_python_functions_give_the_serial_result_and_their_errors(machine):
    said = machine.start(sys.executable, write("script.py", SCRIPT)).finish()
    assert "raised: Mine: 1 and 2 at x = [" in said and "in raising" in said
    assert "its process crashed or was killed 3 times" in said


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"parallel": 0}, "parallel must be a whole number, at least 1"),
        ({"workers": map}, "takes a number here"),
        ({"workers": 2, "parallel": 2}, "mean the same"),
        ({"parallel": 2, "args": (line for line in ())}, "cannot be sent to a worker"),
        ({"output": __file__}, "must name a folder"),
        ({"algorithm": "de", "options": {"population": 10**9}}, "far past the budget"),
    ],
)
def test_bad_arguments_are_refused_before_ray_starts(keys, message):
    with pytest.raises(UsageError, match=message):
        minimize(lambda x, *_: x[0], [(0, 1)], **keys)
