"""What we make of Slurm's answers. The stand-in prints what Slurm 22.05 was seen to print."""

import json
import os
import re
from pathlib import Path
from subprocess import CompletedProcess
from types import SimpleNamespace

import pytest

from runner.submit import slurm_commands

GRID = ["algorithm=de", "problem=g06", "runs=2", "budget=60", "engine=serial", "output=job"]
SUBMIT = ["submit", "--slurm=2", *GRID]
TIMED_OUT = "Socket timed out on send/recv operation"
DOWN = "Unable to contact slurm controller (connect failure)"
SBATCH_FAILED = "sbatch: error: Batch job submission failed: "


class Slurm:
    """Two clusters, `here` and `far`, each of which numbers its next job 7.

    reply: what sbatch gives instead of an id, as (status, stdout, stderr).
    future: at each squeue, the next states of the tasks, or the trouble that it meets.
    """

    def __init__(self):
        self.login, self.jobs, self.future, self.cancelled = "here", {}, [], []
        self.reply, self.queues = None, True

    def run(self, command, env=None, **_):
        env = os.environ if env is None else env
        options = dict(word.partition("=")[::2] for word in command)
        cluster = options.get("--clusters") or env.get("SLURM_CLUSTERS") or self.login
        answer = getattr(self, command[0])(command[-1], options, env, cluster)
        return CompletedProcess(command, *answer)

    def sbatch(self, script, options, env, cluster):
        if named := re.search(r"(--clusters=|-M )\S*?(\w+)\n", Path(script).read_text()):
            cluster = named[2]
        if self.queues:
            self.jobs[cluster] = SimpleNamespace(script=script, states=["RUNNING", "PENDING"])
        if isinstance(self.reply, BaseException):
            raise self.reply
        return self.reply or (0, "7\n" if cluster == self.login else f"7;{cluster}\n", "")

    def scontrol(self, *_):
        return 0, f"CliFilterPlugins        = (null)\nClusterName             = {self.login}\n", ""

    def squeue(self, _, options, env, clusters):
        now = self.future.pop(0) if self.future else None
        if isinstance(now, str):
            return 1, "", f"slurm_load_jobs error: {now}\n"
        jobs = {name: job for name, job in self.jobs.items() if name in clusters.split(",")}
        if "--jobs" in options and not jobs:
            return 1, "", "slurm_load_jobs error: Invalid job id specified\n"
        if env.keys() & {"SQUEUE_PARTITION", "SQUEUE_ACCOUNT", "SQUEUE_NAMES", "SQUEUE_USERS"}:
            return 0, "", ""
        if "--jobs" not in options:  # the job is in a hidden partition
            rows = [f"{name}|7|{job.script}|/dev/null\n" for name, job in jobs.items()]
            return 0, "here|3|sh|/dev/null\n" + "".join(rows) * ("--all" in options), ""
        (job,) = jobs.values()
        job.states = now or job.states
        return 0, "".join(f"{state}\n" for state in job.states), ""

    def scancel(self, job, options, env, cluster):
        if not env.keys() & {"SCANCEL_PARTITION", "SCANCEL_STATE"}:
            self.cancelled.append((job, cluster))
            self.jobs[cluster].states = ["CANCELLED"] * 2
        return 0, "", ""


@pytest.fixture
def slurm(here, clock, plans_made_once, monkeypatch):
    monkeypatch.setattr(slurm_commands, "subprocess", slurm := Slurm())
    return slurm


def folder():
    (only,) = Path("job/jobs").iterdir()
    return only


def assert_runs_until_stopped(feasibly, slurm, cluster):
    assert ": 1 running, 1 pending" in feasibly("status", "job").err
    assert "ended (2 cancelled)" in feasibly("status", "job", "--stop", status=1).err
    feasibly("status", "job", "--stop", status=1)  # by now, 7 may be another job's id
    assert slurm.cancelled == [("7", cluster)]


def test_a_job_is_asked_for_and_stopped_on_the_cluster_that_took_it(feasibly, slurm):
    slurm.jobs["here"] = SimpleNamespace(script="other.sh", states=["COMPLETED"])
    feasibly(*SUBMIT, "--detach", "--sbatch=--clusters=here,far")
    assert_runs_until_stopped(feasibly, slurm, "far")


def test_the_cluster_is_that_of_the_day_of_submitting(feasibly, slurm, monkeypatch):
    monkeypatch.setenv("SLURM_CLUSTERS", "far")
    feasibly(*SUBMIT, "--detach")
    monkeypatch.delenv("SLURM_CLUSTERS")
    assert_runs_until_stopped(feasibly, slurm, "far")


def test_status_may_be_run_on_another_cluster_s_login_node(feasibly, slurm):
    feasibly(*SUBMIT, "--detach")
    slurm.login = "far"
    assert_runs_until_stopped(feasibly, slurm, "here")


def test_the_user_s_filters_do_not_hide_the_job(feasibly, slurm, monkeypatch):
    feasibly(*SUBMIT, "--detach")
    for name in ("SQUEUE_PARTITION", "SQUEUE_NAMES", "SCANCEL_STATE", "SLURM_CLUSTERS"):
        monkeypatch.setenv(name, "far")
    assert_runs_until_stopped(feasibly, slurm, "here")


@pytest.mark.parametrize(("option", "cluster"), [("--time=5", "here"), ("-M here,far", "far")])
def test_an_older_record_which_names_no_cluster(feasibly, slurm, option, cluster):
    feasibly(*SUBMIT, "--detach", f"--sbatch={option}")
    older = {"scheduler": "slurm", "id": "7", "address": "", "reproduce": False}
    (folder() / "job.json").write_text(json.dumps(older))
    assert_runs_until_stopped(feasibly, slurm, cluster)


def test_following_outlasts_time_outs_and_requeues_and_fails_for_missing_runs(feasibly, slurm):
    waiting = [["COMPLETED", state] for state in ("REQUEUED", "SPECIAL_EXIT", "COMPLETING")]
    slurm.future = [TIMED_OUT, DOWN, *waiting, TIMED_OUT, ["COMPLETED", "TIMEOUT"]]
    said = feasibly(*SUBMIT, status=1).err
    assert said.count(f"{TIMED_OUT}. Still following Slurm job 7") == 2
    assert "ended (1 completed, 1 timeout)" in said and "0 of 2 runs are done" in said


def test_silence_never_ends_a_job(feasibly, slurm, clock):
    slurm.future = [TIMED_OUT] * 1000
    assert "It may be running" in feasibly(*SUBMIT, status=2).err and clock.now > 3600
    assert "Slurm did not answer" in feasibly("status", "job", status=2).err
    slurm.future = []
    assert_runs_until_stopped(feasibly, slurm, "here")


def test_a_job_that_slurm_has_forgotten_has_ended(feasibly, slurm):
    feasibly(*SUBMIT, "--detach")
    slurm.jobs.clear()
    assert "ended (no longer listed)" in feasibly("status", "job", status=1).err


@pytest.mark.parametrize(
    "reply",
    [
        (1, "", SBATCH_FAILED + TIMED_OUT),
        (0, "", ""),  # --quiet
        (-9, "", ""),
        (1, "7;far\n", ""),  # --wait, and a task that failed
        (0, "Your quota is 90% used\nSubmitted batch job 7 on cluster far\n", ""),
    ],
)
def test_a_job_is_found_whatever_sbatch_says_of_it(feasibly, slurm, reply):
    slurm.reply = reply
    said = feasibly(*SUBMIT, "--detach", "--sbatch=--clusters=far").err
    assert "Submitted 2 runs as Slurm job 7" in said
    assert_runs_until_stopped(feasibly, slurm, "far")


@pytest.mark.parametrize(
    ("reply", "status"), [((1, "", SBATCH_FAILED + TIMED_OUT), 2), (KeyboardInterrupt(), 130)]
)
def test_status_finds_a_job_that_submit_could_not(feasibly, slurm, reply, status):
    slurm.reply, slurm.future = reply, [TIMED_OUT] * 100
    assert "may have been queued" in feasibly(*SUBMIT, status=status).err
    assert (folder() / "plan.json").exists()
    slurm.future = []
    assert_runs_until_stopped(feasibly, slurm, "here")


def test_a_job_that_is_not_found_is_given_up_once_it_can_no_longer_arrive(feasibly, slurm):
    slurm.reply, slurm.queues = (1, "", SBATCH_FAILED + TIMED_OUT), False
    feasibly(*SUBMIT, status=2)
    assert "not in the queue" in feasibly("status", "job").err
    assert "not stopped" in feasibly("status", "job", "--stop", status=2).err
    os.utime(folder() / "job.json", (0, 0))
    assert "never queued" in feasibly("status", "job", status=1).err


@pytest.mark.parametrize(
    ("said", "theirs", "ours"),
    [
        ("sbatch: Job 2 to start at 2026-12-20T12:36:39 using 1 processors on nodes node1", 0, 0),
        (SBATCH_FAILED + DOWN, 1, 2),
    ],
)
def test_nothing_is_left_of_a_job_that_surely_was_not_queued(feasibly, slurm, said, theirs, ours):
    slurm.reply, slurm.queues = (theirs, "", said), False
    shown = feasibly(*SUBMIT, "--sbatch=--test-only", status=ours).err
    assert said[-30:] in shown and "nothing was submitted" in shown.lower()
    assert not list(Path("job/jobs").iterdir())
