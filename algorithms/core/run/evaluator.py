"""The evaluator: an algorithm's only view of a problem, and the owner of a run's correctness."""

from collections.abc import Callable, Sequence
from typing import Any, NoReturn, TypeAlias

import numpy as np
from numpy import array, empty  # `np.` is a slow look-up, and this is the hot path
from numpy.typing import ArrayLike

from algorithms.core.run.islands import Island, Step, in_process
from algorithms.core.run.ledger import Ledger, Recommended
from algorithms.core.run.population import Population, joined
from algorithms.core.run.watch import Watch
from problems.calling import finished_rows
from problems.guards import NoValuesYet
from problems.jit import compiled
from problems.problem import BENCHMARK_TOLERANCE, Problem
from problems.types import Array, ValueSource

Algorithm: TypeAlias = Callable[..., object]
Host: TypeAlias = Callable[["Evaluator", Sequence[Island]], Step]
# From a run's ledger, once that shows the constraints: earlier points (k, n), and their values.
Earlier: TypeAlias = Callable[[Ledger], tuple[Array, Array]]

INTERRUPTED = "it was interrupted"
STOP_ITERATION = "the function raised StopIteration"
SPARE_POINTS = 30  # are tried if the function raises at every point of the first call
SPARE_DISTANCE = 1e-6  # of a near one from the first point, as a share of a far one's
FURTHEST = 1e50  # stands in for an open bound, so that every point is finite


class Stop(BaseException):
    """The run is over. Not an Exception, so that `except Exception` cannot swallow it."""


class Evaluator:
    """An algorithm's only view of a problem: the first argument that it gets, named `evaluate`.

    It clips and snaps each point, counts it, keeps the best and records the trace. At exactly the
    budget or the target it ends the run by raising, so an algorithm can simply loop for ever.
    feasibly makes one for each run.

    If the problem has an `x0`, that takes the place of the first rows of the first call. So an
    algorithm that goes on from the `x` of the Population that it gets starts from there.

    Attributes
    ----------
    lower, upper : ndarray, shape (n,)
        The bounds. They are finite, unless the algorithm has the attribute `open_bounds = True`.
    discrete : ndarray of bool, shape (n,)
        Which variables are integer, stepped, listed or labelled.
    labelled : ndarray of bool, shape (n,)
        Which are labels. Their values are places in a list, whose order means nothing.
    listed : list of ndarray
        For each variable, its values if it is stepped or listed, and else an empty array.
    x0 : ndarray, shape (k, n)
        The known designs; k is 0 if there are none.
    noisy : bool
        Whether the problem is marked as giving other values each time.
    parallel : int
        How many points are evaluated at once. It is 1 unless the algorithm has the attribute
        `fills_slots = True`, by which its result may depend on that number.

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
        watch: Watch | None = None,
        parallel: int = 1,
        earlier: Earlier | None = None,
    ) -> None:
        self.noisy, self.parallel, self._earlier = bool(problem.noisy), parallel, earlier
        self.has_earlier = earlier is not None
        self.simulated = getattr(problem.function, "external", False) is True  # by a program
        self._space = space = problem.space
        self.lower, self.upper = problem.lower, problem.upper
        self._least = np.where(space.lower > -np.inf, space.lower, -FURTHEST)
        self._most = np.where(space.upper < np.inf, space.upper, FURTHEST)
        self.discrete, self.labelled = space.discrete.copy(), space.labelled.copy()
        self.listed = [values.copy() for values in space.listed]
        self._starts = problem.x0_points()
        self.x0 = self._starts.copy()
        # Compiled code raises no arithmetic errors, and is fast enough to feel a further call.
        bare = problem.compile and not (problem.precheck or problem.maximize or source)
        source = source or problem.value_source()
        self.guard = problem.guarded(source)
        self._source = source if bare else self.guard
        self._refills = bare and space.continuous  # any other source may keep the points
        self.ledger = Ledger(problem, budget, target, self.guard)
        self.stopped = ""  # why the run ended early
        self.margin = problem.tolerance is None  # whether the result keeps one for rounding
        self._budget, self._host, self._watch = budget, host, watch
        # A function of one point is not called past the target or a time limit. A compiled or
        # batch function finishes its batch, and the points after the target are not counted.
        self._pointwise = not (problem.compile or problem.batch)
        self._singly = target is not None and self._pointwise
        self._over = False
        self._pauses: list[tuple[int, Callable[[], None]]] = []
        self._pausing = False
        self._checkpoint = 0  # a call that ends by this count has nothing else to attend to

    @property
    def budget(self) -> int:
        """The evaluations of the whole run."""
        return self._budget

    @property
    def used(self) -> int:
        """The evaluations so far."""
        return self.ledger.used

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
        x = array(points, float, order="C", ndmin=2)
        if x.ndim != 2 or not _clip(x, self._least, self._most):
            raise ValueError(
                f"evaluate takes one or more points, of shape (k, {len(self.lower)}), not {x.shape}"
            )
        if self.ledger.used + len(x) > self._checkpoint:
            return self._with_checks(x)
        return self._evaluate(x)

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
        x = np.minimum(np.maximum(points, self._least), self._most)
        return self._space.snap(np.ascontiguousarray(x))

    def earlier(self) -> Population:
        """The simulations that were given as `start`. They cost nothing, and are never the result.

        Call it after the first evaluation, which shows how many constraints there are.

        Returns
        -------
        Population
            It has no rows if there are none. A value that the table lacks is NaN.
        """
        ledger = self.ledger
        return ledger.rated(*self._earlier(ledger)) if self._earlier else ledger.best()[:0]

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
        if not self.used and len(self._starts):
            self(self._starts)
        if not self.used:  # islands that run at once cannot wait for a first batch to set the bands
            self.ledger.presumed_band = BENCHMARK_TOLERANCE
        step = self._host(self, islands)

        def uninterrupted(costs: Sequence[int], messages: Sequence[Any]) -> list[Any]:
            # A pause comes between steps, where it is the same wherever the islands live.
            self._pause_before(sum(costs))
            self._pausing = True
            try:
                return step(costs, messages)
            finally:
                self._pausing = False

        return uninterrupted

    def refill(self, points: Population) -> Population:
        """Internal: `self(points.x)`, but it may write into `points` and return that.

        On a compiled problem, making new arrays takes a seventh of a generation of DE.
        """
        x, ledger = points.x, self.ledger
        if ledger.used + len(x) >= self._checkpoint or self._over or not self._refills:
            return self(x)
        _clip(x, self._least, self._most)
        points.values, inequalities = self._source(x)
        if ledger.add(x, points.values, inequalities, points.f, points.violation):
            self._end()
        return points

    def best(self) -> Population:
        """Internal: the best point so far."""
        return self.ledger.best()

    def recommend(self, point: Recommended) -> None:
        """Internal: report this evaluated point, with its estimates, in place of the luckiest."""
        self.ledger.recommended = point

    def pause_at(self, count: int, action: Callable[[], None]) -> None:
        """Internal: call `action`, which may evaluate, before the call that would pass `count`."""
        self._pauses = sorted([*self._pauses, (count, action)], key=lambda pause: pause[0])
        self._checkpoint = 0

    def record(self, points: Array, values: Array, inequalities: int) -> None:
        """Internal: count points that were evaluated elsewhere. Raises Stop if they end the run."""
        self._count(points, values, inequalities)
        self.ledger.close_first_batch()
        self._look()

    def stop_for(self, reason: str) -> None:
        """Internal: end the run early, if there is a reason."""
        if reason:
            self.stopped = reason
            self._end()

    def _evaluate(self, x: Array) -> Population:
        ledger, space = self.ledger, self._space
        snapped = x if space.continuous else space.snap(x)
        if ledger.used + len(x) > self._budget:
            snapped = snapped[: self._budget - ledger.used]
        try:
            values, inequalities = self._source(snapped)
        except (StopIteration, KeyboardInterrupt) as error:
            if done := finished_rows(error):
                self._count(snapped[: len(done[0])], *done)
            if isinstance(error, KeyboardInterrupt) or not ledger.used:
                raise
            self.stop_for(STOP_ITERATION)
        f, violation = empty(len(x)), empty(len(x))
        if ledger.add(snapped, values, inequalities, f, violation) or ledger.used >= self._budget:
            self._end()
        return Population(x, f, violation, values, inequalities, ledger.tolerance)

    def _count(self, points: Array, values: Array, inequalities: int) -> None:
        f, violation = empty((2, len(points)))
        if self.ledger.add(points, values, inequalities, f, violation) or self.used >= self._budget:
            self._end()

    def _end(self) -> NoReturn:
        self._over = True
        raise Stop

    def _with_checks(self, x: Array) -> Population:
        """A call with more to do: the start, a pause, the target, the clock or the callback."""
        ledger, watch = self.ledger, self._watch
        if ledger.used:
            self._pause_before(len(x))
            found = joined(self._in_parts(x))
        else:
            found = self._first_call(x)
        self._checkpoint = self._pauses[0][0] if self._pauses else self._budget
        if watch:
            self.stop_for(watch.call_back(ledger, self._budget))
            self._checkpoint = min(self._checkpoint, ledger.used + watch.stride - 1)
        if self._singly or (watch and watch.callback):
            self._checkpoint = 0
        return found

    def _first_call(self, x: Array) -> Population:
        """x0 goes first, in place of some rows. At least one of the algorithm's own follows."""
        starts, ledger = self._starts, self.ledger
        points = np.concatenate([starts, x[min(len(starts), len(x) - 1) :]])
        self._announce(points)
        first = self._first_values(points)
        self._look()
        points = np.concatenate([points, first.x[len(points) :]])
        values = joined([first, *self._in_parts(points[len(first) :])]).values
        ledger.close_first_batch()
        found = ledger.rated(points, values)
        if len(starts) < len(x):
            return found[: len(x)]
        given = found[: len(starts)]
        return given[np.lexsort((given.f, given.violation))[: len(x)]]

    def _first_values(self, points: Array) -> Population:
        """The first points, up to one that has values. Spare ones follow if all of them fail."""
        space, rng = self._space, np.random.default_rng(0)
        whole = not (self._singly or (self._watch and self._pointwise))
        size = len(points) if whole else 1
        for _ in range(len(points) - size + SPARE_POINTS):
            try:
                return self._evaluate(points[:size])
            except NoValuesYet as error:
                cause = error.__cause__ or error
            if size >= self._budget:
                break
            size += 1
            if size > len(points):
                low = np.where(space.open, np.clip(0, space.lower, space.upper - 1), space.lower)
                spare = low + rng.random(len(low)) * np.where(space.open, 1, space.upper - low)
                # Every other one is next to the first point, which passes any precheck.
                share = np.where(space.discrete | (size % 2 == 0), 1.0, SPARE_DISTANCE)
                points = np.vstack([points, points[0] + share * (spare - points[0])])
        raise cause

    def _in_parts(self, x: Array) -> list[Population]:
        """How the points are split changes no result: only how soon the run can stop."""
        parts, done, watch = list[Population](), 0, self._watch
        self._announce(x)
        while done < len(x):
            size = 1 if self._singly else watch.stride if watch and self._pointwise else len(x)
            parts.append(self._evaluate(x[done : done + size]))
            done += len(parts[-1])
            self._look()
        return parts

    def _announce(self, x: Array) -> None:
        """So that points can be evaluated at once, though they are counted one after the other."""
        if self.guard.lookahead:
            self.guard.expect(self._space.snap(x[: self._budget - self.used]))

    def _look(self) -> None:
        if self._watch:
            self.stop_for(self._watch.look(self.ledger))

    def _pause_before(self, count: int) -> None:
        while (
            self.used
            and self._pauses
            and not self._pausing
            and self.used + count > self._pauses[0][0]
        ):
            self._pausing = True
            try:
                self._pauses.pop(0)[1]()
            finally:
                self._pausing = False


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
