"""Does a report's time grow linearly with the runs, and 100,000 runs fit in 2 GB?

The stores are made up, with long traces (139 rows a run): 10 algorithms on 42 problems with
more and more seeds, and then 100,000 runs as thousands of swept settings. Each report runs in a
process of its own, which writes every table, figure and export.

    python -m benchmarks.report
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from datetime import UTC, datetime
from itertools import islice, product
from pathlib import Path
from typing import Any

import numpy as np

from runner.report.analysis.traces import checkpoints
from runner.report.rendering import summary
from runner.store import Store, read

PROBLEMS, BUDGET = 42, 90_000
CASES = [(10, 10_000), (10, 30_000), (10, 100_000), (80, 100_000)]  # settings, runs
MOST_BYTES = 2e9


def runs(settings: int) -> Iterator[dict[str, Any]]:
    """A seed at a time, for ever. Runs start infeasible, and converge at their setting's pace."""
    rng, now = np.random.default_rng(0), datetime.now(UTC)
    evaluations = np.union1d(checkpoints(BUDGET), np.arange(500, BUDGET, 2_000)).astype(int)
    violation = np.maximum(0, 5 - np.log(evaluations))
    for seed, setting, problem in product(range(10**4), range(settings), range(PROBLEMS)):
        pace = rng.lognormal(-setting / settings, 0.2)
        objective = problem + 10 ** (3 - 11 * pace * evaluations / BUDGET)
        yield {
            "run_id": f"{setting:08x}{problem:08x}-{seed}",
            "algorithm": f"method_{setting % 10}",
            "problem": f"problem_{problem}",
            "params": json.dumps({"variant": setting // 10}),
            "problem_params": "{}",
            "budget": BUDGET,
            "code": "0",
            "seed": seed,
            "status": "ok",
            "objective": objective[-1],
            "violation": 0.0,
            "feasible": True,
            "x": rng.random(10),
            "evaluations": BUDGET,
            "best_known": float(problem),
            "seconds": 0.1,
            "finished": now,
            "trace_evaluations": evaluations,
            "trace_objective": objective,
            "trace_violation": violation,
        }


def fill(folder: Path, settings: int, count: int) -> None:
    store, rows = Store(folder), islice(runs(settings), count)
    while batch := list(islice(rows, 2_000)):
        store.add(batch)


def report(folder: Path) -> tuple[float, float]:
    """The CPU seconds and peak bytes of the whole command."""
    command = [sys.executable, "-m", "runner", "report", str(folder)]
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise subprocess.CalledProcessError(os.waitstatus_to_exitcode(status), command)
    unit = 1 if sys.platform == "darwin" else 1024
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss * unit


def summarise(folder: Path) -> float:
    """The CPU seconds of the table that ends a sweep."""
    frame, start = read([folder]), time.process_time()
    with summary.out.capture():
        summary.show(frame)
    return time.process_time() - start


def main() -> int:
    print("settings     runs  report, s  peak, MB  summary, s")
    seconds, peaks = [], []
    for settings, count in CASES:
        # Not in this process, whose peak memory the report's would start from.
        with tempfile.TemporaryDirectory() as name, ProcessPoolExecutor(1) as aside:
            aside.submit(fill, Path(name), settings, count).result()
            cpu, peak = report(Path(name))
            table = aside.submit(summarise, Path(name)).result()
        print(f"{settings:8} {count:8,} {cpu:10.1f} {peak / 1e6:9,.0f} {table:11.2f}", flush=True)
        seconds.append(cpu)
        peaks.append(peak)
    growth, allowed = seconds[2] / seconds[0], CASES[2][1] / CASES[0][1]
    print(f"{allowed:.0f} times the runs take {growth:.1f} times as long.")
    extra = 1e6 * np.diff(seconds[:3]) / np.diff([count for _, count in CASES[:3]])
    print(f"A further run costs {extra[0]:.0f} µs up to 30,000, and {extra[1]:.0f} µs beyond.")
    print(f"The peak is {max(peaks) / MOST_BYTES:.0%} of 2 GB.")
    return int(growth > allowed or max(peaks) > MOST_BYTES)


if __name__ == "__main__":
    sys.exit(main())
