"""`Optimizer`: ask and tell, for evaluations that feasibly cannot launch."""

import contextlib
import dataclasses
import json
import math
import os
import weakref
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence, Sized
from functools import partial
from itertools import chain, islice
from typing import TYPE_CHECKING, Any

import numpy as np

from algorithms.core.evaluator import Algorithm, Evaluator
from algorithms.core.outcome import Outcome, outcome
from algorithms.core.parameters import Count
from algorithms.core.solving import solve
from problems import Problem, ProblemError, Real
from problems.adapters.common import box
from problems.model import Evaluation, Fault
from problems.problem import check_tolerance
from problems.returns import FORMS
from problems.sources import digest
from problems.types import Array
from problems.variables import Variable
from runner.console import counted
from runner.engines.evaluating.memory import Recalled, memory_for
from runner.engines.evaluating.orders import Order
from runner.engines.evaluating.source import ConcurrentSource
from runner.errors import UsageError
from runner.plan.parameters import checked
from runner.single.arguments import (
    Method,
    Seed,
    budget_of,
    folder_of,
    method_of,
    plain,
    seed_of,
    stored_seed,
)
from runner.single.asking import Desk, meant

if TYPE_CHECKING:
    from scipy.optimize import OptimizeResult

    from runner.single.keeping import Keeping

FAILED = Evaluation({}, math.nan, "it was told as failed", Fault.SOLVER)


class Optimizer:
    """A run whose points you evaluate yourself: in a lab, say, or through a queue.

    It asks for the points that `minimize` would evaluate, and comes to the same result.

    Parameters
    ----------
    variables : sequence of Real, Integer or Choice
        One for each element of a point. A (lower, upper) pair is a Real.
    budget : int
        The number of evaluations.
    seed : int or numpy.random.Generator, optional
        By default each Optimizer differs; with `output`, it is 0.
    output : path, optional
        A store, which has each result by the time that `tell` returns. An Optimizer with the same
        arguments, in any later process, goes on from there.
    algorithm, options : optional
        As for `minimize`.
    name : str
        What the store calls the problem. Optimizers with one `output`, name and list of variables
        share their results, so give another experiment another name.
    x0, tolerance, precheck, maximize, noisy, constraint_names : optional
        As for `Problem`.

    Raises
    ------
    ProblemError, UsageError
        If an argument is wrong.

    Examples
    --------
    >>> search = feasibly.Optimizer([feasibly.Real(0, 4, "dose")], budget=30, seed=0)
    >>> while not search.done:
    ...     points = search.ask()
    ...     search.tell(points, [((dose - 3) ** 2, [dose - 2]) for (dose,) in points])
    >>> search.result.x.round(4), search.result.nfev
    (array([2.]), 30)
    """

    def __init__(
        self,
        variables: Sequence[Variable],
        budget: int = 100,
        seed: int | np.random.Generator | None = None,
        output: str | os.PathLike[str] | None = None,
        *,
        algorithm: str | Algorithm = "hybrid",
        options: Mapping[str, Any] | None = None,
        name: str = "experiment",
        x0: Any = None,
        tolerance: Any = None,
        precheck: Callable[..., Any] | None = None,
        maximize: bool = False,
        noisy: bool = False,
        constraint_names: Sequence[str] = (),
    ) -> None:
        if isinstance(variables, Iterable) and not any(isinstance(v, Variable) for v in variables):
            variables = box(variables)
        problem = Problem(
            _by_hand, variables, x0=x0, tolerance=tolerance, precheck=precheck, maximize=maximize,
            noisy=noisy, constraint_names=constraint_names,
        )  # fmt: skip
        budget, seed = budget_of(budget, problem), seed_of(seed)
        method, keeping = method_of(algorithm, options, problem, budget), None
        if output is not None:
            from runner.single.keeping import Keeping, run_of  # pyarrow is slow to import

            seed = stored_seed(seed)
            key = digest({"told": str(name), "variables": json.dumps(problem.names)})
            run = run_of(method.component(), problem, str(name), key, budget, seed)
            keeping = Keeping(folder_of(output), run, problem, retry=False)
        self._problem, self._budget, self._keeping = problem, budget, keeping
        self._run = _Run(problem, keeping)
        weakref.finalize(self, self._run.desk.abandon).atexit = False
        self._run.desk.start(partial(self._run.perform, method, budget, seed))

    @property
    def done(self) -> bool:
        """Whether the run is over, so that there is nothing more to ask."""
        self._run.desk.wait()
        return self._run.desk.over

    @property
    def result(self) -> "OptimizeResult | None":
        """As from `minimize`. Until the run is done, the best so far; None before any result."""
        from runner.single.results import result_of  # SciPy is slow to import

        self._run.desk.wait()
        found = self._run.outcome or self._run.so_far()
        result = found and result_of(self._problem, found)
        if result and not self.done:
            result.message += f" The run is not over: it has a budget of {self._budget:,}."
        return result

    def ask(self, most: int | None = None) -> np.ndarray:
        """The points that are waiting for a result. Asking again gives the same, less those told.

        Parameters
        ----------
        most : int, optional
            Give only the first so many.

        Returns
        -------
        ndarray, shape (k, n)
            One row a point, in which a label is itself. Once the run is done, k is 0.
        """
        self._run.desk.wait()
        orders = list(self._run.desk.waiting)[
            : most if most is None else checked("most", Count, plain(most))
        ]
        points = np.array([order.point for order in orders]).reshape(-1, len(self._problem.names))
        return self._problem.space.design(points)

    def tell(self, points: Any, results: Any) -> None:
        """Give the results of some or all of the points that were asked for, in any order.

        Parameters
        ----------
        points : array_like, shape (k, n) or (n,)
            As `ask` gave them.
        results : sequence
            For each point what a Problem's function would return: `f`, or `f, [g...]`, or
            `f, [g...], [h...]`. None or NaN is a failed evaluation. A point of shape (n,) takes
            its result alone.

        Raises
        ------
        ProblemError, UsageError
            If a point was not asked for, or a result has the wrong form. Nothing is then taken.
        """
        self._run.desk.wait()
        problem, waiting = self._problem, list(self._run.desk.waiting)
        told: dict[Order, Evaluation] = {}
        for design, result in _pairs(points, results):
            point, evaluation = problem.space.point(design, problem.names), _read(result)
            if order := meant(point, [order for order in waiting if order not in told], problem):
                told[order] = evaluation
            elif not self._run.has(point, evaluation):
                raise UsageError(
                    f"{np.asarray(design).tolist()} is not waiting for a result: it was not asked "
                    "for, or was told another one. Tell the points that ask() gives"
                )
        self._run.check(told.values())
        for order, evaluation in told.items():
            order.evaluation = evaluation
        if told:
            self._run.desk.hand_in(list(told))
        if self._keeping:
            self._keeping.flush()


class _Run:
    """All that the run's thread holds. The Optimizer is not among it, so that it can be dropped."""

    def __init__(self, problem: Problem, keeping: "Keeping | None") -> None:
        self.desk, self._problem, self._keeping = Desk(), problem, keeping
        self.outcome: Outcome | None = None

    def perform(self, method: Method, budget: int, seed: Seed) -> None:
        problem = self._problem
        with contextlib.ExitStack() as stack:
            if self._keeping:
                source = stack.enter_context(self._keeping.source(self.desk))
            else:
                model = problem.model()
                memory = memory_for(problem, model, {}, Recalled())
                source = ConcurrentSource(problem, model, memory, None, self.desk)
            assert isinstance(source, ConcurrentSource)
            self._source, source.delivered = source, []
            found = solve(method.function, method.parameters, problem, budget, seed, source=source)
        if self._keeping:
            self._keeping.add(found, 0.0)
        self.outcome = found

    def known(self) -> list[Order]:
        """Those with outputs first."""
        orders = [*(self._source.delivered or ()), *self._source.ahead()]
        return sorted(orders, key=lambda order: not (order.evaluation and order.evaluation.outputs))

    def has(self, point: Array, evaluation: Evaluation) -> bool:
        """Whether just this was told before, as a script may do again after a restart."""
        same = [
            o
            for o in self.known()
            if o.evaluation and repr(dict(o.evaluation.outputs)) == repr(evaluation.outputs)
        ]
        return meant(point, same, self._problem) is not None

    def check(self, told: Iterable[Evaluation]) -> None:
        """Refuse here what would end the run, and would be stored to end it again."""
        orders = chain(self._source.delivered or (), self._source.ahead())
        earlier = (o.evaluation for o in orders if o.evaluation and o.evaluation.outputs)
        if given := [*islice(earlier, 1), *(e for e in told if e.outputs)]:
            rows, m = self._problem.model().values(np.empty(0), given)
            check_tolerance(self._problem.tolerance, rows.shape[1] - 1 - m)

    def so_far(self) -> Outcome | None:
        orders = self.known()
        evaluations = [o.evaluation for o in orders if o.evaluation and o.evaluation.outputs]
        if not evaluations:
            return None
        points = np.array([order.point for order in orders])
        rows, m = self._problem.model().values(points, evaluations)
        rows = np.vstack([rows, np.full((len(orders) - len(rows), rows.shape[1]), np.nan)])
        problem = dataclasses.replace(self._problem, x0=None)
        evaluate = Evaluator(problem, len(orders) + 1, source=lambda _: (rows, m))
        evaluate(points)
        return dataclasses.replace(outcome(problem, evaluate), improving=False)


def _by_hand(x: Array) -> None:
    raise ProblemError("an Optimizer's points are evaluated by whoever asks for them")


def _pairs(points: Any, results: Any) -> Iterator[tuple[Any, Any]]:
    table = np.array(points, dtype=object)
    if table.ndim == 1 and len(table):
        return iter([(table, results)])
    count = len(results) if isinstance(results, Sized) else None
    if table.ndim > 2 or count != len(table):
        raise UsageError(
            f"tell takes rows of points and a list with a result for each, but got points of "
            f"shape {table.shape} and {'no list' if count is None else counted(count, 'result')}"
        )
    return zip(table, results, strict=True)


def _read(result: Any) -> Evaluation:
    if result is None:
        return FAILED
    if isinstance(result, Mapping):
        raise ProblemError(f"a result is {result!r}; expected {FORMS}")
    model = Problem(lambda _: result, [Real(0, 0)]).model()
    try:
        (evaluation,) = model.run(np.zeros((1, 1)))
    except ProblemError as error:
        raise ProblemError(f"in the result {result!r}, {error}. A result is {FORMS}") from None
    if list(evaluation.outputs) == ["f"] and evaluation.error:
        return FAILED
    return evaluation._replace(seconds=math.nan)
