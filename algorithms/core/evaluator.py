"""The evaluator: an algorithm's only view of a problem, and the owner of a run's correctness."""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from numpy import array, empty  # `np.` is a slow look-up, and this is the hot path
from numpy.typing import ArrayLike

from algorithms.core.islands import Island, Step, in_process
from algorithms.core.population import Population, better
from algorithms.core.trace import thin
from problems.jit import compiled
from problems.problem import EQUALITY_TOLERANCE, Problem
from problems.types import Array, ValueSource

Algorithm: TypeAlias = Callable[..., object]
Host: TypeAlias = Callable[["Evaluator", Sequence[Island]], Step]


class Stop(BaseException):
    """The run is over. Not an Exception, so that `except Exception` cannot swallow it."""


@dataclass(frozen=True)
class Outcome:
    """The best point of a run by the feasibility rules, and how the run got there."""

    x: Array
    objective: float
    violation: float
    g: Array
    h: Array
    evaluations: int
    failed_evaluations: int  # points with a NaN or infinite value
    trace: Array


class Evaluator:
    """An algorithm's only view of a problem: the first argument that it gets, named `evaluate`.

    It clips and snaps each point, counts it, keeps the best and records the trace. At exactly the
    budget or the target it ends the run by raising, so an algorithm can simply loop for ever.
    feasibly makes one for each run.

    Attributes
    ----------
    lower, upper : ndarray, shape (n,)
        The bounds.
    discrete : ndarray of bool, shape (n,)
        Which variables are integer, stepped or listed.
    listed : list of ndarray
        For each variable, its values if it is stepped or listed, and else an empty array.

    Examples
    --------
    >>> def random_search(evaluate, rng):
    ...     while True:
    ...         evaluate(feasibly.uniform(rng, 10, evaluate.lower, evaluate.upper))
    >>> feasibly.minimize(feasibly.get("g08"), algorithm=random_search, budget=25).nfev
    25
    """

    def __init__(
        self,
        problem: Problem,
        budget: int,
        target: float | None = None,
        source: ValueSource | None = None,
        host: Host = in_process,
    ) -> None:
        self._space = space = problem.space
        self.lower, self.upper = problem.lower, problem.upper
        self.discrete = space.discrete.copy()
        self.listed = [values.copy() for values in space.listed]
        self._budget, self._used, self._failed = budget, 0, 0
        self._source, self._host = source or problem.value_source(), host
        self._optimum = None if problem.best_known is None else float(problem.best_known)
        self._target = -math.inf if target is None else float(target)
        # A function of one point is not called past the target. A compiled or batch function
        # finishes its batch, and the points after the target are not counted.
        self._singly = target is not None and not (problem.compile or problem.batch)
        self._over = False
        self._inequalities = 0
        self._best = np.empty(0)  # [x..., f, g..., h...]
        self._trace, self._traced = np.empty((1024, 3)), 0

    @property
    def budget(self) -> int:
        """The evaluations of the whole run."""
        return self._budget

    @property
    def used(self) -> int:
        """The evaluations so far."""
        return self._used

    def __call__(self, points: ArrayLike) -> Population:
        """Evaluate points. Each counts against the budget.

        Parameters
        ----------
        points : array_like, shape (k, n) or (n,)
            They are copied, and clipped to the bounds.

        Returns
        -------
        Population
            One row a point.
        """
        if self._over:
            raise Stop
        x, space = array(points, float, order="C", ndmin=2), self._space
        if x.ndim != 2 or not _clip(x, space.lower, space.upper):
            raise ValueError(
                f"evaluate takes one or more points, of shape (k, {len(self.lower)}), not {x.shape}"
            )
        if self._singly and len(x) > 1:
            first, *rest = map(self, x)
            return sum(rest, first)
        snapped = x if space.continuous else space.snap(x)
        if self._used + len(x) > self._budget:
            snapped = snapped[: self._budget - self._used]
        values, inequalities = self._source(snapped)
        f, violation = self.record(snapped, values, inequalities)
        return Population(x, f, violation, values, inequalities)

    def snap(self, points: Array) -> Array:
        """The points as the problem would see them. This costs no evaluation.

        Parameters
        ----------
        points : ndarray, shape (k, n)
            They are not changed.

        Returns
        -------
        ndarray, shape (k, n)
            Inside the bounds, with each discrete variable at its nearest value.
        """
        x = np.minimum(np.maximum(points, self._space.lower), self._space.upper)
        return self._space.snap(np.ascontiguousarray(x))

    def settle(self, islands: Sequence[Island]) -> Step:
        """Place the islands of an island model, in this process or in one actor each.

        Actors are used on the Ray engine, if the algorithm's YAML has `_islands_: true`. The
        result is the same either way: that of stepping the islands one after the other.

        Parameters
        ----------
        islands : sequence
            Picklable objects, each with a generator of its own and a method
            `step(evaluate, message)` that returns a reply. They must share nothing else.

        Returns
        -------
        callable
            `step(costs, messages)` steps every island once, and returns the list of replies.
            Island i gets `messages[i]`, and must evaluate exactly `costs[i]` points.
        """
        return self._host(self, islands)

    def record(self, points: Array, values: Array, inequalities: int) -> tuple[Array, Array]:
        """Internal: count points that were evaluated, in order, and return their f and violation.

        Raises Stop if they end the run.
        """
        count = len(points)
        if not self._used:
            self._best = np.empty(points.shape[1] + values.shape[1])
            self._inequalities = inequalities
        if self._traced + count > len(self._trace):
            kept = thin(self._trace[: self._traced], self._optimum)
            self._trace = np.concatenate([kept, np.empty((1024 + count, 3))])
            self._traced = len(kept)
        f, violation = empty(count), empty(count)
        self._used, self._traced, failed, reached = _account(
            points, values, inequalities, f, violation,
            self._best, self._trace, self._traced, self._used, self._optimum or 0.0, self._target,
        )  # fmt: skip
        self._failed += failed
        if reached or self._used >= self._budget:
            self._over = True
            raise Stop
        return f, violation

    def outcome(self) -> Outcome:
        """Internal: the run so far."""
        if not self._used:
            raise ValueError("the algorithm returned without evaluating a point")
        n, m = len(self.lower), self._inequalities
        x, (f,), g, h = np.split(self._best, [n, n + 1, n + 1 + m])
        trace = thin(self._trace[: self._traced], self._optimum).copy()
        return Outcome(x, float(f), float(trace[-1, 2]), g, h, self._used, self._failed, trace)


def solve(
    algorithm: Algorithm,
    parameters: dict[str, Any],
    problem: Problem,
    budget: int,
    seed: int | np.random.Generator | None,
    target: float | None = None,
    source: ValueSource | None = None,
    host: Host = in_process,
) -> Outcome:
    """One run. With a `target`, it ends at the first feasible f that close to the best known."""
    evaluate = Evaluator(problem, budget, target, source, host)
    with suppress(Stop):
        algorithm(evaluate, np.random.default_rng(seed), **parameters)
    return evaluate.outcome()


@compiled(allocates=False, fixed_types=True)
def _clip(x: Array, lower: Array, upper: Array) -> bool:
    """Clip in place. Returns whether `x` holds any points, and of the right length."""
    if not len(x) or x.shape[1] != len(lower):
        return False
    for i in range(len(x)):
        for j in range(len(lower)):
            value = x[i, j] if x[i, j] >= lower[j] else lower[j]  # a NaN goes to the lower bound
            x[i, j] = upper[j] if value > upper[j] else value
    return True


@compiled(allocates=False, fixed_types=True)
def _account(
    points: Array,
    values: Array,
    inequalities: int,
    f: Array,
    violation: Array,
    best: Array,
    trace: Array,
    traced: int,
    used: int,
    optimum: float,
    target: float,
) -> tuple[int, int, int, bool]:
    """Fill `f` and `violation`, and put each improvement in `best` and `trace`.

    Returns the new `used` and `traced`, the failed points, and whether the target was reached.
    """
    n, width = points.shape[1], values.shape[1]
    failed, all_finite = 0, _finite(values)
    for i in range(len(points)):
        total = 0.0
        for j in range(inequalities):
            total += max(0.0, values[i, 1 + j])
        for j in range(1 + inequalities, width):
            total += max(0.0, abs(values[i, j]) - EQUALITY_TOLERANCE)
        if all_finite or _finite(values[i : i + 1]):
            f[i], violation[i] = values[i, 0], total
        else:
            f[i], violation[i] = np.inf, np.inf
            failed += 1
        used += 1
        if traced == 0 or better(f[i], violation[i], trace[traced - 1, 1], trace[traced - 1, 2]):
            trace[traced, 0], trace[traced, 1], trace[traced, 2] = used, f[i], violation[i]
            traced += 1
            for j in range(n):
                best[j] = points[i, j]
            for j in range(width):
                best[n + j] = values[i, j]
            if violation[i] == 0.0 and f[i] - optimum <= target:
                return used, traced, failed, True
    return used, traced, failed, False


@compiled(allocates=False)
def _finite(values: Array) -> bool:
    finite: Any = True
    for value in values.flat:
        finite &= abs(value) < np.inf
    return finite
