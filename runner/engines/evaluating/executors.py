"""An order for one evaluation, and who carries orders out."""

import time
from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np

from problems.model import Evaluation, Fault, Model
from problems.types import Array
from runner.plan.frozen.cases import Component
from runner.store.declared import Key


@dataclass(eq=False, slots=True)
class PointRequest:
    """It is done once it has an `evaluation`. If the function raised, that tells of the `error`."""

    point: Array
    key: Key
    evaluation: Evaluation | None = None
    error: BaseException | None = None
    reused: bool = False
    together: int = 1  # the points of the batch that raised the error
    crashes: int = 0  # of processes that were evaluating it


class Executor(Protocol):
    def advance(self, queue: deque[PointRequest]) -> list[PointRequest]:
        """Take orders from the front, and return as soon as some are done."""

    def stop(self) -> list[PointRequest]:
        """Drop what is under way. Returns the orders that are done and were not returned yet."""


class Executors(Protocol):
    def of(self, problem: Component, model: Model) -> Executor: ...


class Answer(NamedTuple):
    """For some points: the evaluations of the first ones, and what was raised at the next."""

    evaluations: list[Evaluation]
    error: BaseException | None
    seconds: float  # until the error


def answer(model: Model, points: Array) -> Answer:
    evaluations, start = list[Evaluation](), time.perf_counter()
    try:
        for evaluation in model.run(points):
            evaluations.append(evaluation)
            start = time.perf_counter()
    except (Exception, SystemExit) as error:
        return Answer(evaluations, error, time.perf_counter() - start)
    return Answer(evaluations, None, 0.0)


def settle(
    orders: Sequence[PointRequest], given: Answer, batch: bool, queue: deque[PointRequest]
) -> list[PointRequest]:
    """The orders that an answer completes. Those that it did not reach go back in the queue."""
    done = len(given.evaluations)
    for order, evaluation in zip(orders, given.evaluations, strict=False):
        order.evaluation = evaluation
    if error := given.error:
        struck, cause = orders[done : len(orders) if batch else done + 1], type(error).__name__
        for order in struck:
            order.error, order.together = error, len(struck)
            order.evaluation = Evaluation({}, given.seconds, f"{cause}: {error}", Fault.EXCEPTION)
        done += len(struck)
    queue.extendleft(reversed(orders[done:]))
    return list(orders[:done])


class LocalExecutor:
    """An executor of one."""

    def __init__(self, model: Model) -> None:
        self._model = model

    def advance(self, queue: deque[PointRequest]) -> list[PointRequest]:
        orders = [queue.popleft() for _ in range(len(queue) if self._model.batch else 1)]
        given = answer(self._model, np.array([order.point for order in orders]))
        return settle(orders, given, self._model.batch, queue)

    def stop(self) -> list[PointRequest]:
        return []
