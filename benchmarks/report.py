"""How long does a report take? Each runs in a process of its own, and writes into an empty folder.

    python -m benchmarks.report --against REVISION [--store DIR] [--repeats 3]

times this checkout and an earlier one in turn, on the main job's store: mdde and atmde on every
problem. REVISION is git's name for it, or its folder. The reports' files are compared too.

    python -m benchmarks.report

asks whether the time grows linearly with the runs, and whether 100,000 runs fit in 2 GB. Those
stores are made up, with long traces (139 rows a run): 10 algorithms on 42 problems with more and
more seeds, and then 100,000 runs as thousands of swept settings.
"""

import argparse
import io
import json
import os
import re
import statistics
import subprocess
import sys
import tarfile
import tempfile
import time
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from datetime import UTC, datetime
from itertools import islice, product
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.measure import Usage, line, spread
from runner.machine.packages import ROOT
from runner.report.analysis.traces import checkpoints
from runner.report.rendering import summary
from runner.store import Store, read

PROBLEMS, BUDGET = 42, 90_000
CASES = [(10, 10_000), (10, 30_000), (10, 100_000), (80, 100_000)]  # settings, runs
MOST_MEGABYTES = 2_000
MAIN_JOB = "-m", "algorithm=mdde,atmde", "problem=glob(*)"
TARGET = 0.25  # of the earlier wall time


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


def report(store: Path, output: Path, checkout: Path = ROOT) -> Usage:
    """The CPU time includes that of helper processes, and the peak is of the largest process."""
    command = [sys.executable, "-m", "runner", "report", str(store), f"--output={output}"]
    start, quiet = time.perf_counter(), subprocess.DEVNULL
    process = subprocess.Popen(command, cwd=checkout, stdout=quiet, stderr=quiet)
    _, status, usage = os.wait4(process.pid, 0)
    seconds = time.perf_counter() - start
    if status:
        raise subprocess.CalledProcessError(os.waitstatus_to_exitcode(status), command)
    unit = 1 if sys.platform == "darwin" else 1024
    return Usage(seconds, usage.ru_utime + usage.ru_stime, usage.ru_maxrss * unit / 1e6, "")


def content(folder: Path) -> dict[Path, object]:
    """Each file's bytes. Of a figure it is the text, since its lines may be spelt in other ways."""
    found: dict[Path, object] = {}
    for file in filter(Path.is_file, folder.rglob("*")):
        data = file.read_bytes()
        found[file.relative_to(folder)] = {
            ".pdf": data[:5],
            ".svg": sorted(re.findall(rb"<text[^>]*>([^<]*)", data)),
            ".html": re.sub(rb'base64,[^"]*', b"", data),
        }.get(file.suffix, data)
    return found


def checked_out(revision: str, scratch: Path) -> Path:
    if Path(revision, "runner").is_dir():
        return Path(revision).resolve()
    archive = subprocess.run(["git", "archive", revision], cwd=ROOT, capture_output=True)
    if archive.returncode:
        sys.exit(f"--against {revision} is neither a checkout nor a revision that git knows")
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        files.extractall(scratch / "earlier", filter="data")
    return scratch / "earlier"


def side_by_side(revision: str, store: Path | None, repeats: int, scratch: Path) -> int:
    checkouts = {"earlier": checked_out(revision, scratch), "now": ROOT}
    if store is None:
        store = scratch / "store"
        command = [sys.executable, "-m", "runner", *MAIN_JOB, f"output={store}"]
        subprocess.run(command, cwd=ROOT, stdout=subprocess.DEVNULL, check=True)
    for checkout in checkouts.values():  # so that neither is timed while Python compiles it
        subprocess.run([sys.executable, "-c", "import runner.report.building"], cwd=checkout)
    usages: dict[str, list[Usage]] = {name: [] for name in checkouts}
    for repeat, (name, checkout) in product(range(repeats), checkouts.items()):
        usages[name].append(report(store.resolve(), scratch / f"{name}-{repeat}", checkout))

    print(f"A report on {len(read([store], ['run_id'])):,} runs, against {revision}")
    ratios = {}
    for kind, field in {"wall": "seconds", "CPU": "cpu"}.items():
        earlier, now = (np.array([getattr(u, field) for u in usages[name]]) for name in checkouts)
        ratios[kind] = (now / earlier).tolist()
        line(f"{kind} seconds, earlier", spread(earlier.tolist(), 1))
        line(f"{kind} seconds, now", spread(now.tolist(), 1))
        line(
            f"{kind} time, now over earlier",
            spread(ratios[kind]),
            f"{TARGET}" if kind == "wall" else "",
        )
    before, after = (content(scratch / f"{name}-0") for name in checkouts)
    changed = sorted(file for file in before | after if before.get(file) != after.get(file))
    line(f"files that differ, of {len(before)}", ", ".join(map(str, changed)) or "none")
    return int(statistics.median(ratios["wall"]) > TARGET or bool(changed))


def summarise(folder: Path) -> float:
    """The CPU seconds of the table that ends a sweep."""
    frame, start = read([folder]), time.process_time()
    with summary.out.capture():
        summary.show(frame)
    return time.process_time() - start


def growth() -> int:
    print("settings     runs  wall, s  CPU, s  peak, MB  summary, s")
    seconds, peaks = [], []
    for settings, count in CASES:
        # Not in this process, whose peak memory the report's would start from.
        with tempfile.TemporaryDirectory() as name, ProcessPoolExecutor(1) as aside:
            aside.submit(fill, Path(name), settings, count).result()
            wall, cpu, peak, _ = report(Path(name), Path(name, "report"))
            table = aside.submit(summarise, Path(name)).result()
        print(f"{settings:8} {count:8,} {wall:8.1f} {cpu:7.1f} {peak:9,.0f} {table:11.2f}")
        seconds.append(cpu)
        peaks.append(peak)
    factor, allowed = seconds[2] / seconds[0], CASES[2][1] / CASES[0][1]
    print(f"{allowed:.0f} times the runs take {factor:.1f} times as long.")
    extra = 1e6 * np.diff(seconds[:3]) / np.diff([count for _, count in CASES[:3]])
    print(f"A further run costs {extra[0]:.0f} µs up to 30,000, and {extra[1]:.0f} µs beyond.")
    print(f"The peak is {max(peaks) / MOST_MEGABYTES:.0%} of 2 GB.")
    return int(factor > allowed or max(peaks) > MOST_MEGABYTES)


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("--against", metavar="REVISION")
    parser.add_argument("--store", type=Path, metavar="DIR", help="by default, the main job is run")
    parser.add_argument("--repeats", type=int, default=3)
    options = parser.parse_args()
    if options.against is None:
        return growth()
    with tempfile.TemporaryDirectory() as name:
        return side_by_side(options.against, options.store, options.repeats, Path(name))


if __name__ == "__main__":
    sys.exit(main())
