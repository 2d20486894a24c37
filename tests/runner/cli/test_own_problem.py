"""x0, tolerance, stopping and the like, on the command line, in YAML and in the store."""

import json
import signal
from pathlib import Path

import pytest

import runner
from harness import assert_same_runs, lines, stored, wait_for, write

MINE = """
import os, time
from feasibly import Choice, Problem, Real

def fence(x):
    width, depth, wire = x
    return width * depth, [], [(2 if wire == "thin" else 3) * (width + depth) - 40]

variables = [Real(0, 30, "width"), Real(0, 30, "depth"), Choice(["thick", "thin"], "wire")]
field = Problem(fence, variables, maximize=True, budget=600, best_known=100)
guarded = Problem(fence, variables, maximize=True, budget=900, precheck=lambda x: [x[0] - 12])
unbounded = Problem(lambda x: x[0], [Real(0, None)])

def wait(x):
    with open("calls", "a") as calls:
        print(x[0], file=calls)
    time.sleep(60 if os.path.exists("hold") and len(open("calls").readlines()) > 7 else 0.01)
    return x[0]

slow = Problem(wait, [Real(0, 1)], budget=40)
"""
TUBE = """
kind: simulator
command: [sh, tube.sh, "{outer}", "{inner}", "{metal}"]
timeout: 30
precheck: checks.py:wall
variables:
  outer: {min: 1, max: 4, start: 3}
  inner: {min: 0, max: null, start: 1}
  metal: {values: [steel, alu], start: alu}
minimize: area
limits:
  area: {equals: 2, tolerance: 1e-3}
budget: 60
"""


@pytest.fixture(autouse=True)
def mine(here):
    write("mine.py", MINE)


def test_a_single_run_shows_labels_its_own_sign_and_multipliers(feasibly):
    words = feasibly("problem=mine.py:field", "explain=true").out.split()
    assert words[words.index("wire") + 1] == "thin"
    assert float(words[words.index("objective") + 1]) == pytest.approx(100)
    assert float(words[words.index("raised):") + 2]) == pytest.approx(5, rel=1e-4)
    (run,) = runner.load().itertuples()
    assert (run.value, run.objective) == pytest.approx((100, -100))
    assert run.maximize and list(run.labels) == ["thin"] and run.tolerance[0] < 1e-8


def test_check_takes_labels_and_explains(feasibly):
    printed = feasibly("check", "problem=mine.py:field", "x=[10,10,thin]", "explain=true").out
    assert "100  maximised" in printed and "Active limits" in printed
    assert "1 " in feasibly("check", "problem=mine.py:unbounded").out.partition("box:")[2]


def test_x0_and_tolerance_are_stored_and_make_runs_of_their_own(feasibly):
    grid = ["-m", "engine=serial", "problem=mine.py:field", "runs=1"]
    printed = feasibly(*grid, "tolerance=null,1e-3", "x0=[5,5,thick]").out
    assert "maximised  best known 100" in printed and " 100.0050" in printed
    runs = runner.load().sort_values("value")
    assert [json.loads(params) for params in runs.problem_params] == [
        {"x0": [5, 5, "thick"]},
        {"x0": [5, 5, "thick"], "tolerance": 1e-3},
    ]
    assert runs.run_id.nunique() == 2 and runs.tolerance.iloc[1] == [1e-3]
    first = runner.sweep(problem="g06", x0=[15, 5], budget=1, runs=1, engine="serial")
    assert first.x[0].tolist() == [15, 5]


def test_a_maximum_stops_at_its_target(feasibly):
    feasibly("problem=mine.py:field", "target=0.5")
    (run,) = runner.load().itertuples()
    assert 99.5 <= run.value <= 100.001 and run.evaluations < 600


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["problem=mine.py:unbounded", "algorithm=de"], "needs none: hybrid"),
        (["problem=mine.py:field", "x0=[1,2]"], "x0: expected 3 values"),
        (["problem=mine.py:field", "x0=[1,2,gold]"], "expected one of 'thick', 'thin'"),
        (["-m", "problem=g06", "x0=1,2"], "Write it in quotes"),
        (["problem=g06", "tolerance=-1"], "at least 0"),
        (["-m", "problem=g06", "explain=true"], "single run"),
        (["sample", "problem=mine.py:unbounded"], "open bound"),
    ],
)
def test_bad_input_is_refused_before_any_run(feasibly, words, message):
    printed = feasibly(*words, status=2).err
    assert message in printed and "Traceback" not in printed and not Path("outputs").exists()


def test_stopped_runs_are_kept_apart_and_carry_on_later(feasibly):
    grid = ["-m", "engine=serial", "problem=mine.py:slow", "algorithm=de"]
    feasibly(*grid, "seed=0")
    printed = feasibly(*grid, "runs=3", "max_seconds=0.001").out
    assert "1/1" in printed and "2 runs stopped early, left out" in printed
    runs = runner.load()
    assert list(runs.status) == ["ok", "stopped", "stopped"] and runs.objective.notna().all()
    assert "max_seconds=0.001" in runs.error[1]
    assert "3/3" in feasibly(*grid, "runs=3").out
    assert len(lines("calls")) == 3 * 40 and list(stored("outputs/default").status) == ["ok"] * 3


def test_ctrl_c_shows_and_stores_the_best_point_so_far(machine):
    write("hold", "")
    run = machine.feasibly("problem=mine.py:slow", "algorithm=de")
    wait_for(lambda: len(lines("calls")) == 8, run)
    run.send_signal(signal.SIGINT)
    printed, best = run.finish(130), min(map(float, lines("calls")[:7]))
    assert repr(best) in printed and "stopped early, since it was interrupted" in printed
    assert runner.load()[["status", "objective"]].values.tolist() == [["stopped", best]]


def test_islands_on_actors_give_the_same_run_under_a_precheck(feasibly, machine):
    grid = ["-m", "algorithm=vega_islands,hybrid", "problem=mine.py:guarded", "runs=2"]
    feasibly(*grid, "engine=serial", "output=serial")
    machine.feasibly(*grid, "engine.workers=1", "output=ray").finish()
    assert_same_runs("ray", "serial")
    assert (stored("ray").skipped_evaluations > 0).all()


def test_a_simulator_with_a_start_labels_an_open_bound_a_tolerance_and_a_precheck(feasibly, here):
    write("conf/problem/tube.yaml", TUBE)
    write("conf/problem/checks.py", "def wall(x): return [x[1] + 0.1 - x[0]]")
    script = (
        f"""echo $* >> {here}/calls; awk "BEGIN {{ printf \\"area = %.15g\\", $1^2 - $2^2 }}" """
    )
    write("conf/problem/tube.sh", script)
    feasibly("--config-dir", "conf", "problem=tube")
    calls, (run,) = [line.split() for line in lines("calls")], runner.load().itertuples()
    assert calls[0] == ["3.0", "1.0", "alu"] and len(calls) <= 60 - run.skipped_evaluations
    assert all(float(inner) + 0.1 <= float(outer) for outer, inner, _ in calls)
    assert run.objective == pytest.approx(1.999)
    write("conf/problem/checks.py", "def wall(x): return [x[1] + 0.2 - x[0]]")
    assert "checks.py changed" in feasibly("--config-dir", "conf", "problem=tube").err
