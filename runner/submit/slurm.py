"""Submits a plan to Slurm, as a job array whose tasks each run one shard into the store."""

import contextlib
import os
import re
import shlex
import sys
import time
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from runner.errors import UsageError
from runner.plan import Plan
from runner.store import Store
from runner.submit import slurm_commands as commands
from runner.submit.following import State, Unanswered, until_over
from runner.submit.records import RECORD, JobRecord
from runner.submit.slurm_commands import Job
from runner.terminal.console import warn

SCRIPT = "job.sh"
WARNING_SECONDS = 30  # before the time limit, Slurm sends SIGTERM and the shard saves and stops
PATIENCE_SECONDS = 3600  # with a silent controller, whose jobs run on without it
SEARCH_PAUSES = (1, 2, 4, 8, 15)  # seconds before each search for a job that sbatch did not name
LATE_SECONDS = 300  # so long, a controller may still take up a request: MUNGE's time to live
# Any other state, such as a requeued task's or one that a later Slurm adds, may yet lead to runs.
ENDS = (
    *("completed", "cancelled", "failed", "timeout", "out_of_memory"),
    *("node_fail", "boot_fail", "deadline", "preempted"),
)


def write_script(plan: Plan, folder: Path, shards: int, options: Sequence[str]) -> Path:
    log = str(folder).replace("%", "%%") + "/shard-%a.log"
    settings = [
        "--job-name=feasibly",
        f"--array=1-{shards}",
        f"--cpus-per-task={(plan.workers or 1) * plan.parallel * plan.cpus}",
        f"--output={shlex.quote(log)}",
        "--open-mode=append",
        f"--signal=B:TERM@{WARNING_SECONDS}",
        *options,
    ]
    command = shlex.join([sys.executable, "-P", "-m", "runner.submit.job", str(folder)])
    lines = ["#!/bin/sh", *(f"#SBATCH {setting}" for setting in settings)]
    script = folder / SCRIPT
    script.write_text("\n".join([*lines, f'exec {command} "$SLURM_ARRAY_TASK_ID/{shards}"', ""]))
    return script


def send(record: JobRecord) -> JobRecord | None:
    """Submit the record's script. Returns the record with its id, or None after --test-only."""
    record = replace(record, address=_clusters_asked_for(record))
    record.save()  # first, so that `status` can search for the job whatever becomes of us
    try:
        job = commands.submit(record.folder / SCRIPT)
    except Unanswered as error:
        warn(f"{error}. Looking for the job in the queue")
        for pause in SEARCH_PAUSES:
            time.sleep(pause)
            with contextlib.suppress(UsageError):
                if found := _identified(record):
                    return found
        raise
    if job is None:
        return None
    record = _saved(record, job)
    if not job.cluster:  # noted, since `status` may be run on another cluster that shares the disk
        with contextlib.suppress(Unanswered):
            record = _saved(record, Job(job.id, commands.local_cluster()))
    return record


def stop(record: JobRecord) -> None:
    if found := _identified(record):
        commands.cancel(Job(found.id, found.address))
    elif not _state(record).over:
        raise UsageError(f"{record} is not in the queue yet, so it was not stopped. Try again")


def collect(record: JobRecord, _store: Store, follow: bool) -> State:
    """Return the job's state, with `follow` once it has ended. Shards write the store directly."""
    if follow:
        return until_over(record, lambda: [_state(record)], PATIENCE_SECONDS)
    return _state(record)


def _state(record: JobRecord) -> State:
    found = _identified(record)
    if not (found or record.id):
        age = time.time() - (record.folder / RECORD).stat().st_mtime
        if age < LATE_SECONDS:
            return State(f"not in the queue, but may be within {LATE_SECONDS // 60} minutes", False)
        return State("never queued, or ended some time ago", True)
    tasks = Counter(commands.task_states(Job(found.id, found.address)) if found else [])
    words = ", ".join(f"{count} {name}" for name, count in tasks.items())
    if tasks.keys() - ENDS:
        return State(words, False)
    return State(f"ended ({words or 'no longer listed'}); its logs are in {record.folder}", True)


def _identified(record: JobRecord) -> JobRecord | None:
    """Return the record with the job's id and cluster, looked up in the queue if need be.

    Returns None if the record lacks them and the job is not in the queue.
    """
    clusters = record.address or _clusters_asked_for(record)
    if record.id and (record.address or not clusters):
        return record
    for place in dict.fromkeys([clusters, ""]):
        if job := commands.find(record.folder.name, place):
            return _saved(record, job)
    return None


def _saved(record: JobRecord, job: Job) -> JobRecord:
    record = replace(record, id=job.id, address=job.cluster)
    record.save()
    return record


def _clusters_asked_for(record: JobRecord) -> str:
    """Return the clusters that the job was sent to, separated by commas, or "".

    As in sbatch, the environment wins over the script.
    """
    named = [os.environ.get("SBATCH_CLUSTERS"), os.environ.get("SLURM_CLUSTERS")]
    with contextlib.suppress(OSError):
        script = (record.folder / SCRIPT).read_text()
        named[:0] = re.findall(r"^#SBATCH.* (?:--clusters?[= ]|-M ?)['\"]?([\w,.-]+)", script, re.M)
    return next(filter(None, reversed(named)), "")
