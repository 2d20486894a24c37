"""A head and two worker nodes, in a network namespace, none of which sees the user's folder."""

import os
import re
import sys
from pathlib import Path

import pytest

from harness import Cluster, Machine, assert_same_runs, count, lines, stored, wait_for, write

PROBLEM = """
import functools, os, time
from pathlib import Path
from helper import OFFSET
from problems import Problem, Real

SCALE = float((Path(__file__).parent / "scale.txt").read_text())

@functools.cache
def threads():
    import numba, threadpoolctl
    pools = [pool["num_threads"] for pool in threadpoolctl.threadpool_info()]
    return {{numba.config.NUMBA_NUM_THREADS, *pools}}

def design(x):
    if "NODE" in os.environ:
        assert threads() == {{1}}
        Path("{shared}", "node" + os.environ["NODE"]).write_text(__file__)
        while Path("{shared}", "hold").exists():
            time.sleep(0.01)
    return SCALE * (x @ x) + OFFSET

problem = Problem(design, [Real(-1, 1)] * 2, budget=60)
"""
GRID = ["-m", "algorithm=de", "problem=mine.py:problem,g06", "budget=60"]


@pytest.fixture
def cluster(tmp_path, monkeypatch):
    write(tmp_path / "user/mine.py", PROBLEM.format(shared=tmp_path))
    write(tmp_path / "user/helper.py", "OFFSET = 3")
    write(tmp_path / "user/scale.txt", "2")
    with Cluster(Machine(), hidden=tmp_path / "user") as cluster:
        monkeypatch.chdir(tmp_path / "user")
        yield cluster


def test_a_sweep_takes_up_a_new_node_and_outlives_a_killed_one(feasibly, cluster, tmp_path):
    machine, join = cluster.machine, f"engine.address={cluster.address}"
    write(tmp_path / "hold", "")
    first = cluster.add_node()
    sweep = machine.feasibly(*GRID, join, "output=cluster")
    wait_for(lambda: lines(tmp_path / "node1"), sweep)
    cluster.add_node()
    (copy,) = wait_for(lambda: lines(tmp_path / "node2"), sweep)
    assert not Path(copy).is_relative_to(tmp_path)
    first.kill_family()
    (tmp_path / "hold").unlink()
    sweep.finish()
    feasibly(*GRID, "engine=serial", "output=calm")
    assert_same_runs("cluster", "calm")

    wrong = machine.feasibly(*GRID, join, env={"RAY_AUTH_TOKEN": "wrong"})
    assert "the token is wrong or missing" in wrong.finish(2)
    # Every process of ours on this path believes in another version of Ray.
    write("old/sitecustomize.py", "import ray; ray.__version__ = '2.0.0'")
    old = machine.feasibly(*GRID, join, env={"PYTHONPATH": os.path.abspath("old")})
    assert re.search("Ray: 2.0.0.*Install the same versions", old.finish(2))
    other = "import sys, runner.cli, runner.engines.provenance as p"
    other += "; p.installation()['numpy'] = '1.0'"
    main = f"{other}; sys.exit(runner.cli.main())"
    assert "numpy is 1.0 here" in machine.start(sys.executable, "-c", main, *GRID, join).finish(2)


SLOW = """
kind: simulator
command: [sh, deck]
templates: [deck]
timeout: 200
variables: {x: {min: 0, max: 1}}
minimize: cost
"""


def test_one_run_spreads_over_the_nodes_and_outlives_a_killed_one(feasibly, cluster, tmp_path):
    write("conf/problem/slow.yaml", SLOW)
    note = f"cd {tmp_path}; echo $NUMBA_NUM_THREADS >> threads; echo $NODE >> seen"
    wait = f"{note}; while [ -e hold ]; do sleep 0.02; done"
    write("conf/problem/deck", wait + "; echo cost = {x}")
    write(tmp_path / "hold", "")
    first = cluster.add_node()
    wait_for(lambda: "Ray runtime started" in first.output, first)
    second = cluster.add_node()
    wait_for(lambda: "Ray runtime started" in second.output, second)
    words, seen = ["--config-dir", "conf", "problem=slow", "algorithm=de"], tmp_path / "seen"
    run = cluster.machine.feasibly(
        *words, "budget=20", "parallel=4", f"engine.address={cluster.address}"
    )
    wait_for(lambda: sorted(lines(seen)) == ["1", "1", "2", "2"], run)
    first.kill_family()
    (tmp_path / "hold").unlink()
    run.finish()
    assert len(lines(seen)) <= 20 + 4 and count("outputs/default", "evaluations") == 20

    before = len(lines(seen))
    submit = "submit", "--address", cluster.jobs, *words, "budget=25", "runs=1", "parallel=2"
    cluster.machine.feasibly(*submit).finish()
    assert len(lines(seen)) == before + 5 and count("outputs/default", "evaluations") == 25
    assert set(lines(tmp_path / "threads")) == {"1"}
    feasibly("-m", *words, "budget=20,25", "runs=1", "engine=serial", "output=calm")
    assert_same_runs("outputs/default", "calm")


def test_submit_follows_or_detaches_and_brings_the_results_home(feasibly, cluster, tmp_path):
    machine, submit = cluster.machine, ["submit", "--address", cluster.jobs]
    cluster.add_node()
    wrong = machine.feasibly(*submit, *GRID, env={"RAY_AUTH_TOKEN": "wrong"})
    assert "the token is wrong or missing" in wrong.finish(2)

    write(tmp_path / "hold", "")
    detached = machine.feasibly(*submit, "--detach", *GRID, "seed=range(4)", "output=my runs")
    assert "feasibly status 'my runs'" in detached.finish()
    wait_for(lambda: lines(tmp_path / "node1"))
    assert ": running\n" in machine.feasibly("status", "my runs").finish()
    assert count("my runs") < 8
    (tmp_path / "hold").unlink()
    followed = machine.feasibly("status", "my runs", "--follow").finish()
    assert "8 of 8 runs are done" in followed and "WebSocket" not in followed
    feasibly(*GRID, "runs=4", "engine=serial", "output=calm")
    assert_same_runs("my runs", "calm")

    paper = ["reproduce", "mdde", "problem=spring", "algorithm=mdde", "runs=2", "output=paper"]
    assert "Submitted" in machine.feasibly(*submit, *paper).finish()
    assert (stored("paper").status == "ok").all() and Path("paper/report/verdicts.csv").exists()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["engine.address=127.0.0.1:1"], "cannot reach 127.0.0.1:1: Connection refused"),
        (["engine.address=127.0.0.1"], "is not an address"),
        (["engine.address=http://127.0.0.1:8265"], "is for `submit`"),
        (["submit", "--address", "http://127.0.0.1:1"], "cannot reach"),
    ],
)
def test_a_wrong_address_is_refused(machine, arguments, message):
    assert message in machine.isolated().feasibly(*arguments, "problem=g06").finish(2)
