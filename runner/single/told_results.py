"""Reads what an Optimizer is told: which waiting point each one is, and its result."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence, Sized
from typing import Any

import numpy as np

from problems import Problem, ProblemError, Real
from problems.model import Evaluation, Fault
from problems.returns import FORMS
from problems.types import Array
from runner.engines.evaluating.executors import PointRequest
from runner.errors import UsageError
from runner.terminal.phrases import counted

NEAR = 1e-5  # a told point may be off by this share of a variable's size, as after a spreadsheet
FAILED = Evaluation({}, math.nan, "it was told as failed", Fault.SOLVER)


def matched(
    points: Any,
    results: Any,
    problem: Problem,
    waiting: list[PointRequest],
    known: Callable[[], list[PointRequest]],
) -> dict[PointRequest, Evaluation]:
    """Return the waiting points that were told, each with its evaluation.

    A result that was told before may be told again, as a script may do after a restart.
    """
    told: dict[PointRequest, Evaluation] = {}
    for design, result in _pairs(points, results):
        point, evaluation = problem.space.point(design, problem.names), _read(result)
        left = [order for order in waiting if order not in told]
        order = next((order for order in left if (order.point == point).all()), None)
        # A point that is done may lie nearer than any that waits, as beside a difference step.
        order = order or _nearest(point, [*left, *told, *known()], problem)
        if order and order in left:
            told[order] = evaluation
            continue
        earlier = order and (order.evaluation or told[order])
        if not (earlier and repr(dict(earlier.outputs)) == repr(evaluation.outputs)):
            raise UsageError(
                f"{np.asarray(design).tolist()} is not waiting for a result: it was not asked "
                "for, or was told another one. Tell the points that ask() gives"
            )
    return told


def _nearest(point: Array, orders: Sequence[PointRequest], problem: Problem) -> PointRequest | None:
    """Return the first order at this point, or else a near one that is plainly nearest."""
    if not orders:
        return None
    points, space = np.array([order.point for order in orders]), problem.space
    size = np.where(space.open | space.discrete, 0, space.upper - space.lower)
    distance = (abs(points - point) / np.maximum(np.maximum(size, abs(point)), 1e-300)).max(axis=1)
    nearest = int(distance.argmin())
    if not distance[nearest] <= NEAR:
        return None
    rivals = (distance < 2 * distance[nearest]) & (points != points[nearest]).any(axis=1)
    if rivals.any():
        raise UsageError(
            f"{point.tolist()} is about as near to two of the points that were asked for. "
            "Give it with all of its digits"
        )
    return orders[nearest]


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
