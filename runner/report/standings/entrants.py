"""Reads the entrants' figures from data/, and finds those that cannot be right."""

import math
import tomllib
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cache
from typing import Any, NamedTuple

from runner.report.standings.finals import Finals
from runner.report.standings.protocols import DATA, rows_of

FORMULA_MATCH = 1e-3  # a printed success performance fits its formula within this, relatively


class Floor(NamedTuple):
    least: float
    why: str

    def is_broken_by(self, results: Finals) -> bool:
        f, violation = results.point("best")
        return not violation and f + results.reach(f) < self.least


@dataclass(frozen=True)
class Field:
    """The entrants of a competition whose every run is known.

    origin: a word for where their figures come from, and `source` a sentence.
    results: by entrant and problem. An entrant may lack a problem.
    floors: by problem, the objective below which a feasible result is impossible.
    """

    origin: str
    source: str
    results: Mapping[str, Mapping[str, Finals]]
    floors: Mapping[str, Floor]

    def on(self, problem: str) -> dict[str, Finals]:
        return {name: found[problem] for name, found in self.results.items() if problem in found}


@dataclass(frozen=True)
class Record:
    """The rates and the speed of one method on one problem of CEC 2006.

    The rates are shares; the rest counts evaluations to success. `mean` is as it was printed.
    """

    feasible: float
    success: float
    performance: float
    mean: str = "inf"
    sd: float | None = None
    recomputed: bool = False


Records = dict[str, dict[str, Record]]  # by method and problem


@cache
def field(competition: str) -> Field:
    about = _about()[competition]
    floors = {name: Floor(**floor) for name, floor in about.get("impossible", {}).items()}
    runs = defaultdict(list)
    for row in rows_of(competition):
        runs[row["entrant"], row["problem"]].append((row["objective"], row["violation"]))
    results: dict[str, dict[str, Finals]] = {entrant: {} for entrant in about["digits"]}
    for (entrant, problem), pairs in runs.items():
        f, violation = (list(map(float, column)) for column in zip(*pairs, strict=True))
        found = Finals.of(f, violation, digits=about["digits"][entrant])
        if (floor := floors.get(problem)) and floor.is_broken_by(found):
            found = replace(found, flaw=floor.why)
        results[entrant][problem] = found
    return Field(about["origin"], about["source"], results, floors)


@cache
def records() -> Records:
    """Return the records of CEC 2006's entrants.

    A printed success performance that breaks the protocol's formula is recomputed by it.
    """
    found: Records = {name: {} for name in _about()["cec2006"]["authors"]}
    for row in rows_of("cec2006"):
        feasible, success = (float(row[f"{rate}_pct"]) / 100 for rate in ("feasible", "success"))
        record = Record(feasible, success, math.inf)
        if success:
            mean, printed = float(row["mean"]), float(row["success_performance"])
            # jDE-2's mean counts a failed run as 0, so the rate divides it twice.
            fits = (mean / success, mean / success**2)
            keep = any(math.isclose(printed, fit, rel_tol=FORMULA_MATCH) for fit in fits)
            performance = printed if keep else mean / success
            record = Record(feasible, success, performance, row["mean"], float(row["sd"]), not keep)
        found[row["entrant"]][row["problem"]] = record
    return found


def fastest(problem: str) -> tuple[str, Record]:
    """Return the entrant of CEC 2006 with the best success performance, and its record."""
    return min(((e, r[problem]) for e, r in records().items()), key=lambda p: p[1].performance)


def cec2006_source() -> str:
    credits = "; ".join(f"{name}, {who}" for name, who in _about()["cec2006"]["authors"].items())
    return f"The entrants' figures are quoted from their papers at CEC 2006: {credits}."


@cache
def _about() -> dict[str, Any]:
    return tomllib.loads((DATA / "entrants.toml").read_text("utf-8"))
