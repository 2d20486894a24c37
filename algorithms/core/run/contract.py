"""What every algorithm must do, as checks that `feasibly check algorithm=NAME` runs on any.

Each check runs the algorithm on a small, awkward problem and watches the points that the problem
receives. It raises AssertionError with the cause and the fix; the algorithm's own errors pass up.
"""

import copy
import math
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import Future, wait
from contextlib import suppress
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from algorithms.core.run.evaluator import Algorithm, Evaluator, Host, View, referee_of
from algorithms.core.run.islands import Island, Step, in_process
from algorithms.core.run.outcome import Outcome, outcome
from algorithms.core.run.population import Population
from algorithms.core.run.referee import Stop
from problems import Choice, Integer, Problem, Real
from problems.jit.clock import compile_clock
from problems.problem import BENCHMARK_TOLERANCE
from problems.types import Array, Returned
from problems.variables import Variable

Parameters: TypeAlias = dict[str, Any]
Check: TypeAlias = Callable[[Algorithm, Parameters], None]

CHECKS: dict[str, Check] = {}

BUDGET = 1009  # a prime, so that it ends inside a generation
PATIENCE = 30.0  # seconds without an evaluation, compiling aside, after which a run is stuck
_BOX = (Real(-2, 3), Real(0.5, 4), Real(-1, 1))


def _check(name: str) -> Callable[[Check], Check]:
    return lambda function: CHECKS.setdefault(name, function)


def _bowl(x: Array) -> Array:
    return ((x - 1) ** 2).sum(1)


def _constrained(x: Array) -> Returned:
    return _bowl(x), x[:, :2] - [0.5, 3], x.sum(1, keepdims=True) - 2


@_check("uses exactly the budget")
def _exact_budget(algorithm: Algorithm, parameters: Parameters) -> None:
    _run(algorithm, parameters, budget=3 * BUDGET)


@_check("takes a budget smaller than its population")
def _small_budget(algorithm: Algorithm, parameters: Parameters) -> None:
    for budget in (1, 2, 7):
        _run(algorithm, parameters, budget=budget)


@_check("stays inside the bounds")
def _bounds(algorithm: Algorithm, parameters: Parameters) -> None:
    def downhill(x: Array) -> Returned:  # towards a corner, and on beyond it
        return x @ [1, -1e6, 1e-6], x[:, :1]

    _run(algorithm, parameters, downhill, [Real(-7, -3), Real(1e-6, 3e-6), Real(-1e6, 1e6)])


@_check("gives the same result for the same seed")
def _repeatable(algorithm: Algorithm, parameters: Parameters) -> None:
    _require(
        np.array_equal(_run(algorithm, parameters)[1], _run(algorithm, parameters)[1]),
        "two runs with one seed evaluated different points. Draw every random number from `rng`, "
        "not from np.random or random, and keep no state from one run to the next",
    )


@_check("survives regions of NaN and infinity")
def _undefined(algorithm: Algorithm, parameters: Parameters) -> None:
    def holes(x: Array) -> Returned:
        f = np.select([x[:, 0] > 0.9, x[:, 0] < -1.5], [np.nan, -np.inf], _bowl(x))
        return f, np.select([x[:, 1:2] > 3.5, x[:, 2:] < -0.8], [np.inf, np.nan], x[:, 1:2] - 3)

    found, _ = _run(algorithm, parameters, holes)
    _require(
        math.isfinite(found.objective),
        "it found no point with finite values, though a third of the box has them. "
        "A point with a NaN has f = inf: move away from it",
    )
    _run(algorithm, parameters, lambda x: (_bowl(x) * np.nan, x))


@_check("takes equal lower and upper bounds")
def _fixed(algorithm: Algorithm, parameters: Parameters) -> None:
    _run(algorithm, parameters, variables=[Real(-2, 3), Real(1.5, 1.5), Integer(0, 0)])
    _run(algorithm, parameters, variables=[Real(0.3, 0.3), Choice([2])])


@_check("goes on where no point is feasible")
def _infeasible(algorithm: Algorithm, parameters: Parameters) -> None:
    _run(algorithm, parameters, lambda x: (_bowl(x), x**2 + 1, x[:, :1] - 9))
    _run(algorithm, parameters, lambda x: (np.zeros(len(x)), np.ones_like(x)))  # and all is flat


@_check("takes integer, stepped and listed variables")
def _discrete(algorithm: Algorithm, parameters: Parameters) -> None:
    variables: list[Variable] = [Integer(-3, 4), Real(0.1, 2, step=0.3), Choice([-1, 0.25, 7])]
    _run(algorithm, parameters, variables=variables)
    _run(algorithm, parameters, variables=[*variables, Real(-1, 1)])


@_check("takes a problem with no constraints")
def _unconstrained(algorithm: Algorithm, parameters: Parameters) -> None:
    _run(algorithm, parameters, _bowl)
    _run(algorithm, parameters, _bowl, [Real(-2, 3)])


@_check("keeps its islands, if it has any, apart")
def _islands(algorithm: Algorithm, parameters: Parameters) -> None:
    here, apart = (_run(algorithm, parameters, host=host)[1] for host in (in_process, _apart))
    _require(
        np.array_equal(here, apart) or not np.array_equal(here, _run(algorithm, parameters)[1]),
        "it evaluated other points once its islands were copies, as they are in other processes. "
        "Give each island its own generator, and share nothing but messages and replies",
    )


def _apart(evaluate: Evaluator, islands: Sequence[Island]) -> Step:
    """Host islands as other processes would: all that goes to or from them is a copy."""
    import cloudpickle

    def sent(thing: Any) -> Any:
        return cloudpickle.loads(cloudpickle.dumps(thing))

    homes = [sent(island) for island in islands]

    def step(costs: Sequence[int], messages: Sequence[Any]) -> list[Any]:
        replies = []
        for home, cost, message in zip(homes, costs, messages, strict=True):
            before = evaluate.used
            replies.append(sent(home.step(evaluate, sent(message))))
            used = evaluate.used - before
            _require(used == cost, f"an island evaluated {used} points, but its cost was {cost}")
        return replies

    return step


def _run(
    algorithm: Algorithm,
    parameters: Parameters,
    function: Callable[[Array], Returned] = _constrained,
    variables: Sequence[Variable] = _BOX,
    budget: int = BUDGET,
    host: Host = in_process,
) -> tuple[Outcome, Array]:
    """Make one run, and check what must hold of every run. Returns its outcome and its points."""
    batches = [np.empty((0, len(variables)))]

    def recorded(x: Array) -> Returned:
        batches.append(x.copy())
        return function(x)

    problem = Problem(recorded, variables, batch=True, tolerance=BENCHMARK_TOLERANCE)
    evaluate = Evaluator(problem, budget, host=host)
    _Supervisor(evaluate).run(algorithm, copy.deepcopy(parameters))
    points = np.concatenate(batches)
    only_one = all(variable.lower == variable.upper for variable in variables)
    _require(
        len(points) == budget or (only_one and len(points) > 0),  # then it may as well return
        f"it returned after {len(points)} of {budget} evaluations. Loop for ever, and start again "
        "once converged: `evaluate` ends the run at the budget",
    )
    for column, variable in zip(points.T, variables, strict=True):
        allowed = (variable.lower <= column) & (column <= variable.upper)
        if isinstance(variable, Integer):
            allowed &= column % 1 == 0
        elif variable.values:
            allowed &= np.isin(column, variable.values)
        _require(allowed.all(), f"the problem got {column[allowed.argmin()]} for {variable}")
    return outcome(problem, evaluate), points


class _Supervisor:
    """Runs an algorithm, and fails it for what a real run lets pass: a NaN, or an endless loop."""

    def __init__(self, evaluate: Evaluator) -> None:
        self._evaluate = evaluate
        self._ended: Future[None] = Future()
        self._late_calls = 0

    def _call(self, points: ArrayLike) -> Population:
        if over := referee_of(self._evaluate).over:
            self._late_calls += 1
        if self._late_calls > 100:
            self._abandon(
                "it goes on after the budget is spent. `evaluate` ends a run by raising: "
                "write `except Exception`, never a bare `except` or `except BaseException`"
            )
        if not over and np.isnan(np.asarray(points, float)).any():
            self._abandon(
                f"it proposed a point with a NaN after {self._evaluate.used} evaluations. Look "
                "for a division by a range or a spread that is zero, or for inf - inf"
            )
        return self._evaluate(points)

    def run(self, algorithm: Algorithm, parameters: Parameters) -> None:
        """Run the algorithm in a thread, which can be left behind if it never comes back."""
        evaluate = View(self._evaluate, self._call)

        def work() -> None:
            try:
                with suppress(Stop):
                    algorithm(evaluate, np.random.default_rng(0), **parameters)
                self._ended.set_result(None)
            except BaseException as error:
                self._ended.set_exception(error)

        threading.Thread(target=work, daemon=True).start()
        while not self._ended.done():
            progress = evaluate.used, compile_clock.seconds
            _require(
                bool(wait([self._ended], PATIENCE).done)
                or progress != (evaluate.used, compile_clock.seconds),
                f"it evaluated nothing for {PATIENCE:g} s, after {evaluate.used} evaluations. "
                "Look for a loop that waits for a new, a feasible or a finite point",
            )
        self._ended.result()

    def _abandon(self, why: str) -> None:
        """Fail the run and park its thread, since the algorithm may swallow any exception."""
        self._ended.set_exception(AssertionError(why))
        threading.Event().wait()


def _require(holds: bool | np.bool_, why: str) -> None:
    if not holds:
        raise AssertionError(why)
