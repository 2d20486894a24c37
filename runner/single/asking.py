"""Turns a run inside out: it waits in a thread of its own until it is told what it asked for."""

import threading
from collections import deque
from collections.abc import Callable, Sequence
from queue import SimpleQueue

import numpy as np

from problems import Problem
from problems.types import Array
from runner.engines.evaluating.orders import Order
from runner.errors import UsageError

NEAR = 1e-5  # a told point may be off by this share of a variable's size, as after a spreadsheet


class _Abandoned(BaseException):
    """Nobody will tell the run anything more."""


class Desk:
    """A crew whose work is done by the user. The run's thread and the user's take turns.

    waiting: the orders that the run has placed and that have not been told.
    """

    def __init__(self) -> None:
        self.waiting: deque[Order] = deque()
        self.over = False
        self._told: SimpleQueue[list[Order] | None] = SimpleQueue()
        self._turn = threading.Event()  # set while it is the user's
        self._error: BaseException | None = None

    def start(self, run: Callable[[], None]) -> None:
        def perform() -> None:
            try:
                run()
            except _Abandoned:
                pass
            except BaseException as error:
                self._error = error
            self.over, self.waiting = True, deque()
            self._turn.set()

        threading.Thread(target=perform, daemon=True).start()
        self.wait()

    def hand_in(self, orders: list[Order]) -> None:
        self._turn.clear()
        self._told.put(orders)
        self.wait()

    def wait(self) -> None:
        """Until the run needs more, or is over. Raises whatever ended it."""
        self._turn.wait()
        if self._error:
            raise self._error

    def abandon(self) -> None:
        self._told.put(None)

    def advance(self, queue: deque[Order]) -> list[Order]:
        self.waiting = queue
        self._turn.set()
        if (told := self._told.get()) is None:
            raise _Abandoned
        for order in told:
            queue.remove(order)
        return told

    def stop(self) -> list[Order]:
        return []


def meant(point: Array, orders: Sequence[Order], problem: Problem) -> Order | None:
    """The first order at this point, or else the one that is plainly the nearest, if near."""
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
