"""The evaluator, which is all that an algorithm sees of its problem and its run."""

from collections.abc import Callable, Sequence
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from algorithms.core.run.islands import Island, Step, in_process
from algorithms.core.run.population import Population
from algorithms.core.run.referee import INTERRUPTED, STOP_ITERATION, Earlier, Referee, Stop
from algorithms.core.run.watch import Watch
from problems.problem import BENCHMARK_TOLERANCE, Problem
from problems.types import Array, ValueSource

__all__ = [
    "INTERRUPTED", "STOP_ITERATION", "Algorithm", "Evaluator", "Host", "Stop", "View", "referee_of",
]  # fmt: skip

Algorithm: TypeAlias = Callable[..., object]
Host: TypeAlias = Callable[["Evaluator", Sequence[Island]], Step]


class Evaluator:
    """Evaluates points for an algorithm, which gets it as its first argument, `evaluate`.

    It clips and snaps each point, counts it, keeps the best and records the trace. At exactly the
    budget or the target it ends the run by raising, so an algorithm can simply loop for ever.
    feasibly makes one for each run. The attributes are the algorithm's own copies, so a change to
    one does not change the run.

    If the problem has an `x0`, that takes the place of the first rows of the first call. So an
    algorithm that goes on from the `x` of the Population that it gets begins there.

    Attributes
    ----------
    lower, upper : ndarray, shape (n,)
        The bounds. They are finite, unless the algorithm's Capabilities have `open_bounds`.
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
        How many points are evaluated at once. It is 1 unless the algorithm's Capabilities have
        `fills_slots`, by which its result may depend on that number.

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
        self._referee = Referee(problem, budget, target, source, host, watch, earlier)
        space = problem.space
        self.noisy, self.parallel = bool(problem.noisy), parallel
        self.lower, self.upper = space.lower.copy(), space.upper.copy()
        self.discrete, self.labelled = space.discrete.copy(), space.labelled.copy()
        self.listed = [values.copy() for values in space.listed]
        self.x0 = self._referee.x0.copy()

    @property
    def budget(self) -> int:
        """How many evaluations the whole run may make."""
        return self._referee.budget

    @property
    def used(self) -> int:
        """How many evaluations the run has made so far."""
        return self._referee.ledger.used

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
        return self._referee.evaluate(points)

    def snap(self, points: Array) -> Array:
        """Return the points as the problem would see them. This costs no evaluation.

        Parameters
        ----------
        points : ndarray, shape (k, n)
            They are not changed.

        Returns
        -------
        ndarray, shape (k, n)
            Inside the bounds, with each discrete variable at its nearest value.
        """
        return self._referee.snap(points)

    def best(self) -> Population:
        """Return a copy of the run's best point so far. This costs no evaluation.

        Returns
        -------
        Population
            One row, snapped, or none before the first evaluation. The best point has the least
            violation, and then the least f.
        """
        return self._referee.ledger.best()

    def earlier(self) -> Population:
        """Return the simulations that were given as `start`. They are free, and never the result.

        Call it after the first evaluation, which shows how many constraints there are.

        Returns
        -------
        Population
            It has no rows if there are none. A value that the table lacks is NaN.
        """
        ledger, earlier = self._referee.ledger, self._referee.earlier
        return ledger.rated(*earlier(ledger)) if earlier else ledger.best()[:0]

    def settle(self, islands: Sequence[Island]) -> Step:
        """Place an algorithm's islands, in this process or in one actor each.

        Actors are used on the Ray engine, if the algorithm's Capabilities have `islands` or its
        YAML has `_islands_: true`. The result is the same either way: that of stepping the islands
        one after the other.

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
        referee = self._referee
        if not self.used and len(referee.x0):
            self(referee.x0)
        if not self.used:  # islands that run at once cannot wait for a first batch to set the bands
            referee.ledger.presumed_band = BENCHMARK_TOLERANCE
        return referee.without_pauses(referee.host(self, islands))


class View(Evaluator):
    """Stands in for an evaluator, so that other code can watch or change each call.

    call: takes the place of a call of `evaluate`, and passes the points on to it to be counted.
    shown: turns points of `evaluate` into the view's, if it has other coordinates. Whoever makes
        such a view also gives it `snap`, and sets its `lower`, `upper` and `listed`.

    It has its own copies of the attributes, as they are when it is made.
    """

    def __init__(
        self,
        evaluate: Evaluator,
        call: Callable[[ArrayLike], Population] | None = None,
        shown: Callable[[Array], Array] = np.copy,
        snap: Callable[[Array], Array] | None = None,
    ) -> None:
        self._referee, self._inner, self._shown = referee_of(evaluate), evaluate, shown
        self._call, self._snap = call or evaluate, snap or evaluate.snap
        self.noisy, self.parallel = evaluate.noisy, evaluate.parallel
        self.lower, self.upper = evaluate.lower.copy(), evaluate.upper.copy()
        self.discrete, self.labelled = evaluate.discrete.copy(), evaluate.labelled.copy()
        self.listed = [values.copy() for values in evaluate.listed]
        self.x0 = shown(evaluate.x0)

    def __call__(self, points: ArrayLike) -> Population:
        return self._call(points)

    def snap(self, points: Array) -> Array:
        return self._snap(points)

    def best(self) -> Population:
        return self._translated(self._inner.best())

    def earlier(self) -> Population:
        return self._translated(self._inner.earlier())

    def _translated(self, points: Population) -> Population:
        points.x = self._shown(points.x)
        return points


def referee_of(evaluate: Evaluator) -> Referee:
    """Internal: return the referee behind an evaluator, which can evaluate without counting.

    It is for the code around a run, and for the few things that `de`, `hybrid` and `surrogate`
    need beyond the public names. Its points are the problem's own, never those of a View.
    """
    return evaluate._referee  # noqa: SLF001
