"""Whole commands, by the wall clock: the quick ones, tiny runs, two workers, and the main job.

python -m benchmarks.sweeps
"""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

import runner
from benchmarks.measure import feasibly, line, spread

MAIN_JOB = ("-m", "algorithm=mdde,atmde", "problem=glob(*)")
TINY = ("-m", "algorithm=de", "problem=g06", "budget=100")
HYDRA_JOBS, ROUNDS = 200, 3
NO_OP = """
import hydra
hydra.main(version_base=None)(lambda config: None)()
"""


def quick_commands() -> None:
    print("Seconds to answer")
    typos = ["-m", "algorithm=mdee", "problem=g06"], [*MAIN_JOB, "algorithm.ofspring=1"]
    commands = {"--help": ["--help"], "list": ["list"]}
    commands |= {"a misspelt algorithm": typos[0], "a misspelt parameter in the main job": typos[1]}
    for name, words in commands.items():
        seconds = [feasibly(*words, status=2 if words in typos else 0).seconds for _ in range(5)]
        line(name, spread(seconds), "under 1")


def hydra_job() -> float:
    """Seconds a job, in a sweep small enough that Hydra's cost a job has not begun to grow."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "app.py").write_text(NO_OP)
        start = time.perf_counter()
        command = [sys.executable, "app.py", "-m", f"+seed=range({HYDRA_JOBS})"]
        subprocess.run(command, cwd=folder, check=True, capture_output=True)
        return (time.perf_counter() - start) / HYDRA_JOBS


def tiny_runs() -> None:
    feasibly(*TINY, "engine=serial")  # compiles
    pairs = [(hydra_job(), feasibly(*TINY, "runs=10000").seconds / 10_000) for _ in range(ROUNDS)]
    print("10,000 runs of 100 evaluations, the whole process")
    line("ms a run", spread([1e3 * ours for _, ours in pairs]))
    line("ms a job of Hydra's multirun that does nothing", spread([1e3 * h for h, _ in pairs], 0))
    line("Hydra over ours", spread([hydra / ours for hydra, ours in pairs], 0), "at least 50")


def main_job() -> None:
    with tempfile.TemporaryDirectory() as cache:
        first, *later = (feasibly(*MAIN_JOB, FEASIBLY_CACHE=cache) for _ in range(1 + ROUNDS))
    print("The main job")
    line("seconds, the first run on a machine", f"{first.seconds:.0f}")
    line("seconds, later runs", spread([run.seconds for run in later], 0), "about 60")
    line("first over later", spread([first.seconds / run.seconds for run in later]), "at most 2")
    line("the driver's peak, in MB", spread([r.megabytes for r in later], 0), "under 500")


def working_time(workers: int) -> tuple[float, float]:
    """Return the seconds from the first run's beginning to the last's end, and all runs' sum."""
    with tempfile.TemporaryDirectory() as output:
        grid = ("-m", "algorithm=mdde,atmde", "problem=g07,g19", "runs=900")
        feasibly(*grid, f"engine.workers={workers}", f"output={output}")
        runs = runner.load(output)
    ends = (runs.finished - runs.finished.min()).dt.total_seconds()
    return ends.max() - (ends - runs.seconds).min(), runs.seconds.sum()


def two_workers() -> None:
    rounds = [(*working_time(1), *working_time(2)) for _ in range(ROUNDS)]
    one, in_runs_one, two, in_runs_two = np.transpose(rounds)
    print("A sweep, start-up aside")
    line("seconds on one worker", spread(one, 0))
    line("one worker over two", spread(one / two), "at least 1.8")
    # The first is up to the engine. The second is above 1 where the two CPUs slow each other down.
    line("the share of two workers' time that is in runs", spread(in_runs_two / (2 * two), 3))
    line("a run's own time, on two workers over one", spread(in_runs_two / in_runs_one))


if __name__ == "__main__":
    for part in (quick_commands, tiny_runs, main_job, two_workers):
        if part.__name__ in sys.argv or len(sys.argv) == 1:
            part()
