"""What a store keeps of evaluations, and when a later run uses them."""

import json
import shutil
import subprocess
import sys
import threading
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import NonlinearConstraint

from feasibly import Choice, Optimizer, Problem, Real, history, load, minimize, sweep
from harness import BIN, ROOT, assert_same_runs, lines, stored, write
from runner.engines.evaluating.pace import PROOF, SLOW, Pace
from runner.plan import make_plan
from runner.plan.cases.loading import callable_problem

STORE = "outputs/default"


def test_every_simulation_is_kept_with_all_outputs_and_why_it_failed(feasibly, beam):
    said = feasibly(*beam).err
    kept, calls = history(STORE), np.loadtxt("calls")
    assert kept[["width", "height"]].values.tolist() == calls.tolist() and len(kept) == 30
    failed, good = kept[kept.width < 1.3], kept[kept.width >= 1.3]
    assert set(failed.error) == {"it exited with status 3: 'mesh is tangled'"}
    (log,) = Path(STORE, "logs").iterdir()
    assert said.count("simulation failed at") == log.read_text().count("failed at") == len(failed)
    assert failed.mass.isna().all() and good.error.isna().all() and (kept.seconds > 0).all()
    assert good.sag.values == pytest.approx(99 / good.width.values / good.height.values**3)
    assert (
        len(pd.read_parquet(f"{STORE}/evaluations")) == 30 and not Path(STORE, "journal").exists()
    )


def test_a_larger_budget_costs_only_the_extra_and_equals_a_fresh_run(feasibly, beam):
    feasibly(*beam)
    assert "Reused 30 stored evaluations, " in feasibly(*beam, "budget=50").err
    assert len(lines("calls")) == len(history(STORE)) == 50
    feasibly(*beam, "output=fresh", "budget=50")
    feasibly(*beam, "output=fresh")
    assert_same_runs(STORE, "fresh")


@pytest.mark.parametrize(
    "change",
    [
        "algorithm=mdde",
        "problem.limits.stress.max=15",
        "problem.limits.sag={max:1}",
        "problem.minimize=mass+sag",
        "problem.timeout=99",
    ],
)
def test_other_algorithms_and_limits_reuse_a_point(feasibly, beam, change):
    feasibly(*beam, "budget=10")
    feasibly(*beam, "budget=20", change)
    assert len(lines("calls")) == 20
    feasibly(*beam, "budget=20", change, "output=fresh")
    assert stored(STORE).query("budget == 20").reset_index(drop=True).equals(stored("fresh"))


def test_seeds_of_a_sweep_on_ray_share_x0_and_later_sweeps_reuse_all(feasibly, machine, beam):
    grid = ["-m", *beam, "runs=2", "engine.workers=1"]
    machine.feasibly(*grid, "budget=10").finish()
    assert len(lines("calls")) == len(history(STORE)) == 19
    assert "Reused 20 stored" in feasibly(*grid, "budget=11", "engine=serial").err


def test_only_a_change_to_the_simulator_makes_them_stale(feasibly, beam, here):
    feasibly(*beam)
    for package in "feasibly", "problems", "algorithms", "runner", "conf":
        shutil.copytree(ROOT / package, here / "upgrade" / package)
    for file in "problems/simulator/replies.py", "problems/simulator/simulation.py":
        write(f"upgrade/{file}", (ROOT / file).read_text() + "UPGRADED = True\n")
    code = "import sys; sys.path[0] = 'upgrade'; from runner.cli import main; sys.exit(main())"
    said = subprocess.run(
        [sys.executable, "-c", code, *beam], capture_output=True, text=True
    ).stderr
    assert "Redoing 1 stored run" in said and "Reused 30" in said and len(lines("calls")) == 30

    write("conf/problem/beam.sh", Path("conf/problem/beam.sh").read_text().replace("600", "700"))
    assert "Reused" not in feasibly(*beam).err
    assert len(lines("calls")) == 60 and history(STORE).model.nunique() == 2


def test_a_new_version_of_a_solver_on_the_path_makes_them_stale(feasibly, beam, here, monkeypatch):
    monkeypatch.setenv("PATH", str(here / "bin"), prepend=":")
    for mass in 1, 2:
        write("bin/solve", f"#!/bin/sh\necho mass = {mass}, stress = 0 > results.txt").chmod(0o755)
        said = feasibly(*beam, "problem.command=[solve]").err
        assert "every reply was the same, at 30 designs" in said
    assert "the program solve changed" in said and set(history(STORE).mass) == {1, 2}


def test_a_noisy_problem_is_never_reused(feasibly, beam):
    for budget in 10, 20:
        feasibly(*beam, "problem.noisy=true", f"budget={budget}")
    assert len(lines("calls")) == len(history(STORE)) == 30


def test_a_point_that_comes_again_in_one_run_is_simulated_once(feasibly, beam):
    feasibly(*beam, "problem.variables.width.step=1", "problem.variables.height.step=4")
    assert len(lines("calls")) == len(set(lines("calls"))) <= 12 and load().evaluations[0] == 30


def test_failures_that_may_be_an_outage_are_made_again_and_others_on_request(feasibly, beam):
    write("no licence", "")
    assert "every simulation failed" in feasibly(*beam, status=1).err
    Path("no licence").unlink()
    feasibly(*beam)
    feasibly(*beam, "output=fresh")
    assert_same_runs(STORE, "fresh")
    failures, before = load().failed_evaluations[0], len(lines("calls"))
    feasibly(*beam, "budget=31", "retry_failed=true")
    assert failures and len(lines("calls")) == before + failures + 1


def test_a_misspelt_output_wastes_no_simulation(feasibly, beam):
    words = [*beam, "problem.variables.width.min=2", "budget=10"]
    assert "The nearest is 'mass'" in feasibly(*words, "problem.minimize=mas", status=1).err
    assert "Reused 10 stored evaluations." in feasibly(*words).err and len(lines("calls")) == 10


def test_the_scratch_folders_of_failures_and_of_the_best_design(feasibly, beam):
    said = feasibly(*beam, "problem.keep=[best,failed]").err
    (best,), (run,) = Path(STORE).glob("scratch/best-*"), load().itertuples()
    assert list(json.loads((best / "input.json").read_text()).values()) == list(run.x)
    assert str(best) in said and f"{run.objective:.17g}" in (best / "results.txt").read_text()
    failed = history(STORE).dropna(subset="error")
    assert {Path(f, "feasibly-stderr.txt").read_text() for f in failed.folder} == {
        "mesh is tangled\n"
    }
    assert len(list(Path(STORE, "scratch").iterdir())) == 1 + run.failed_evaluations


def test_check_shows_the_outputs_and_fails_with_its_simulation(feasibly, beam):
    assert "mass = 18 kg, stress = 5.5555556 and sag" in feasibly("check", *beam[:3]).out
    assert "mesh is tangled" in feasibly("check", *beam[:3], "x=[1,1]", status=1).err


@pytest.mark.parametrize("filler", [0, 10**6])
def test_a_full_scratch_disk_is_a_failure_that_names_it(machine, beam, filler):
    write("conf/problem/beam.sh", "yes 'stress = 9' | head -n 9000 2>&-; echo stress = 99 2>&-; :")
    script = f"""
        mount -t tmpfs -o size=48k none disk || exit 9
        head -c {filler} /dev/zero > disk/filler
        "$0" sample problem=g06 rows=9000 output=disk/design.csv; ls disk
        TMPDIR=$PWD/disk "$0" "$@" problem.output=null problem.minimize=stress budget=2
    """
    Path("disk").mkdir()
    shell = machine.isolated().start("unshare", "-m", "sh", "-c", script, BIN / "feasibly", *beam)
    said = shell.finish(0 if filler else 1)  # Python passes over a TMPDIR that has no room at all
    assert "cannot write disk/design.csv" in said and "\ndesign.csv" not in said
    assert "Traceback" not in said and (filler or "scratch folder is full" in said)


def test_journals_of_format_1_are_named_kept_and_shown(feasibly, beam):
    shutil.copytree(ROOT / "tests/runner/store/format-1", "old")
    journal = write("old/journal/0123456789abcdef-7.jsonl", "\n[[1, 2], [3, 4, 5], 1]\n[[0.5, 0.2")
    assert f"{journal.name} (1 evaluation)" in feasibly(*beam, "output=old").err
    first = history("old").iloc[0]
    assert journal.exists() and [*first[["seed", "x1", "x2", "f", "g1", "h1"]]] == [
        7,
        1,
        2,
        3,
        4,
        5,
    ]


def test_a_slow_function_is_kept_and_a_quick_one_is_not(here):
    code = "import time, feasibly\ndef f(x): time.sleep({}); return x[0]\n"
    code += "p = feasibly.Problem(f, [feasibly.Real(0, 1)])"
    write("slow.py", code.format(2 * SLOW))
    write("quick.py", code.replace("time.sleep({}); ", ""))
    sweep("problem=slow.py:p,quick.py:p", algorithm="de", budget=200, runs=1, engine="serial")
    counts = history().problem.value_counts()
    assert counts["slow.py:p"] == 200 and counts.get("quick.py:p", 0) < 200


@given(st.lists(st.sampled_from([0, 2 * SLOW, 100 * SLOW]), max_size=3 * PROOF))
def test_the_pace_keeps_every_long_evaluation_at_once_and_none_twice(times):
    pace, kept = Pace(), []
    for number, seconds in enumerate(times):
        kept += pace.note([number].copy, 1, seconds)
        assert seconds < PROOF * SLOW or kept[-1] == number
    kept += pace.finish()
    assert kept == sorted(set(kept)) and (0 in times or len(kept) == len(times))


def counted(limit=None, scale=1.0):
    """A function that lists its calls, holds a lock, and may lose its process at one."""
    calls, lock = [], threading.Lock()

    def function(x):
        with lock:
            calls.append(x)
        if Path("crash").exists() and len(calls) == 25:
            raise MemoryError
        return scale * (x @ x)

    return function, calls


def test_minimize_keeps_resumes_and_reuses(here):
    keys = {"bounds": [(-1, 1)] * 2, "algorithm": "de", "budget": 70}
    function, calls = counted()
    write("crash", "")
    with pytest.raises(MemoryError):
        minimize(function, **keys, output="kept")
    assert history("kept").error.fillna("").tolist() == [""] * 24 + ["MemoryError: "]
    found = minimize(function, **keys, output="kept")
    assert (len(calls), found.reused, found.nfev) == (71, 24, 70)
    Path("crash").unlink()
    assert found.x.tolist() == minimize(counted()[0], **keys, seed=0).x.tolist()
    assert load("kept").objective.tolist() == [found.fun]

    with pytest.warns(RuntimeWarning, match="71 evaluations of function from other code"):
        assert minimize(counted(scale=2.0)[0], **keys, output="kept").fun == 2 * found.fun
    for scale in 1.0, 2.0:
        assert minimize(counted(scale=scale)[0], **keys, output="v", version="1").fun == found.fun


def test_minimize_keeps_a_simulators_best_folder_and_warns_of_equal_replies(beam):
    Path("conf/problem/beam.yaml").write_text(
        Path("conf/problem/beam.yaml").read_text() + "keep: [best]\n"
    )
    write("conf/problem/beam.sh", "echo mass = 1, stress = 0 > results.txt")
    (case,) = make_plan(beam).cases
    with (
        callable_problem(case.problem) as problem,
        pytest.warns(RuntimeWarning, match="every reply was the same, at 6 designs"),
    ):
        found = minimize(problem, algorithm="de", budget=6, output="kept", version="1")
    (best,) = Path("kept").glob("scratch/best-*")
    assert list(json.loads((best / "input.json").read_text()).values()) == found.x.tolist()


def test_a_resumed_optimizer_counts_the_results_that_it_reuses(here):
    keys = {"variables": [Real(0, 1)], "budget": 5, "algorithm": "de", "output": "kept"}
    first = Optimizer(**keys)
    first.tell(first.ask(3), [3.0, 2.0, 1.0])
    second = Optimizer(**keys)
    second.tell(second.ask(), [4.0, 5.0])
    assert second.done and (first.result.reused, second.result.reused) == (0, 3)
    assert "Reused 3 stored evaluations." in second.result.message


def test_minimize_reuses_under_other_limits_of_scipys_constraints(here):
    function, calls = counted()
    for upper in 0.5, -0.5:
        keys = {"algorithm": "de", "budget": 50, "seed": 1}
        problem = [(-1, 1)] * 2, NonlinearConstraint(np.sin, -np.inf, [upper, 1])
        found, fresh = (
            minimize(function, *problem, **keys, output="kept"),
            minimize(counted()[0], *problem, **keys),
        )
        assert (found.x.tolist(), found.g.tolist()) == (fresh.x.tolist(), fresh.g.tolist())
    kept = history("kept")
    assert len(calls) == 50 and kept["c1[1]"].tolist() == np.sin(kept.x2).tolist()


@pytest.mark.filterwarnings("ignore:.*luckiest draw")
def test_a_noisy_run_resumes_from_its_own_evaluations_and_is_then_made_anew(here):
    noise, draws = np.random.default_rng(0), []

    def noisy(x):
        if Path("crash").exists() and len(draws) == 7:
            raise MemoryError
        draws.append(noise.random())
        return draws[-1], [0.0]

    problem = Problem(noisy, [Choice(["a", "b"], "error")], noisy=True, constraint_names=["heat"])
    keys = {"algorithm": "de", "budget": 12, "output": "kept"}
    write("crash", "")
    with pytest.raises(MemoryError):
        minimize(problem, **keys)
    Path("crash").unlink()
    assert minimize(problem, **keys).fun == min(draws) and len(draws) == 12
    assert minimize(problem, **keys).fun == min(draws[12:]) and len(draws) == 24
    assert (
        list(history("kept"))[3:6] == ["error (variable)", "f", "heat"] and len(load("kept")) == 2
    )


@pytest.mark.parametrize("batch", [False, True])
def test_a_store_changes_no_result_even_with_errors_and_a_precheck(here, batch):
    def function(x):
        if (x[..., 0] == 0).any():
            raise ZeroDivisionError
        return x[..., 0] + x[..., 1], 0.2 - x[..., 1:]

    problem = Problem(function, [Real(0, 1)] * 2, batch=batch, precheck=lambda x: x[..., :1] - 0.9)
    with pytest.warns(RuntimeWarning, match="ZeroDivisionError"):
        plain, first, second = (
            minimize(problem, budget=120, seed=0, output=output)
            for output in (None, "kept", "kept")
        )
    for name in "x", "fun", "nfev", "failed", "skipped":
        assert np.array_equal(plain[name], first[name]) and np.array_equal(
            plain[name], second[name]
        )
    assert second.reused == 120 - plain.failed - plain.skipped
