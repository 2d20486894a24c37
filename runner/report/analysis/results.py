"""Decides which stored runs count, for every table that is made of them.

A report, the standings, `reproduce` and the table that ends a sweep all read through `Results`.
Its rules are:

- The runs that share an algorithm, a problem and all their settings are one sample.
- A sample holds one version of the code: the one that was run or planned last.
- Only runs that finished give figures. A sample also knows how many failed, stopped early, are
  missing or are of another version, so that a table can say so.
- A design page shows a stopped run's design too, since that is the best so far.
- Filters by name apply after samples are named, so that a filter never changes a name.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from fnmatch import fnmatchcase
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from problems.types import Array
from runner import store
from runner.engines.provenance import depends_on_machine, machine_of
from runner.errors import UsageError, unknown
from runner.report.analysis.names import Key, label, natural, problem_names, swept_settings
from runner.report.analysis.runs import Runs
from runner.report.analysis.samples import Sample
from runner.store.schema import CASE_COLUMNS, TRACE_COLUMNS

_COLUMNS = [
    *("run_id", *CASE_COLUMNS, "seed", "status", "error", "objective", "violation", "x"),
    *("evaluations", "best_known", "seconds", "finished", *TRACE_COLUMNS),
    *("maximize", "warnings", "labels", "provenance"),
]
_CONSTRAINT_COLUMNS = ["g", "h", "tolerance"]
_DESIGN_COLUMNS = [
    *("run_id", "status", "error", "objective", "violation", "x", *_CONSTRAINT_COLUMNS),
    *("evaluations", "finished", "improving", "warnings", "provenance"),
]

Sources = frozenset[tuple[str, str]]  # the names and checksums of what some code depends on


@dataclass(eq=False)
class Results:
    """Stored runs, grouped into samples by the rules above.

    frame: a row for each run, with the store's columns. A run in several grids may be repeated.
    stores: the folders that the runs come from.
    plans: what sweeps set out to run. Without it, no run counts as missing.
    algorithms, problems: names or patterns to keep, with commas between them. None keeps all.
    """

    frame: pd.DataFrame
    stores: Sequence[Path] = ()
    plans: pd.DataFrame | None = None
    algorithms: str | None = None
    problems: str | None = None

    @classmethod
    def read(
        cls,
        stores: Sequence[Path],
        algorithms: str | None = None,
        problems: str | None = None,
        constraints: bool = False,
    ) -> "Results":
        """Read all the runs of some stores. `constraints` adds the columns g, h and tolerance."""
        frame = store.read(stores, _COLUMNS + _CONSTRAINT_COLUMNS if constraints else _COLUMNS)
        return cls(frame, stores, store.planned(stores), algorithms, problems)

    def require_runs(self) -> None:
        """Raise a UsageError if no run is stored or planned."""
        if self.frame.empty and (self.plans is None or self.plans.empty):
            raise UsageError(f"there are no runs in {', '.join(map(str, self.stores))} yet")

    @cached_property
    def samples(self) -> list[Sample]:
        """Return the samples that pass the filters, in order of problem and then of name."""
        every = _samples(self._runs, self.frame, self.plans)
        wanted = _chosen(every, "algorithm", self.algorithms, lambda s: (s.key.algorithm, s.name))
        wanted &= _chosen(every, "problem", self.problems, lambda s: (s.key.problem, s.problem))
        if every and not wanted:
            raise UsageError(f"there are no runs of {self.algorithms} on {self.problems}")
        return [sample for sample in every if sample in wanted]

    @cached_property
    def by_problem(self) -> dict[str, list[Sample]]:
        """Return the samples by the name of their problem."""
        grouped: dict[str, list[Sample]] = {}
        for sample in self.samples:
            grouped.setdefault(sample.problem, []).append(sample)
        return grouped

    @cached_property
    def finished(self) -> Runs:
        """Return the finished runs of all the samples, as the frame orders and repeats them."""
        counted = [run for sample in self.samples for run in sample.finished["run_id"]]
        return self._runs.take(self.frame["run_id"].isin(counted).to_numpy())

    def sources(self, sample: Sample, part: str) -> Sources:
        """Return what the code of a sample's finished runs depends on, if the stores say.

        `part` is "algorithm" or "problem".
        """
        return frozenset(self._sources[sample.finished["code"][0], part] if sample.runs else ())

    def keeps_problem(self, name: str) -> bool:
        """Return whether the filter keeps a problem of this name, which may have no run yet."""
        return self.problems is None or any(_matches(self.problems, [name]).values())

    def design_runs(self, cases: Iterable[str]) -> tuple[pd.DataFrame, pd.DataFrame]:
        """Read the runs of these case ids. Return them all, and then those that have a design."""
        runs = store.read(self.stores, _DESIGN_COLUMNS, cases=cases)
        return runs, runs[runs["status"] != "failed"]

    @cached_property
    def _runs(self) -> Runs:
        return Runs.of(self.frame)

    @cached_property
    def _sources(self) -> dict[tuple[str, str], set[tuple[str, str]]]:
        found = defaultdict(set)
        for code, part, name, checksum in store.sources(self.stores).itertuples(index=False):
            found[code, part].add((name, checksum))
        return found


def _chosen(
    samples: list[Sample], kind: str, patterns: str | None, names: Callable[[Sample], Sequence[str]]
) -> set[Sample]:
    """Return the samples with a name that matches. A pattern that matches none is an error."""
    if patterns is None:
        return set(samples)
    known = list(dict.fromkeys(name for sample in samples for name in names(sample)))
    matched = set()
    for pattern, found in _matches(patterns, known).items():
        if not found:
            raise unknown(kind, pattern, known, " in the store")
        matched |= found
    return {sample for sample in samples if matched.intersection(names(sample))}


def _matches(patterns: str, names: Sequence[str]) -> dict[str, set[str]]:
    """Return the names that each pattern matches. A name itself may hold a comma or a bracket."""
    parts = [patterns] if patterns in names else map(str.strip, patterns.split(","))
    return {
        part: {part} if part in names else {name for name in names if fnmatchcase(name, part)}
        for part in parts
    }


@dataclass
class _Version:
    """The runs that one version of the code made, or was to make, at one setting."""

    time: int = 0  # when it was last run or planned
    rows: NDArray[np.intp] = field(default_factory=lambda: np.empty(0, np.intp))  # best first
    seeds: set[int] = field(default_factory=set)  # those planned


def _samples(runs: Runs, frame: pd.DataFrame, plans: pd.DataFrame | None) -> list[Sample]:
    """Group the runs into samples, each with its most recent version of the code."""
    violation = np.nan_to_num(frame["violation"].to_numpy(float), nan=np.inf, posinf=np.inf)
    objective = np.where(violation == 0, frame["objective"].to_numpy(float), np.inf)
    ok, stopped, failed = (
        (frame["status"] == s).to_numpy(bool) for s in ("ok", "stopped", "failed")
    )
    seeds = frame["seed"].to_numpy()
    optional = frame.reindex(columns=["maximize", "warnings", "provenance"])
    maximised = optional["maximize"].isin([True]).to_numpy()
    warning = np.array(
        [w[0] if np.ndim(w) and len(w) else "" for w in optional["warnings"]], object
    )
    best_known = frame["best_known"].to_numpy(float)
    provenance, texts = pd.factorize(optional["provenance"], use_na_sentinel=False)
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
            finished=runs.take(rows),
            objective=objective[rows],
            violation=violation[rows],
            failures=runs.take(failures),
            missing=len(latest.seeds.difference(seeds[latest.rows].tolist())),
            outdated=sum(len(version.rows) for version in older),
            sign=-1.0 if maximised[latest.rows].any() else 1.0,
            stopped=objective[latest.rows[stopped[latest.rows]]],
            warnings=list(filter(None, warning[rows])),
            machines=set(machine[provenance[rows]]) - {""},
        )
        samples[problem].append(sample)
    for group in samples.values():
        if len(set().union(*(sample.machines for sample in group))) == 1:
            for sample in group:
                sample.machines.clear()
    return [
        sample
        for problem in sorted(samples, key=natural)
        for sample in sorted(samples[problem], key=lambda sample: natural(sample.name))
    ]


def _versions(
    frame: pd.DataFrame, plans: pd.DataFrame | None, order: tuple[Array, Array]
) -> dict[Key, dict[str, _Version]]:
    """Group runs and plans by setting and then by `code`. `order` has lexsort's keys."""
    cases: dict[Key, dict[str, _Version]] = defaultdict(lambda: defaultdict(_Version))
    if len(frame):
        group = frame.groupby(CASE_COLUMNS, dropna=False, sort=False).ngroup().to_numpy()
        rows = np.lexsort((*order, group))
        rows = rows[~frame["run_id"].duplicated().to_numpy()[rows]]
        firsts = np.flatnonzero(np.diff(group[rows], prepend=-1))
        times = np.maximum.reduceat(_times(frame["finished"])[rows], firsts).tolist()
        parts = np.split(rows, firsts[1:])
        for (key, code), time, part in zip(
            _keys(frame.iloc[rows[firsts]]), times, parts, strict=True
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
