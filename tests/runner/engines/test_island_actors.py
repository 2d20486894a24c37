"""Islands on actors."""

import os
import signal
from pathlib import Path

from harness import assert_same_runs, lines, stored, wait_for, write

PROBLEM = """
import os, time
from problems import Problem, Real

def design(x):
    with open("pids", "a") as pids:
        print(f"{os.getpid():07}", file=pids)
    while os.path.exists("hold") and os.path.getsize("pids") > 6400:
        open("held", "w").write(str(os.getpid()))
        time.sleep(0.01)
    return x @ x, [1 - x[0], 1 - x[1]]

problem = Problem(design, [Real(-5, 5)] * 2, budget=1003, best_known=2)
"""


def test_islands_are_reused_processes_that_exchange_migrants_and_survive_a_kill(feasibly, machine):
    write("mine.py", PROBLEM)
    write("hold", "")
    grid = ["-m", "algorithm=vega_islands", "problem=mine.py:problem", "runs=2", "target=null,0.5"]
    grid += ["algorithm.migrants=4,0"]
    sweep = machine.feasibly(*grid, "engine.workers=1", "output=ray")
    (victim,) = wait_for(lambda: lines("held"), sweep)
    islands = {f"{p.pid:07}" for p in sweep.family() if "IslandWorker" in " ".join(p.cmdline())}
    assert len(islands) == 3 and set(lines("pids")[1:]) == islands  # the host does the first
    assert {process.nice() for process in sweep.family()} == {os.nice(0)}
    os.kill(int(victim), signal.SIGKILL)
    Path("hold").unlink()
    sweep.finish()
    assert len(set(lines("pids"))) == 1 + 3 + 1  # for all eight runs

    feasibly(*grid, "engine=serial", "output=serial")
    assert_same_runs("ray", "serial")
    whole = stored("ray").query("target.isna()")
    assert (whole.evaluations == 1003).all() and stored("ray").evaluations.min() < 1003
    assert whole.objective.nunique() == 4  # so migrants arrive: without them, a run goes otherwise


def test_23_islands_among_other_algorithms_do_not_deadlock_on_one_cpu(feasibly, machine):
    grid = ["-m", "algorithm=vega_islands,de", "problem=ten_bar_truss", "runs=2", "budget=2000"]
    grid += ["algorithm.max_islands=23"]
    feasibly(*grid, "engine=serial", "output=serial")
    machine.feasibly(*grid, "engine.workers=1", "output=ray").finish()
    assert_same_runs("ray", "serial")
