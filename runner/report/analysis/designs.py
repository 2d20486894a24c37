"""Works out a design problem's best design, margins and failures from its stored evaluations."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from problems.text import fold
from problems.types import Array
from problems.variables import labels_of
from runner.engines.provenance import is_estimated
from runner.report.analysis.results import Results
from runner.store import reader
from runner.store.declared import Declared, folder_name, key_of, without_release
from runner.store.schema import Row

MOST_EVALUATIONS = 100_000  # a problem with more is not an expensive one, and gets no design page
EXACT = 1e-9  # an equality with no known tolerance gets this share of its largest |h| as its band
EARLY = 20  # the first evaluations, which show a limit's usual size
# A boundary explains the failures if this share of them lie beyond it, and this share of the
# evaluations beyond it failed.
EXPLAINED = 0.8


class Variant(NamedTuple):
    """The cases that share a model and a declaration."""

    problem: str
    model: str
    declared: Declared
    runs: pd.DataFrame
    cases: set[str]


class Boundary(NamedTuple):
    """A part of a variable's range where evaluations fail: one side of `value`, or that label."""

    variable: int
    value: float
    side: str  # at or below, at or above, or =
    failed: int  # the failed evaluations in that part
    there: int  # all the evaluations in it


def variants(results: Results) -> list[Variant]:
    """Return the design problems that have stored evaluations, the most recently used first.

    Only the variants of each problem's latest model are included.
    """
    declared = reader.declarations(results.stores)
    if declared.empty:
        return []
    counts = reader.evaluation_counts(results.stores)
    runs, designed = results.design_runs(declared["case"])
    cases = runs["run_id"].map(reader.case_of)
    used = pd.concat([declared.set_index("case")["declared"], runs["finished"].set_axis(cases)])
    declared["used"] = declared["case"].map(used.groupby(level=0).max())
    declared["declaration"] = declared["declaration"].map(without_release)
    groups = declared.sort_values("used", ascending=False).groupby(
        ["problem", "model", "declaration"], sort=False
    )
    found, latest = [], dict[str, str]()
    for (problem, model, text), group in groups:
        own = designed[cases[designed.index].isin(group["case"])]
        variant = Variant(problem, model, Declared.from_json(text), own, set(group["case"]))
        # A quick function may have had a slow moment, of which a few evaluations were kept.
        whole = variant.declared.slow or own.empty or counts[model] >= own["evaluations"].min() / 2
        if (
            latest.setdefault(problem, model) == model
            and results.keeps_problem(problem)
            and whole
            and 0 < counts[model] <= MOST_EVALUATIONS
        ):
            found.append(variant)
    return found


@dataclass
class Designs:
    """The stored evaluations of one variant, judged by its declared objective and limits.

    Every array has a row for each evaluation, oldest first.
    """

    variant: Variant
    rows: list[Row]
    folders: dict[str, Path]  # the kept scratch folders, by name

    @classmethod
    def of(cls, variant: Variant, stores: Sequence[Path]) -> "Designs":
        rows = reader.evaluations(stores, variant.model)
        return cls(variant, rows, reader.scratch_folders(stores))

    def __post_init__(self) -> None:
        self.declared = self.variant.declared
        self.declaration = declaration = self.declared.declaration
        # An evaluation from before a limit was added may lack that output, and is left out.
        self.rows = [row for row in self.rows if not declaration.lacks(dict(row["outputs"]))]
        self.keys = list(map(key_of, self.rows))
        self.x = np.array([self._point(key) for key in self.keys]).reshape(
            -1, len(declaration.names)
        )
        needed = [declaration.needed(dict(row["outputs"])) for row in self.rows]
        names = dict.fromkeys(
            name for row, n in zip(self.rows, needed, strict=True) if row["outputs"] for name in n
        )
        self.outputs = {
            name: np.array([named.get(name, np.nan) for named in needed])
            for name in names or declaration.outputs()
        }
        self.outputs |= self._spare_outputs()
        self._named = dict(zip(declaration.names, self.x.T, strict=True)) | self.outputs
        self.values = declaration.rows(self._named)
        self.failed: Any = ~np.isfinite(self.values).all(axis=1)
        self.sign = -1.0 if declaration.maximize else 1.0
        if self.estimated:  # the precheck's g's, which come last, are not among the limits
            run, m = self.best_run, declaration.inequalities
            self.values[self._reported] = [self.sign * run.objective, *run.g[:m], *run.h]

    def __len__(self) -> int:
        return len(self.rows)

    def quantity(self, text: str | float) -> Array:
        return np.broadcast_to(self.declaration.value(text, self._named), len(self))

    def limited(self, j: int) -> Array:
        """Return the values of the quantity that limit j bounds.

        On a noisy problem, the best design has its run's estimate in place of a single draw.
        """
        limit = self.declaration.limits[j]
        y, bound = self.quantity(limit.quantity).copy(), self.quantity(limit.value)
        if self.estimated:
            i, way = self._reported, -1 if limit.relation == ">=" else 1
            y[i] = bound[i] + way * self.values[i, 1 + j]
        return y

    def unit(self, text: str) -> str:
        return next((unit for row in self.rows for name, unit in row["units"] if name == text), "")

    def folder(self, i: int) -> Path | None:
        return self.folders.get(
            folder_name(self.variant.model, self.keys[i], self.rows[i]["error"])
        )

    @cached_property
    def best_run(self) -> Any:
        """Return the row of the best run, or None if there is no run.

        Runs with estimates go first, since a lucky draw would beat an honest estimate.
        """
        runs = self.variant.runs
        runs = runs.assign(drawn=[not is_estimated(text) for text in runs["provenance"]])
        return next(runs.sort_values(["violation", "drawn", "objective"]).itertuples(), None)

    @cached_property
    def estimated(self) -> bool:
        """Return whether the best design's `values` are its run's estimates, and not one draw."""
        return self._reported is not None

    @cached_property
    def _reported(self) -> int | None:
        """Return the index of an evaluation of the design that the best run has estimates for."""
        if not self.best_run or self.best_run.drawn:
            return None
        places = np.flatnonzero((self.x == self.best_run.x).all(axis=1) & ~self.failed)
        return int(places[-1]) if len(places) else None

    @cached_property
    def sizes(self) -> Array:
        """Return the usual size of each limit's excess.

        It is taken from the early evaluations, since most later ones may lie on the limit itself.
        """
        sound = np.abs(self.values[~self.failed, 1:])
        return np.median(sound[:EARLY], axis=0).clip(sound[0]) if len(sound) else sound.sum(axis=0)

    @cached_property
    def bands(self) -> Array:
        """Return the tolerance of each limit, which is 0 for an inequality."""
        m, limits = self.declaration.inequalities, self.declaration.limits
        bands = np.array([limit.tolerance for limit in limits], float)
        if self.best_run and len(self.best_run.tolerance) == len(limits) - m:
            bands[m:] = self.best_run.tolerance
        else:
            largest = np.abs(self.values[~self.failed, 1 + m :]).max(axis=0, initial=0)
            bands[m:] = np.where(bands[m:] > 0, bands[m:], EXACT * largest)
        return bands

    @cached_property
    def margins(self) -> Array:
        """Return by how much each limit is met, in shape (k, limits). A broken one is below 0."""
        m, excess = self.declaration.inequalities, self.values[:, 1:]
        return np.hstack([-excess[:, :m], self.bands[m:] - np.abs(excess[:, m:])])

    @cached_property
    def violation(self) -> Array:
        return np.where(self.failed, np.inf, np.maximum(-self.margins, 0).sum(axis=1))

    @cached_property
    def inside(self) -> np.ndarray:
        """Return a mask of the evaluations that are within the current bounds."""
        lower, upper = np.array([(v.lower, v.upper) for v in self.declaration.variables]).T
        return ((lower <= self.x) & (self.x <= upper)).all(axis=1)

    @cached_property
    def unfinished(self) -> np.ndarray:
        """Return a mask of the evaluations made by a run of these cases that has no result yet."""
        stored, cases = set(self.variant.runs["run_id"]), self.variant.cases
        ids = (row["run_id"] for row in self.rows)
        return np.array([reader.case_of(run) in cases and run not in stored for run in ids], bool)

    @cached_property
    def x0(self) -> int | None:
        """Return the index of the evaluation of x0, if there is an x0 and it was evaluated."""
        x0 = self.declaration.x0
        return self.keys.index(tuple(x0)) if x0 and tuple(x0) in self.keys else None

    @cached_property
    def best(self) -> int | None:
        """Return the index of the best design, or None if every candidate failed.

        It is a run's own result if there is one, since only a run knows the variables' steps and
        the precheck.
        """
        if self.estimated:
            return self._reported
        candidates = self.unfinished.copy()
        if self.best_run:
            same = (self.x == self.best_run.x).all(axis=1)
            drawn = same & (self.sign * self.values[:, 0] == self.best_run.objective)
            candidates |= drawn if drawn.any() else same
        if self.x0 is not None and not self.best_run:
            candidates[self.x0] = True
        places = np.flatnonzero((candidates if candidates.any() else self.inside) & ~self.failed)
        order = np.lexsort((self.sign * self.values[places, 0], self.violation[places]))
        return int(places[order[0]]) if len(places) else None

    def causes(self) -> dict[str, list[int]]:
        """Return the indices of the failed evaluations by their cause, the commonest first.

        Errors that differ only in their numbers are one cause.
        """
        errors = {
            i: self.rows[i]["error"] or "the objective or a limit is not finite"
            for i in np.flatnonzero(self.failed).tolist()
        }
        found = defaultdict(list)
        for i, error in errors.items():
            found[re.sub(r"(?<!status )(?<!signal )(?<![\w.])-?\d[\d.e+-]*", "#", error)].append(i)
        ordered = sorted(found.values(), key=len, reverse=True)
        return {errors[same[0]]: same for same in ordered}

    @cached_property
    def boundaries(self) -> list[Boundary]:
        """Return the part of each variable's range that best holds the failures, best first."""
        found = [self._boundary(j) for j in range(self.x.shape[1]) if self.failed.any()]
        return sorted(found, key=lambda b: -b.failed / (b.there + self.failed.sum()))

    def explains_failures(self, boundary: Boundary) -> bool:
        enough = EXPLAINED * max(boundary.there, self.failed.sum())
        return boundary.failed >= max(enough, 3) and boundary.there < len(self)

    def _spare_outputs(self) -> dict[str, Array]:
        """Return the outputs that neither the objective nor a limit uses, if they vary."""
        found: dict[str, Array] = defaultdict(lambda: np.full(len(self), np.nan))
        for i, row in enumerate(self.rows):
            for name, value in row["outputs"]:
                found[name][i] = value
        taken = set(
            map(fold, [*self.outputs, *self.declaration.names, *self.declaration.definitions])
        )
        return {
            name: values
            for name, values in found.items()
            if fold(name) not in taken and len(set(values[np.isfinite(values)])) > 1
        }

    def _boundary(self, j: int) -> Boundary:
        x, failures = np.sort(self.x[:, j]), np.sort(self.x[self.failed, j])
        values, best = np.unique(failures), list[Boundary]()
        below, within = x.searchsorted(values, "left"), x.searchsorted(values, "right")
        failed_below = failures.searchsorted(values, "left")
        failed_within = failures.searchsorted(values, "right")
        sides = {"at or below": (failed_within, within)}
        sides["at or above"] = len(failures) - failed_below, len(x) - below
        if labels_of(self.declaration.variables[j]):
            sides = {"=": (failed_within - failed_below, within - below)}
        for side, (failed, there) in sides.items():
            k = (failed / (there + len(failures))).argmax()  # the F score, halved
            best.append(Boundary(j, float(values[k]), side, int(failed[k]), int(there[k])))
        return max(best, key=lambda b: b.failed / (b.there + len(failures)))

    def _point(self, key: tuple[Any, ...]) -> list[float]:
        """Return a stored point as numbers.

        A label becomes its index in the current list of labels, or NaN if it is no longer there.
        """
        point = []
        for variable, value in zip(self.declaration.variables, key, strict=True):
            if labels := labels_of(variable):
                value = labels.index(value) if value in labels else np.nan
            point.append(np.nan if isinstance(value, str) else value)
        return point
