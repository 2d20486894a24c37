"""Killed workers and drivers, hangs and crashes, with real processes."""

import os
import random
import signal
import time
from pathlib import Path

from harness import BIN, assert_same_runs, count, lines, stored, wait_for, write

# Notes each call, and can be made to wait at one.
WATCHED = """
import os, time
from problems import Problem, Real

def watched(x, pause):
    with open("calls", "a") as calls:
        print(os.getpid(), x.tolist(), file=calls)
    while os.path.exists("hold") and os.path.getsize("calls") > 2000:
        open("held", "w").write(str(os.getpid()))
        time.sleep(0.01)
    if not os.path.exists("hurry"):
        time.sleep(pause)
    return x @ x, [1 - x[0]]

quick = Problem(watched, [Real(-5, 5)] * 2, budget=20, args=(0,))
slow = Problem(watched, [Real(-5, 5)] * 2, budget=70, args=(0.002,))
"""
# The seed is the one thing that tells the runs of a batch apart.
TREACHEROUS = """
import ctypes, os, time
from algorithms import uniform

def method(evaluate, rng):
    seed = rng.bit_generator.seed_seq.entropy
    with open("tries", "a") as tries:
        print(seed, file=tries)
    if os.path.exists("faults"):
        if seed == 5:
            os.abort()
        if seed == 9:
            time.sleep(1000)
        if seed == 13:
            ctypes.PyDLL(None).sigsuspend(b"\\xff" * 128)  # deaf to signals, and holding the GIL
    evaluate(uniform(rng, 10, evaluate.lower, evaluate.upper))
"""


def test_runs_that_crash_or_hang_fail_alone_after_their_retries(feasibly, machine):
    write("bad.py", TREACHEROUS)
    write("faults", "")
    grid = ["-m", "algorithm=bad.py:method", "problem=g06", "runs=40"]
    output = machine.feasibly(*grid, "timeout=1", "retries=1", "engine.workers=2").finish(1)

    failed = stored("outputs/default").query("status == 'failed'").set_index("seed").error
    assert sorted(failed.index) == [5, 9, 13]
    assert failed[5] == "the run's process crashed or was killed (tried 2 times)"
    assert failed[9] == failed[13] and "timeout=1 seconds (tried 2 times)" in failed[9]
    assert all(2 <= lines("tries").count(str(seed)) <= 4 for seed in failed.index)
    assert "failed: bad.py:method on g06, seed 5" in output

    Path("faults").unlink()
    assert "Running 3 runs" in feasibly(*grid, "engine=serial").err
    feasibly(*grid, "engine=serial", "output=calm")
    assert_same_runs("outputs/default", "calm")


def test_a_killed_worker_is_replaced_and_its_run_goes_on_from_its_evaluations(feasibly, machine):
    write("watched.py", WATCHED)
    write("hold", "")
    grid = ["-m", "algorithm=de", "problem=watched.py:slow", "runs=3"]
    sweep = machine.feasibly(*grid, "engine.workers=1")
    (pid,) = wait_for(lambda: lines("held"), sweep)
    wait_for(lambda: count("outputs/default", "evaluations") == len(lines("calls")) - 1, sweep)
    os.kill(int(pid), signal.SIGKILL)
    Path("hold").unlink()
    sweep.finish()

    assert len(lines("calls")) == 3 * 70 + 1  # the one that was under way is made again
    assert count("outputs/default", "evaluations") == 3 * 70
    feasibly(*grid, "engine=serial", "output=calm")
    assert_same_runs("outputs/default", "calm")


SABOTEUR = """
import itertools, os, time, psutil
from problems import Problem, Real

calls = itertools.count()

def design(x):
    raylet, call = psutil.Process().parent(), next(calls)
    if call == 0:
        raylet.parent().suspend()  # the driver, so that the evaluations stay in the inbox
    if call == 8:
        (inbox,) = (one for one in raylet.children() if one.name().startswith("ray::Inbox"))
        inbox.kill()
        raylet.parent().resume()
    time.sleep(0.06)
    return x[0]

problem = Problem(design, [Real(0, 1)], budget=12)
"""


def test_evaluations_outlive_the_inbox_that_held_them(machine):
    write("saboteur.py", SABOTEUR)
    machine.feasibly("problem=saboteur.py:problem", "algorithm=de", "engine=ray").finish()
    assert count("outputs/default", "evaluations") == 12
    assert len(list(Path("outputs/default/declarations").iterdir())) == 1


def test_a_killed_driver_resumes_a_long_run_without_calling_the_simulator_again(feasibly, machine):
    write("watched.py", WATCHED)
    write("hold", "")
    run = ["algorithm=de", "problem=watched.py:slow"]
    first = machine.feasibly(*run)
    wait_for(
        lambda: (
            lines("held") and count("outputs/default", "evaluations") == len(lines("calls")) - 1
        ),
        first,
    )
    first.kill()
    first.wait()
    write("outputs/default/evaluations/cut.parquet", "PAR1")  # as a power cut may leave one
    Path("hold").unlink()

    assert "set-aside/cut.parquet" in feasibly(*run).err
    assert len(lines("calls")) == 70 + 1
    feasibly(*run, "output=calm")
    assert_same_runs("outputs/default", "calm")


def test_a_driver_killed_at_random_moments_loses_little_and_leaves_nothing(feasibly, machine):
    write("watched.py", WATCHED.replace("args=(0,)", "args=(0.0002,)"))
    grid = ["-m", "algorithm=de", "problem=watched.py:quick", "runs=900", "engine.workers=1"]
    rng, saved = random.Random(0), 0
    for starting in (True, False, False):
        sweep = machine.feasibly(*grid)
        if starting:
            wait_for(lambda s=sweep: len(s.family()) > 2, sweep)
        else:
            wait_for(lambda n=saved: count("outputs/default") > n, sweep)
        time.sleep(rng.uniform(0, 0.5))
        sweep.kill()
        wait_for(lambda s=sweep: not s.family())
        assert count("outputs/default") >= saved
        saved = count("outputs/default")

    assert 0 < saved < 900
    write("hurry", "")
    feasibly(*grid, "engine=serial")
    # A run takes over 4 ms, so 400 are at most a flush and a batch: under 2 s a kill.
    assert len(lines("calls")) / 20 - 900 < 2 * 400
    feasibly(*grid, "engine=serial", "output=calm")
    assert_same_runs("outputs/default", "calm")


def test_two_sweeps_into_one_store_at_once_store_each_run_once(feasibly, machine):
    write("watched.py", WATCHED)
    write("hold", "")
    grid = ["-m", "algorithm=de", "problem=watched.py:quick", "engine=serial"]
    sweeps = [machine.feasibly(*grid, f"seed=range({s})") for s in ("0,200", "100,300")]
    wait_for(lambda: len({line.split()[0] for line in lines("calls")}) == 2)
    Path("hold").unlink()
    for sweep in sweeps:
        sweep.finish()
    feasibly(*grid, "runs=300", "output=calm")
    assert_same_runs("outputs/default", "calm")


def test_a_full_disk_is_a_clear_error_that_harms_and_loses_nothing(feasibly, machine):
    grid = "-m algorithm=de problem=g07 budget=500 engine=serial"
    script = f"""
        mount -t tmpfs -o size=300k none disk || exit 9
        "$0" {grid} runs=5 output=disk && cp -r disk before
        "$0" {grid} runs=2000 output=disk; status=$?
        cp -r disk after; exit $status
    """
    Path("disk").mkdir()
    shell = machine.isolated().start(
        "unshare", "--mount", "sh", "-c", script, BIN / "feasibly", env={"TMPDIR": os.getcwd()}
    )
    output = shell.finish(2)
    assert "cannot write to" in output and "No space left" in output and "Traceback" not in output
    assert set(stored("before").run_id) <= set(stored("after").run_id)

    (rescued,) = Path().glob("feasibly-rescued-*/runs/*")
    assert f"copy {rescued.parent.absolute()}" in output
    rescued.rename(Path("after/runs", rescued.name))
    runs = stored("after")
    assert len(runs) > 100 and sorted(runs.seed) == list(range(len(runs)))


def test_the_serial_engine_has_the_time_limit_too(feasibly):
    write("bad.py", TREACHEROUS)
    write("faults", "")
    run = feasibly("algorithm=bad.py:method", "problem=g06", "seed=9", "timeout=0.2", status=1)
    assert "timed out" in run.err and lines("tries") == ["9"] * 3
