"""Do `colshade` and `emag_es` give their published results on CEC 2020?

    python -m benchmarks.rivals [colshade] [emag_es] [PROBLEM ...] [seeds=25]
    python -m benchmarks.rivals speed

Each runs on the problems that rivals.csv has for it, at the competition's budgets. A row is marked
+ or - where so many of our runs are better, or worse, than the published median that two samples of
one method would differ as much less than 5% of the time. Runs are compared to the digits of
rivals.csv, and infeasible ones tie. `speed` gives the time an evaluation of all five rivals on g07.
"""

from benchmarks.measure import each, line  # isort: skip

import csv
import sys
from collections import Counter
from functools import cache, partial
from pathlib import Path

import numpy as np
from scipy.stats import betabinom

from algorithms.core.run.solving import solve
from problems import get
from problems.types import Array
from runner.plan import resolve_algorithm
from runner.report.analysis.statistics import ALPHA

PUBLISHED_RUNS = 25
DIGITS = {"colshade": 6, "emag_es": 3}
TIMED = {"colshade": 100_000, "emag_es": 100_000, "cma": 5000, "cobyla": 300, "cobyqa": 300}

resolve = cache(resolve_algorithm)


def published() -> list[dict[str, str]]:
    lines = Path(__file__).with_suffix(".csv").read_text("utf-8").splitlines()
    return list(csv.DictReader(text for text in lines if not text.startswith("#")))


def results(algorithm: str, name: str, seeds: int) -> Array:
    """Each run's f to the published digits, best first; infinite if it is infeasible."""
    problem, digits = get(name), DIGITS[algorithm]
    runs = (solve(*resolve(algorithm), problem, problem.budget, seed) for seed in range(seeds))
    return np.sort([np.inf if r.violation else float(f"{r.objective:.{digits}g}") for r in runs])


def mark(ours: Array, median: float) -> str:
    """If both samples are of one method, our runs on one side of their median are beta-binomial."""
    middle = (PUBLISHED_RUNS + 1) // 2
    for sign, count in (("+", (ours < median).sum()), ("-", (ours > median).sum())):
        if betabinom.sf(count - 1, len(ours), middle, middle) < ALPHA / 2:
            return sign
    return "="


def compare(algorithm: str, rows: list[dict[str, str]], seeds: int) -> None:
    print(f"{algorithm:10}{'median':>12}{'published':>12}{'':3}{'feasible':>10}{'published':>12}")
    marks = Counter[str]()
    for row in rows:
        ours, theirs = results(algorithm, row["problem"], seeds), float(row["median"])
        marks[sign := mark(ours, theirs)] += 1
        print(
            f"{row['problem']:10}{ours[seeds // 2]:12g}{theirs:12g}{sign:>3}"
            f"{np.isfinite(ours).mean():10.0%}{int(row['feasible']) / PUBLISHED_RUNS:12.0%}",
            flush=True,
        )
    print(f"ours is better on {marks['+']}, alike on {marks['=']} and worse on {marks['-']}\n")


def speed() -> None:
    def evaluations(algorithm: str) -> int:
        return solve(*resolve(algorithm), get("g07"), TIMED[algorithm], 0).evaluations

    for algorithm in TIMED:
        times = [each(partial(evaluations, algorithm)) for _ in range(2)]  # the first loads code
        line(algorithm, f"{min(times) * 1e6:,.1f} µs")


def main(words: list[str]) -> None:
    rows = published()
    counts = [word for word in words if word.startswith("seeds=") and word[6:].isdigit()]
    seeds = int(counts[-1][6:]) if counts else PUBLISHED_RUNS
    names = set(words) - {*DIGITS, *counts}
    if not seeds or not names <= {row["problem"] for row in rows}:
        sys.exit(__doc__)
    for algorithm in [word for word in words if word in DIGITS] or DIGITS:
        its = [row for row in rows if row["algorithm"] == algorithm]
        compare(algorithm, [row for row in its if not names or row["problem"] in names], seeds)


if __name__ == "__main__":
    if sys.argv[1:] == ["speed"]:
        speed()
    else:
        main(sys.argv[1:])
