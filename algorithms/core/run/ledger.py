"""A run's account: how many points it evaluated, how each ranks, and the best ones on the way."""

from typing import Any, NamedTuple

import numpy as np
from numpy import empty  # `np.` is a slow look-up, and this is the hot path

from algorithms.core.run.population import Population, better
from algorithms.core.run.trace import CHECKPOINTS, TENTHS, benchmark_checkpoints, steps, thin
from algorithms.core.run.violations import DEMOTION
from problems import Problem
from problems.guards import Guarded
from problems.jit import compiled
from problems.problem import BENCHMARK_TOLERANCE, check_tolerance
from problems.types import Array

SPARE_ROWS = 1024  # the improvements that may be added before the rows are thinned again
# Until an exact equality's precision is measured, its band is this share of its usual size: wide
# enough for a population to move along it. With no continuous variable it is the second share.
SEARCH_BAND, TIGHT_BAND = 1e-4, 1e-10


class Recommended(NamedTuple):
    """The point x to report on a noisy problem, with estimates of its values and their errors.

    confident: whether the estimates are well inside the limits.
    """

    x: Array
    values: Array
    errors: Array
    confident: bool


class Ledger:
    """Counts a run's evaluations, rates each point, and keeps those that improve on the best.

    Each improvement is a row [evaluations, f, violation, x..., f, g..., h...].

    tolerance: the band of each equality, shape (p,).
    shown_tolerance: the copy of that which Populations carry, and algorithms could change.
    exact: which equalities were given no band, and are to be met as tightly as can be.
    measured: whether the exact equalities' bands have been set from the function's precision.
    flat: which of them, when measured, seemed to depend on discrete variables alone.
    rough_step: the difference step that their noise needs, over a variable's size, or 0.
    presumed_band: if not 0, the band that they get in place of one from the first batch.
    usual: the usual size of each constraint in the first batch, shape (m + p,).
    failed, skipped: the points with a NaN or infinity, and those that failed the precheck.
    recommended: on a noisy problem, the point that the algorithm holds to be the best, if any.
    """

    def __init__(self, problem: Problem, budget: int, target: float | None, guard: Guarded) -> None:
        self._guard, self._budget = guard, budget
        self.used = self.failed = self.skipped = self.inequalities = self.prechecks = 0
        self.tolerance, self.exact, self.usual = empty(0), np.zeros(0, bool), empty(0)
        self.shown_tolerance = empty(0)
        self.presumed_band = self.rough_step = 0.0
        self.recommended: Recommended | None = None
        self._given, self._n = problem.tolerance, len(problem.variables)
        # Only a benchmark keeps further rows. Its bands are fixed, so its rows are never ranked
        # again, and which of them are kept cannot change its result.
        self._benchmark = problem.tolerance == BENCHMARK_TOLERANCE
        self._checkpoints = CHECKPOINTS
        if self._benchmark:
            self._checkpoints = benchmark_checkpoints(budget, self._n)
        space = problem.space
        self.measured = bool((space.discrete | (space.lower == space.upper)).all())
        known = problem.best_known
        self._optimum = None if known is None else problem.sign * float(known)
        self._goal = self._optimum or 0.0, -np.inf if target is None else float(target)
        self._rows, self._count = empty((0, 0)), 0
        self._first_batch: list[tuple[Array, Array]] | None = []
        self._x0_rows = empty((0, 0))  # the rows of x0, improvements or not
        self._x0_count = len(problem.x0_points())

    def add(
        self, points: Array, values: Array, inequalities: int, f: Array, violation: Array
    ) -> bool:
        """Count points in order, and fill `f` and `violation`. True if one reached the target.

        The points after that one are not counted.
        """
        count = len(points)
        if self._first_batch is not None:
            if not self._first_batch:
                self._lay_out(values.shape[1], inequalities)
            self._first_batch.append((points, values))
        if self._count + count > len(self._rows):
            kept = thin(self._rows[: self._count], self._optimum, self._checkpoints)
            self._rows = empty((len(kept) + SPARE_ROWS + count, kept.shape[1]))
            self._rows[: len(kept)], self._count = kept, len(kept)
        optimum, target = self._goal
        self.used, self._count, failed, skipped, reached = _account(
            points, values, self.tolerance, self.prechecks, f, violation,
            self._rows, self._count, self.used, optimum, target,
        )  # fmt: skip
        if failed or skipped:
            self.failed, self.skipped = self.failed + failed, self.skipped + skipped
        return reached

    def close_first_batch(self) -> None:
        """Set each constraint's usual size from the first batch, and from it the exact bands."""
        if not self._first_batch:
            return
        points, values = (np.vstack(p)[: self.used] for p in zip(*self._first_batch, strict=True))
        self._first_batch = None
        self.usual = _lower_quartiles(values)[1:]
        rows = np.column_stack([np.arange(1, self.used + 1), empty((self.used, 2)), points, values])
        self._x0_rows = rows[: self._x0_count]
        if self.exact.any():
            share = TIGHT_BAND if self.measured else SEARCH_BAND
            self._rank(rows, self.presumed_band or share * self.usual[self.inequalities :])

    def set_bands(self, bands: Array) -> None:
        """Give the exact equalities other bands, and rank the points that were kept again."""
        rows = np.vstack([self._x0_rows, self._rows[: self._count]])
        self._rank(rows[np.unique(rows[:, 0], return_index=True)[1]], bands)

    def present_bands(self) -> float | tuple[float, ...]:
        """Return the equalities' bands in the form of a Problem's `tolerance`, for an island."""
        bands = np.asarray(self.tolerance if self.used else self._given or 0.0)
        bands = np.where(bands > 0, bands, self.presumed_band)
        return tuple(bands.tolist()) if bands.ndim else float(bands)

    def rated(self, x: Array, values: Array) -> Population:
        """Return evaluated points as a Population, with violations under the present bands."""
        f, violation = empty(len(x)), empty(len(x))
        _rate(values, self.tolerance, self.prechecks, f, violation)
        return Population(x, f, violation, values, self.inequalities, self.shown_tolerance)

    def best(self) -> Population:
        return self._population(self._rows[self._count - 1 : self._count])

    def x0(self) -> Population:
        """Return the known designs, as they were evaluated."""
        return self._population(self._x0_rows)

    def trace(self) -> Array:
        """Return rows [evaluations, f, violation] of the best point so far."""
        return thin(self._rows[: self._count, :3], self._optimum, self._checkpoints).copy()

    def unmet_equalities(self) -> tuple[int, ...]:
        """Return how many the best point missed at each tenth of the budget.

        CEC 2020's violation follows from this and ours. It is empty unless the problem is a
        benchmark with equalities, and the run is still infeasible at its first tenth.
        """
        if not (self._benchmark and len(self.tolerance)):
            return ()
        rows = self._rows[: self._count]
        rows = rows[rows[:, 0].searchsorted(steps(self._budget, TENTHS), "right") - 1]
        unmet = np.abs(rows[:, -len(self.tolerance) :]) > self.tolerance
        return tuple(unmet.sum(axis=1).tolist()) if rows[0, 2] else ()

    def _population(self, rows: Array) -> Population:
        return self.rated(rows[:, 3 : 3 + self._n].copy(), rows[:, 3 + self._n :].copy())

    def _lay_out(self, width: int, inequalities: int) -> None:
        p, given = width - 1 - inequalities, self._given
        check_tolerance(given, p)
        self.tolerance = np.full(p, given or 0.0, dtype=float)
        self.shown_tolerance = self.tolerance.copy()
        self.exact, self.inequalities = self.tolerance == 0, inequalities
        self.prechecks = self._guard.prechecks
        self.flat = np.zeros(p, bool)
        self._rows = empty((0, 3 + self._n + width))

    def _rank(self, rows: Array, bands: Array | float) -> None:
        self.tolerance = np.where(self.exact, bands, self.tolerance)
        self.shown_tolerance = self.tolerance.copy()
        points = self._population(rows)
        rows[:, 1], rows[:, 2] = points.f, points.violation
        place = np.lexsort((points.f, points.violation)).argsort()  # ties go to the earlier point
        self._rows = rows[place == np.minimum.accumulate(place)]
        self._count = len(self._rows)


def _lower_quartiles(values: Array) -> Array:
    """Return each column's lower quartile of absolute values that are finite and not 0, or 1."""
    sizes = np.abs(values)
    usable = (sizes > 0) & (sizes < np.inf)
    sizes = np.sort(np.where(usable, sizes, np.inf), axis=0)
    quartiles = sizes[(usable.sum(axis=0) + 2) // 4 % len(sizes), np.arange(sizes.shape[1])]
    return np.where(quartiles < np.inf, quartiles, 1.0)


@compiled(allocates=False, fixed_types=True)
def _account(
    points: Array, values: Array, tolerance: Array, prechecks: int, f: Array, violation: Array,
    rows: Array, count: int, used: int, optimum: float, target: float,
) -> tuple[int, int, int, int, bool]:  # fmt: skip
    """Fill `f` and `violation`, and add a row for each improvement.

    Returns the new `used` and `count`, the failed and skipped points, and whether one reached the
    target.
    """
    _rate(values, tolerance, prechecks, f, violation)
    n, failed, skipped = points.shape[1], 0, 0
    for i in range(len(points)):
        used += 1
        if f[i] == np.inf:
            unchecked = _precheck_violation(values, tolerance, prechecks, i) > 0.0
            failed, skipped = failed + (not unchecked), skipped + unchecked
        if count == 0 or better(f[i], violation[i], rows[count - 1, 1], rows[count - 1, 2]):
            rows[count, 0], rows[count, 1], rows[count, 2] = used, f[i], violation[i]
            for j in range(n):
                rows[count, 3 + j] = points[i, j]
            for j in range(values.shape[1]):
                rows[count, 3 + n + j] = values[i, j]
            count += 1
            if violation[i] == 0.0 and f[i] - optimum <= target:
                return used, count, failed, skipped, True
    return used, count, failed, skipped, False


@compiled(allocates=False)
def _rate(values: Array, tolerance: Array, prechecks: int, f: Array, violation: Array) -> None:
    """Fill `f` and `violation` from the values.

    A point without an objective ranks behind the rest, and among its kind by its violation.
    """
    first_h, all_finite = values.shape[1] - len(tolerance), _finite(values)
    for i in range(len(values)):
        total = 0.0
        for j in range(1, first_h):
            total += max(0.0, values[i, j])
        for j in range(len(tolerance)):
            total += max(0.0, abs(values[i, first_h + j]) - tolerance[j])
        if all_finite or _finite(values[i]):
            f[i], violation[i] = values[i, 0], total
            continue
        if not _finite(values[i, 1:]):
            total = _precheck_violation(values, tolerance, prechecks, i)
        f[i], violation[i] = np.inf, DEMOTION * total if total > 0.0 else np.inf


@compiled(allocates=False)
def _precheck_violation(values: Array, tolerance: Array, prechecks: int, i: int) -> float:
    first_h, total = values.shape[1] - len(tolerance), 0.0
    for j in range(first_h - prechecks, first_h):
        total += values[i, j] if values[i, j] > 0.0 else 0.0
    return total


@compiled(allocates=False)
def _finite(values: Array) -> bool:
    finite: Any = True
    for value in values.flat:
        finite &= abs(value) < np.inf
    return finite
