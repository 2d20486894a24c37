"""Slurm: a job array whose tasks each run one shard, straight into the store."""

import shlex
import subprocess
import sys
import time
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

from runner.console import say
from runner.errors import UsageError
from runner.plan import Plan
from runner.store import Store
from runner.submit.records import JobRecord

WARNING_SECONDS = 30  # before the time limit, Slurm sends SIGTERM and the shard saves and stops
LONGEST_PAUSE = 30.0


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
    script = folder / "job.sh"
    script.write_text("\n".join([*lines, f'exec {command} "$SLURM_ARRAY_TASK_ID/{shards}"', ""]))
    return script


def send(script: Path) -> str:
    return _call("sbatch", "--parsable", str(script)).split()[-1].partition(";")[0]


def state(record: JobRecord) -> tuple[str, bool]:
    """In words, and whether the job is over."""
    shards = Counter(_call("squeue", "-h", "-r", "-j", record.id, "-o", "%T").lower().split())
    words = ", ".join(f"{count} {name}" for name, count in shards.items())
    return words or f"ended; its logs are in {record.folder}", not shards


def stop(record: JobRecord) -> None:
    _call("scancel", record.id)


def collect(record: JobRecord, _store: Store, follow: bool) -> None:
    """The shards write the store themselves, so there is only the waiting to do."""
    said, pause = "", 1.0
    while follow and not (now := state(record))[1]:
        if now[0] != said:
            say(f"Shards: {(said := now[0])}")
        time.sleep(pause := min(pause * 1.1, LONGEST_PAUSE))


def _call(*command: str) -> str:
    try:
        done = subprocess.run(command, capture_output=True, text=True)
    except FileNotFoundError:
        raise UsageError(
            f"{command[0]} was not found. Run this on a login node of the Slurm cluster, "
            "or add --dry-run to write the script only"
        ) from None
    if done.returncode and "Invalid job id" not in done.stderr:  # one that ended long ago
        raise UsageError(f"{command[0]} refused: {done.stderr.strip()}")
    return done.stdout
