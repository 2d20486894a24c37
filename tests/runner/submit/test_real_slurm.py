"""On a real Slurm with two nodes. These skip unless pytest is run by `with_slurm.sh`."""

import contextlib
import os
import re
import signal
import subprocess
from pathlib import Path

import pytest

from harness import BIN, ROOT, Process, assert_same_runs, count, lines, wait_for, write

pytestmark = pytest.mark.skipif("TEST_SLURM" not in os.environ, reason="needs with_slurm.sh")

PROBLEM = """
import os, time
from pathlib import Path
from problems import Problem, Real

def design(x):
    if node := os.environ.get("SLURMD_NODENAME"):
        Path("{shared}", node).write_text(os.environ["SLURM_JOB_ID"])
        while Path("{shared}", "hold").exists():
            time.sleep(0.05)
    return x @ x

problem = Problem(design, [Real(-1, 1)] * 2, budget=20)
"""
GRID = ["-m", "algorithm=de", "problem=mine.py:problem", "runs=6"]
SUBMIT = ["submit", "--slurm=2", "--sbatch=--exclusive", *GRID, "output=job"]  # a node a shard


def slurm(*command):
    return subprocess.check_output(command, text=True).strip()


@pytest.fixture(autouse=True)
def held(here, monkeypatch):
    """Runs wait on the nodes until the file `hold` goes."""
    monkeypatch.setenv("PATH", f"{BIN}{os.pathsep}{os.environ['PATH']}")
    write("mine.py", PROBLEM.format(shared=here))
    write("hold", "")


def both_nodes_work(process=None):
    wait_for(lambda: lines("node1") and lines("node2"), process)


def assert_as_if_run_here(feasibly):
    feasibly(*GRID, "engine=serial", "output=calm")
    assert_same_runs("job", "calm")


@contextlib.contextmanager
def paused_controller():
    controller = int(Path(os.environ["TEST_SLURM"], "controller.pid").read_text())
    os.kill(controller, signal.SIGSTOP)
    try:
        yield
    finally:
        os.kill(controller, signal.SIGCONT)


def test_shards_are_followed_through_time_outs_and_a_requeue(feasibly):
    filters = {"SQUEUE_STATES": "all", "SQUEUE_PARTITION": "main", "SQUEUE_FORMAT2": "JobID"}
    with paused_controller():
        submit = Process([BIN / "feasibly", *SUBMIT, "--sbatch=--partition=hidden"], filters)
        wait_for(lambda: "Looking for the job" in submit.output, submit)
    both_nodes_work(submit)
    job = wait_for(lambda: re.search(r"as Slurm job (\d+)", submit.output), submit)[1]
    with paused_controller():
        wait_for(lambda: "Still following" in submit.output, submit)
    slurm("scontrol", "requeue", f"{job}_1")
    wait_for(lambda: "1 pending" in submit.output, submit)
    Path("hold").unlink()
    wait_for(lambda: count("job") >= 3, submit)
    slurm("scontrol", "update", f"JobId={job}_1", "StartTime=now")
    assert "ended (2 completed)" in submit.finish()
    (log,) = Path("job/jobs").glob("*/shard-1.log")
    assert "REQUEUE" in log.read_text()
    assert_as_if_run_here(feasibly)


def test_a_job_is_tested_and_stopped(feasibly, monkeypatch):
    assert "to start at" in feasibly(*SUBMIT, "--sbatch=--test-only").err
    feasibly(*SUBMIT, "engine=serial", "--detach")
    both_nodes_work()
    monkeypatch.setenv("SCANCEL_PARTITION", "hidden")
    monkeypatch.setenv("SLURM_CLUSTERS", "elsewhere")
    assert "ended (2 cancelled)" in feasibly("status", "job", "--stop", status=1).err


def test_the_manual_s_script_makes_one_ray_cluster_of_the_nodes(feasibly):
    manual = (ROOT / "docs/clusters.md").read_text()
    write("ray.sh", re.search(r"```sh\n(#!/bin/bash\n.*?)```", manual, re.S)[1])
    size = ["--nodes=2", "--cpus-per-task=1"]
    job = Process(["sbatch", "--wait", *size, "ray.sh", *GRID, "output=job"])
    both_nodes_work(job)
    Path("hold").unlink()
    job.finish()
    assert_as_if_run_here(feasibly)
