"""What the benchmarks share: timing a call or a whole process, and printing a ratio."""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Sequence
from typing import NamedTuple

from runner.machine.threads import ONE_THREAD

os.environ.update(ONE_THREAD)  # before NumPy loads, for us and the peers alike


class Usage(NamedTuple):
    seconds: float
    cpu: float  # of the process itself, without Ray's
    megabytes: float  # its peak
    output: str


def each(work: Callable[[], int]) -> float:
    """CPU seconds for each of the things that `work` says it did."""
    start = time.process_time()
    count = work()
    return (time.process_time() - start) / count


# Children's time and memory would be added to what the parent of a process is told of it.
_REPORTING = """
import resource, sys
from runner.cli import main
status, own = main(), resource.getrusage(resource.RUSAGE_SELF)
print(own.ru_utime + own.ru_stime, own.ru_maxrss * 1024 / 1e6)
sys.exit(status)
"""


def feasibly(*arguments: str, status: int = 0, before: str = "", **env: str) -> Usage:
    """A command line in a new process and an empty folder, after the Python in `before`."""
    with tempfile.TemporaryDirectory() as folder:
        start = time.perf_counter()
        done = subprocess.run(
            [sys.executable, "-c", before + _REPORTING, *arguments],
            cwd=folder,
            env=os.environ | env,
            capture_output=True,
            text=True,
        )
        seconds = time.perf_counter() - start
    if done.returncode != status:
        raise SystemExit(done.stderr)
    cpu, megabytes = map(float, done.stdout.split()[-2:])
    return Usage(seconds, cpu, megabytes, done.stderr + done.stdout)


def spread(values: Sequence[float], digits: int = 2) -> str:
    """The median, then the least and the greatest."""
    low, middle, high = min(values), statistics.median(values), max(values)
    return f"{middle:,.{digits}f} ({low:,.{digits}f} to {high:,.{digits}f})"


def line(what: str, figure: str, target: str = "") -> None:
    print(f"  {what:<52}{figure:<30}{target and f'target: {target}'}".rstrip(), flush=True)
