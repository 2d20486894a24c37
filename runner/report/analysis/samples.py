"""Groups stored runs into samples: the runs of one algorithm, at one setting, on one problem."""

import math
from collections import defaultdict
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from problems.types import Array
from runner.engines.provenance import depends_on_machine, machine_of
from runner.report.analysis.names import (
    Key,
    Settings,
    label,
    natural,
    problem_names,
    swept_settings,
)
from runner.report.analysis.ranking import ABSOLUTE
from runner.store.schema import CASE_COLUMNS


@dataclass(eq=False)
class Sample:
    """`rows`, `objective` and `violation` cover the finished runs, best first.

    An infeasible run's objective is infinite here, so that it cannot pass for a result.
    """

    key: Key
    problem: str
    name: str  # the algorithm, and its swept settings
    swept: Settings
    best_known: float | None
    rows: NDArray[np.intp]  # positions in the frame
    objective: Array
    violation: Array
    failures: NDArray[np.intp]  # positions in the frame
    missing: int
    outdated: int  # runs made by other versions of the code, and left out
    sign: float = 1.0  # -1 if maximised: times `objective` or `best_known`, the user's own figure
    stopped: Array = field(default_factory=lambda: np.empty(0))  # the objectives of such runs
    warnings: list[str] = field(default_factory=list)  # the first of each run that has any
    machines: set[str] = field(default_factory=set)  # of its runs, if its problem has several

    @property
    def runs(self) -> int:
        return len(self.rows)

    @property
    def feasible(self) -> Array:
        """The objectives of the feasible runs."""
        return self.objective[self.violation == 0]

    def middle(self) -> tuple[float, float]:
        """The violation and objective of the median run, which is also a key to sort by."""
        if not self.runs:
            return math.inf, math.inf
        low, high = (self.runs - 1) // 2, self.runs // 2
        f, v = self.objective, self.violation
        return v.item(high), f.item(low) / 2 + f.item(high) / 2

    def statistics(self) -> dict[str, float]:
        """Infinite where the run in that place is infeasible, and NaN where there is no value."""
        f = self.feasible
        with np.errstate(over="ignore", invalid="ignore"):
            spread = f - f[:1]  # equal values then have exactly their mean, and no deviation
            size = (
                float(spread.max(initial=0)) or 1.0
            )  # so that squares neither overflow nor vanish
            return {
                "best": self.objective.item(0) if self.runs else math.nan,
                "median": self.middle()[1] if self.runs else math.nan,
                "mean": float(f[0] + spread.mean()) if len(f) else math.nan,
                "worst": self.objective.item(-1) if self.runs else math.nan,
                "std": size * float((spread / size).std(ddof=1)) if len(f) > 1 else math.nan,
            }

    def shown_statistics(self) -> dict[str, float]:
        """With the objective's own sign."""
        return {
            name: value if name == "std" or math.isinf(value) else self.sign * value + 0.0
            for name, value in self.statistics().items()
        }

    def beats_best_known(self) -> bool:
        known = self.best_known
        return known is not None and bool((self.objective[:1] < known - margin(known)).any())


def margin(best_known: float) -> float:
    """How far rounding may have moved a best-known value: its last digit, within reason."""
    digit = 10.0 ** int(Decimal(repr(best_known)).as_tuple().exponent)
    return min(max(digit, 1e-9 * abs(best_known)), 1e-6 * abs(best_known)) + ABSOLUTE


@dataclass
class _Version:
    """A case as one version of the code ran it."""

    time: int = 0
    rows: NDArray[np.intp] = field(default_factory=lambda: np.empty(0, np.intp))
    seeds: set[int] = field(default_factory=set)  # those planned


def collect(frame: pd.DataFrame, plans: pd.DataFrame | None = None) -> dict[str, list[Sample]]:
    """Samples by problem, in order of name. Each has only its most recent version of the code."""
    violation = np.nan_to_num(frame["violation"].to_numpy(float), nan=np.inf, posinf=np.inf)
    objective = np.where(violation == 0, frame["objective"].to_numpy(float), np.inf)
    ok, stopped, failed = (
        (frame["status"] == s).to_numpy(bool) for s in ("ok", "stopped", "failed")
    )
    seeds = frame["seed"].to_numpy()
    newer = frame.reindex(columns=["maximize", "warnings", "provenance"])
    maximised = newer["maximize"].isin([True]).to_numpy()
    warning = np.array([w[0] if np.ndim(w) and len(w) else "" for w in newer["warnings"]], object)
    best_known = frame["best_known"].to_numpy(float)
    made, texts = pd.factorize(newer["provenance"], use_na_sentinel=False)
    machine = np.array([str(machine_of(t)) if depends_on_machine(t) else "" for t in texts], object)

    cases = _versions(frame, plans, order=(objective, violation))
    keys = list(cases)
    problems = problem_names(keys)
    samples: dict[str, list[Sample]] = defaultdict(list)
    for key, problem, swept in zip(keys, problems, swept_settings(keys, problems), strict=True):
        *older, latest = sorted(cases[key].values(), key=lambda version: version.time)
        rows, failures = latest.rows[ok[latest.rows]], latest.rows[failed[latest.rows]]
        known = (
            best_known.item((rows if len(rows) else latest.rows)[0]) if len(latest.rows) else None
        )
        sample = Sample(
            key=key,
            problem=problem,
            name=label(key.algorithm, swept),
            swept=swept,
            best_known=_number(known),
            rows=rows,
            objective=objective[rows],
            violation=violation[rows],
            failures=failures,
            missing=len(latest.seeds.difference(seeds[latest.rows].tolist())),
            outdated=sum(len(version.rows) for version in older),
            sign=-1.0 if maximised[latest.rows].any() else 1.0,
            stopped=objective[latest.rows[stopped[latest.rows]]],
            warnings=list(filter(None, warning[rows])),
            machines=set(machine[made[rows]]) - {""},
        )
        samples[problem].append(sample)
    for group in samples.values():
        if len(set().union(*(sample.machines for sample in group))) == 1:
            for sample in group:
                sample.machines.clear()
    return {
        problem: sorted(samples[problem], key=lambda sample: natural(sample.name))
        for problem in sorted(samples, key=natural)
    }


def best_known(samples: list[Sample]) -> float | None:
    return min((s.best_known for s in samples if s.best_known is not None), default=None)


def leading(samples: list[Sample], count: int) -> list[Sample]:
    """All the samples if there are few enough, or else those with the best medians."""
    return samples if len(samples) <= count else sorted(samples, key=Sample.middle)[:count]


def _versions(
    frame: pd.DataFrame, plans: pd.DataFrame | None, order: tuple[Array, Array]
) -> dict[Key, dict[str, _Version]]:
    cases: dict[Key, dict[str, _Version]] = defaultdict(lambda: defaultdict(_Version))
    if len(frame):
        group = frame.groupby(CASE_COLUMNS, dropna=False, sort=False).ngroup().to_numpy()
        rows = np.lexsort((*order, group))
        starts = np.flatnonzero(np.diff(group[rows], prepend=-1))
        times = np.maximum.reduceat(_times(frame["finished"])[rows], starts).tolist()
        parts = np.split(rows, starts[1:])
        for (key, code), time, part in zip(
            _keys(frame.iloc[rows[starts]]), times, parts, strict=True
        ):
            cases[key][code] = _Version(time, part)
    if plans is not None:
        times = _times(plans["planned"]).tolist()
        for (key, code), time, seeds in zip(_keys(plans), times, plans["seeds"], strict=True):
            version = cases[key][code]
            version.time = max(version.time, time)
            version.seeds.update(seeds.tolist())
    return cases


def _keys(frame: pd.DataFrame) -> list[tuple[Key, str]]:
    columns = {name: frame[name].tolist() for name in Key._fields}
    columns["target"] = [_number(target) for target in columns["target"]]
    return list(zip(map(Key, *columns.values()), frame["code"].tolist(), strict=True))


def _times(column: pd.Series) -> NDArray[np.int64]:
    return column.to_numpy("datetime64[us]").astype(np.int64)


def _number(value: Any) -> float | None:
    return None if value is None or math.isnan(value) else float(value)
