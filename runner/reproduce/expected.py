"""Keeps the committed expectations, and checks whether a figure has fallen behind its own.

A verdict can change with the seeds, or with another CPU's rounding. So an expectation is the least
that several independent repeats gave, and a figure must miss it by more than chance can explain.
"""

import csv
import math
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from statistics import stdev
from typing import TypeAlias

from runner.errors import UsageError
from runner.reproduce.published import DATA, noise
from runner.reproduce.reproduction import Comparison, Place
from runner.reproduce.rule import NEITHER, SMALLER, VERDICTS, Verdict

FILE = DATA / "expected.csv"
GRACE = 4  # standard errors, on top of the verdict's own margin
FEWEST_RUNS = 2  # a single run may be an outlier

_RANK: dict[Verdict, int] = {"better": 2, "matches": 1, "worse": 0, "not comparable": 0}

Key: TypeAlias = tuple[str, Place]


@dataclass(frozen=True)
class Expectation:
    """The lowest verdict, the poorest figure and the largest standard error of the repeats."""

    verdict: Verdict
    ours: float
    error: float


def checkable(now: Comparison) -> bool:
    return now.fair and (now.ours.sense == NEITHER or now.ours.runs >= FEWEST_RUNS)


def regressed(now: Comparison, before: Expectation) -> bool:
    ours, theirs = now.ours, now.published
    if not checkable(now):
        return False
    if ours.sense == NEITHER:
        return _RANK[now.verdict] < _RANK[before.verdict]
    if _RANK[now.verdict] >= max(_RANK[before.verdict], 1):
        return False
    # From here on, signs are such that smaller is better.
    low, high = (theirs.low, theirs.high) if ours.sense == SMALLER else (-theirs.high, -theirs.low)
    if theirs.flaw or not _RANK[before.verdict]:  # a known difference must not grow
        limit = ours.sense * before.ours + max(noise(before.ours), _resolution(low, high))
    else:
        limit = low if before.verdict == "better" else high + ours.margin
    error = before.error * math.sqrt((1 + max(theirs.runs / ours.runs, 1)) / 2)
    return ours.sense * ours.value - ours.luck - GRACE * error > limit


def merge(repeats: Iterable[Comparison]) -> dict[Key, Expectation]:
    """Return expectations made from the comparisons of several repeats of the experiments."""
    groups: dict[Key, list[Comparison]] = defaultdict(list)
    for comparison in repeats:
        groups[comparison.paper, comparison.place].append(comparison)
    merged = {}
    for key, group in groups.items():
        values = [c.ours.value for c in group]
        finite = list(filter(math.isfinite, values))
        between = math.sqrt(2) * stdev(finite) if len(finite) > 1 else 0.0
        merged[key] = Expectation(
            min((c.verdict for c in group), key=_RANK.__getitem__),
            max(values) if group[0].ours.sense == SMALLER else min(values),
            max(between, *(c.ours.error for c in group)),
        )
    return merged


def read() -> dict[Key, Expectation]:
    expectations = {}
    with FILE.open(encoding="utf-8", newline="") as file:
        for line, row in enumerate(list(csv.reader(file))[1:], 2):
            try:
                paper, table, name, column, verdict, ours, error = row
                expectations[paper, Place(table, name, column)] = Expectation(
                    VERDICTS[VERDICTS.index(verdict)], float(ours), float(error)
                )
            except ValueError:
                raise UsageError(
                    f"line {line} of {FILE} is not paper, table, row, column, a verdict and two "
                    "numbers. Put it right, or restore the file"
                ) from None
    return expectations


def update(new: Mapping[Key, Expectation], whole: bool) -> None:
    """Write the `new` expectations into the file, and keep the others.

    If `whole`, then `new` covers whole papers, whose other expectations are removed.
    """
    replaced = {paper for paper, _ in new if whole}
    kept = {key: value for key, value in read().items() if key[0] not in replaced}
    rows = sorted((kept | dict(new)).items(), key=lambda item: item[0][0])
    with FILE.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(["paper", *Place._fields, "verdict", "ours", "error"])
        for (paper, place), e in rows:
            writer.writerow([paper, *place, e.verdict, f"{e.ours:.12g}", f"{e.error:.2g}"])


def _resolution(low: float, high: float) -> float:
    """Return the width of the published range. A change finer than that is no regression."""
    return high - low if math.isfinite(high - low) else 0.0
