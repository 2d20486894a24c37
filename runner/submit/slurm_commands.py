"""Calls Slurm's commands, and reads their answers."""

import os
import re
import subprocess
from pathlib import Path
from typing import NamedTuple

from runner.errors import UsageError
from runner.submit.following import Unanswered
from runner.terminal.console import say

# With these variables, squeue and scancel would pass over our job, or go to another cluster.
FILTERS = ("SQUEUE_", "SCANCEL_", "SLURM_CLUSTERS")
EVERY_JOB = ("--noheader", "--all", "--states=all")  # --all takes in hidden partitions

# Slurm's words for trouble on the way to the controller: before the request left, and at any time.
UNSENT = re.compile(r"connect failure|connection failure|can't be reached now|Rate limit")
CUT_OFF = re.compile(
    r"timed out|(send|receive|shutdown) failure|Zero Bytes|Unexpected (message|missing socket)"
    r"|Insane message|Connection (reset|refused|forced)|authentication error|standby mode"
)
# The second form is that of a site's wrapper which drops --parsable.
JOB_ID = re.compile(r"^(?:Submitted batch job )?(\d+)(?:(?:;| on cluster )(\S+))?\s*$", re.M)
TEST_ONLY = re.compile(r"Job \d+ to start at")


class Job(NamedTuple):
    id: str
    cluster: str  # empty for the cluster of this login node


def submit(script: Path) -> Job | None:
    """Submit a script, and return its job, or None if sbatch only tested it.

    If this raises `Unanswered`, the job may be in the queue all the same.
    """
    done = _run("sbatch", "--parsable", str(script))
    jobs, said = JOB_ID.findall(done.stdout), done.stderr.strip()
    if jobs or (TEST_ONLY.search(said) and not done.returncode):
        if said:
            say(said)
        return Job(*jobs[-1]) if jobs else None  # with --wait, the exit status is the job's
    if done.returncode <= 0 or CUT_OFF.search(said):
        raise Unanswered(f"sbatch gave no job id: {_complaint(done)}")
    if UNSENT.search(said):
        raise UsageError(f"nothing was submitted: {_complaint(done)}")
    raise UsageError(f"sbatch refused: {said}")


def task_states(job: Job) -> list[str]:
    """Return the state of each of a job's tasks, in lower case.

    There are none once Slurm has forgotten the job, minutes after its end.
    """
    options = [*_at(job.cluster), *EVERY_JOB, "--array", f"--jobs={job.id}", "--format=%T"]
    lines = _ask("squeue", *options).splitlines()
    return [line.strip().lower() for line in lines if re.fullmatch(r"\s*[A-Z_]+\s*", line)]


def cancel(job: Job) -> None:
    _ask("scancel", *_at(job.cluster), job.id)


def find(name: str, clusters: str) -> Job | None:
    """Return this user's job that has `name` in the path of its script or its log, if any."""
    fields = "--Format=Cluster:0|,ArrayJobID:0|,Command:0|,StdOut:0"
    listed = _ask("squeue", *_at(clusters), *EVERY_JOB, f"--user={os.getuid()}", fields)
    found = re.search(rf"^(.*?)\|(\d+)\|.*{re.escape(name)}", listed, re.M)
    return Job(found[2], found[1]) if found else None


def local_cluster() -> str:
    """Return the name of this login node's cluster, or "" if scontrol will not tell."""
    try:
        found = re.search(r"^ClusterName\s*= (\S+)", _ask("scontrol", "show", "config"), re.M)
    except Unanswered:
        raise
    except UsageError:
        return ""
    return found[1] if found else ""


def _at(clusters: str) -> list[str]:
    """Return the option that addresses other clusters, or nothing for the local one.

    --clusters needs an accounting database, so it is given only where it must be.
    """
    return [f"--clusters={clusters}"] if clusters and clusters != local_cluster() else []


def _ask(*command: str) -> str:
    plain = {name: value for name, value in os.environ.items() if not name.startswith(FILTERS)}
    done = _run(*command, env=plain)
    if not done.returncode or "Invalid job id" in done.stderr:
        return done.stdout
    if done.returncode < 0 or UNSENT.search(done.stderr) or CUT_OFF.search(done.stderr):
        raise Unanswered(f"Slurm did not answer {command[0]}: {_complaint(done)}")
    raise UsageError(f"{command[0]} refused: {done.stderr.strip()}")


def _run(*command: str, env: dict[str, str] | None = None) -> subprocess.CompletedProcess[str]:
    try:
        return subprocess.run(command, capture_output=True, text=True, errors="replace", env=env)
    except FileNotFoundError:
        fix = "Run this on a login node of the Slurm cluster"
        if command[0] == "sbatch":
            fix += ", or add --dry-run to write the script only"
        raise UsageError(f"{command[0]} was not found. {fix}") from None


def _complaint(done: subprocess.CompletedProcess[str]) -> str:
    said = (done.stderr.strip() or done.stdout.strip()).rpartition("\n")[2]
    return said.rpartition("error: ")[2].rstrip(".") or f"its exit status was {done.returncode}"
