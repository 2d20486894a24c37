"""`Optimizer`: ask and tell, for evaluations that feasibly cannot launch."""

import os
import weakref
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from algorithms.core.run.evaluator import Algorithm
from algorithms.core.run.parameters import Count
from problems import Problem, ProblemError
from problems.adapters.common import box
from problems.identity import models
from problems.types import Array
from problems.variables import Variable
from runner.plan.cases.annotations import checked, plain
from runner.single.arguments import budget_of, folder_of, seed_of, setting
from runner.single.desk import WaitingRun
from runner.single.messages import warn_caller
from runner.single.single_run import Request, SingleRun
from runner.single.told_results import matched

if TYPE_CHECKING:
    from pandas import DataFrame
    from scipy.optimize import OptimizeResult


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
    parallel : int
        How many points you can evaluate at once. `hybrid` and `surrogate` then ask for so many a
        round. An algorithm with a population asks for a generation in any case.
    start : path or pandas.DataFrame, optional
        Earlier results, as for `minimize`. The best one is asked for once more, unless `output`
        has it.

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
        parallel: int = 1,
        start: "str | os.PathLike[str] | DataFrame | None" = None,
    ) -> None:
        if isinstance(variables, Iterable) and not any(isinstance(v, Variable) for v in variables):
            variables = box(variables)
        problem = Problem(
            _by_hand, variables, x0=x0, tolerance=tolerance, precheck=precheck, maximize=maximize,
            noisy=noisy, constraint_names=constraint_names,
        )  # fmt: skip
        request = Request(
            str(name), problem, algorithm, options or {}, budget_of(budget),
            seed_of(seed, stored=output is not None), setting("parallel", parallel),
            folder_of(output), start, model=models.of_told(str(name), problem.names),
        )  # fmt: skip
        single = SingleRun(request)
        if stored := single.open_store(retry=False):
            stored.resume_from_earlier_release(finished_too=True)
        self._problem, self._budget, self._stored = problem, single.run.case.budget, stored
        self._run = WaitingRun(single)
        weakref.finalize(self, self._run.desk.abandon).atexit = False
        self._run.desk.start(self._run.perform)
        self._alerted = 0
        self._pass_on_alerts()

    @property
    def done(self) -> bool:
        """Whether the run is over, so that there is nothing more to ask."""
        self._run.desk.wait()
        return self._run.desk.over

    @property
    def result(self) -> "OptimizeResult | None":
        """The result, as from `minimize`. Before the end it is the best so far, or else None."""
        from runner.single.results import result_of  # SciPy is slow to import

        self._run.desk.wait()
        found = self._run.solved or self._run.so_far()
        result = result_of(self._problem, found) if found else None
        if result and not self.done:
            result.message += f" The run is not over: it has a budget of {self._budget:,}."
        return result

    def ask(self, most: int | None = None) -> np.ndarray:
        """Return the points that wait for a result. Asking again gives the same, less those told.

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
        most = None if most is None else checked("most", Count, plain(most))
        orders = list(self._run.desk.waiting)[:most]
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
        told = matched(
            points, results, self._problem, list(self._run.desk.waiting), self._run.known
        )
        self._run.check(told.values())
        for order, evaluation in told.items():
            order.evaluation = evaluation
        if told:
            self._run.desk.hand_in(list(told))
        if self._stored:
            self._stored.local.flush()
        self._pass_on_alerts()

    def _pass_on_alerts(self) -> None:
        new, self._alerted = self._run.alerts[self._alerted :], len(self._run.alerts)
        for alert in new:
            warn_caller(alert)


def _by_hand(x: Array) -> None:
    raise ProblemError("an Optimizer's points are evaluated by whoever asks for them")
