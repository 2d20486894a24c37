"""A request to evaluate one point, and the executors that carry requests out."""

import time
from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from problems.model import Evaluation, Fault, Model
from problems.types import Array
from runner.plan.frozen.cases import Component
from runner.store.declared import Key


@dataclass(eq=False, slots=True)
class PointRequest:
    """A point that a run has asked for, and its `evaluation` once that is made.

    If the function raised an `error`, the evaluation is a failure that names it.
    """

    point: Array
    key: Key
    evaluation: Evaluation | None = None
    error: BaseException | None = None
    reused: bool = False
    together: int = 1  # how many points were in the call that raised the error
    crashes: int = 0  # how many processes have died while evaluating it


class Executor(Protocol):
    """Evaluates requested points: in this process, on Ray actors, or by asking the user."""

    def advance(self, queue: deque[PointRequest]) -> list[PointRequest]:
        """Take requests from the front of the queue, and return some as soon as they are done."""

    def stop(self) -> list[PointRequest]:
        """Drop what is under way. Return the requests that are done and were not returned yet."""


class Executors(Protocol):
    """Provides the executor for each problem of a plan."""

    def of(self, problem: Component, model: Model) -> Executor: ...


class LocalExecutor:
    """Evaluates in this process: one point at a time, or the whole queue for a batch model."""

    def __init__(self, model: Model) -> None:
        self._model = model

    def advance(self, queue: deque[PointRequest]) -> list[PointRequest]:
        requests = [queue.popleft() for _ in range(len(queue) if self._model.batch else 1)]
        points = np.array([request.point for request in requests])
        return complete(requests, *evaluate(self._model, points), queue)

    def stop(self) -> list[PointRequest]:
        return []


def evaluate(model: Model, points: Array) -> tuple[list[Evaluation], BaseException | None]:
    """Evaluate points until the function raises. Return the evaluations so far, and the error.

    The point that raised it gets a failure as its evaluation, and so does every point of a batch.
    """
    evaluations, began = list[Evaluation](), time.perf_counter()
    try:
        for evaluation in model.run(points):
            evaluations.append(evaluation)
            began = time.perf_counter()
    except (Exception, SystemExit) as error:
        cause = f"{type(error).__name__}: {error}"
        failure = Evaluation({}, time.perf_counter() - began, cause, Fault.EXCEPTION)
        count = len(points) - len(evaluations) if model.batch else 1
        return evaluations + [failure] * count, error
    return evaluations, None


def complete(
    requests: Sequence[PointRequest],
    evaluations: Sequence[Evaluation],
    error: BaseException | None,
    queue: deque[PointRequest],
) -> list[PointRequest]:
    """Fill in requests from what `evaluate` returned, and return them. The rest queue again."""
    together = sum(one.fault == Fault.EXCEPTION for one in evaluations) if error else 0
    for request, evaluation in zip(requests, evaluations, strict=False):
        request.evaluation = evaluation
        if error and evaluation.fault == Fault.EXCEPTION:
            request.error, request.together = error, together
    queue.extendleft(reversed(requests[len(evaluations) :]))
    return list(requests[: len(evaluations)])
