"""Simulators and peers' problems, through the command line."""

import signal
import subprocess
import sys
import time
from pathlib import Path

import pandas as pd
import psutil
import pytest

from runner.cli import main

ROOT = Path(__file__).parents[2]
YAML = """
kind: simulator
command: [sh, solver.sh, "{n}", "{folder}"]
timeout: 30
variables:
  n: {min: 1, max: 8, integer: true}
  spare: {min: 50, max: 60}
minimize: cost
budget: 12
"""
COMMAND = ["--config-dir", "conf", "problem=mine", "algorithm=each.py:each", "engine=serial"]
EACH = """
def each(evaluate, rng):
    while True:
        for n in range(1, 9):
            evaluate([n, n])
"""


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """Holds a simulator's YAML, without its script."""
    monkeypatch.chdir(tmp_path)
    (folder := tmp_path / "conf" / "problem").mkdir(parents=True)
    (folder / "mine.yaml").write_text(YAML)
    (tmp_path / "each.py").write_text(EACH)
    return folder


def stored(output="outputs/default"):
    return pd.read_parquet(Path(output, "runs")).sort_values("finished")


def logs():
    return "".join(file.read_text() for file in Path("outputs/default/logs").iterdir())


def test_a_run_goes_on_past_failures_and_keeps_their_stderr(folder):
    (folder / "solver.sh").write_text("""
        case $1 in
            1) echo mesh is tangled >&2; exit 3;;
            2) echo still iterating >&2; sleep 60;;
            3) echo 'cost = ****';;
            *) echo cost = $1;;
        esac""")
    assert main([*COMMAND, "budget=8", "problem.timeout=1"]) == 0
    (run,) = stored().itertuples()
    assert (run.status, run.objective, run.evaluations, run.failed_evaluations) == ("ok", 4, 8, 3)
    for kept in "n=1, spare=50.0", "mesh is tangled", "timeout of 1 s", "still iterating", "****":
        assert kept in logs()


def test_a_run_without_one_result_fails_and_is_tried_afresh(folder):
    (folder / "solver.sh").write_text('sleep 0.002; cat "$2/licence" && echo cost = $1')
    assert main(COMMAND) == 1
    assert "every simulation failed" in stored().error.item()
    (folder / "licence").touch()
    assert main(COMMAND) == 0
    run = stored().iloc[-1]
    assert (run.status, run.objective, run.failed_evaluations) == ("ok", 1, 0)


def test_an_edited_script_or_reordered_variables_make_runs_stale(folder):
    for script in "echo cost = 1", "echo cost = 1", "echo cost = 2":
        (folder / "solver.sh").write_text(script)
        main([*COMMAND, "budget=1"])
    lines = YAML.splitlines()
    lines[5:7] = lines[6], lines[5]
    (folder / "mine.yaml").write_text("\n".join(lines))
    main([*COMMAND, "budget=1"])
    runs = stored()
    assert runs.objective.tolist() == [1, 2, 2]
    assert list(map(list, runs.x)) == [[1, 50], [1, 50], [50, 1]]


def test_ctrl_c_leaves_no_simulator_behind(folder):
    (folder / "solver.sh").write_text('sleep 60 & echo $$ $! > pids; mv pids "$2"; wait')
    where = ["--config-dir", folder.parent, "problem=mine", f"output={folder / 'out'}"]
    command = [sys.executable, "-m", "runner", *where, "algorithm=de", "engine=serial"]
    with subprocess.Popen(command, cwd=ROOT) as runner:
        while runner.poll() is None and not (folder / "pids").exists():
            time.sleep(0.02)
        started = [psutil.Process(int(pid)) for pid in (folder / "pids").read_text().split()]
        runner.send_signal(signal.SIGINT)
    assert runner.returncode == 130
    assert not [p for p in started if p.is_running() and p.status() != psutil.STATUS_ZOMBIE]


def test_the_simulator_example(tmp_path):
    example = ["--config-dir", str(ROOT / "examples" / "conf"), "problem=cantilever"]
    assert main([*example, "algorithm=de", "budget=6", "engine=serial", f"output={tmp_path}"]) == 0
    (run,) = stored(tmp_path).itertuples()
    width, height = run.x
    assert (run.feasible, run.failed_evaluations, height % 5) == (True, 0, 0)
    assert run.objective == pytest.approx(7850 * width * height * 1e-6)  # a metre of steel


def test_the_peers_example(tmp_path):
    peers = ROOT / "examples" / "peers.py"
    sweep = ["-m", "algorithm=de", f"problem={peers}:g6,{peers}:g11", "runs=1", "engine=serial"]
    assert main([*sweep, f"output={tmp_path}"]) == 0
    # The optima of the CEC 2006 report
    assert sorted(stored(tmp_path).objective) == pytest.approx([-6961.8139, 0.7499], rel=0.01)
