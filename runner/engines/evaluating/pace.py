"""Decides whether a function is slow enough for storing its evaluations to be worth the time."""

from collections.abc import Callable, Iterable

from runner.engines.evaluating.executors import PointRequest

SLOW = 1e-3  # seconds an evaluation, from which keeping it costs little beside it
PROOF = 50  # so many evaluations, or the time of so many slow ones, decide which it is

Made = Callable[[], Iterable[PointRequest]]  # builds the requests, which most quick ones never need


class Pace:
    """Measures a function's speed, and holds its evaluations back until that is clear.

    So one slow call of a quick function stores nothing. With `always`, every evaluation is stored.
    Otherwise the function is at first neither `slow` nor `quick`.
    """

    def __init__(self, always: bool = False) -> None:
        self.always, self.slow, self.quick = always, always, False
        self._held: list[Made] = []
        self._count, self._seconds = 0, 0.0

    def note(self, made: Made, count: int, seconds: float) -> list[PointRequest]:
        """Note `count` evaluations that took `seconds` in all. Return the requests to store now."""
        self._held.append(made)
        self._count, self._seconds = self._count + count, self._seconds + seconds
        proven = self._seconds >= SLOW * max(self._count, PROOF)
        if self.always or proven or (self.slow and seconds >= SLOW * count):
            self.slow, self.quick = True, False
            return self._release(True)
        if self._count >= PROOF:
            self.slow, self.quick = False, True
            return self._release(False)
        return []

    def finish(self) -> list[PointRequest]:
        """Return the requests that are still held at the end of a run, if they are to be stored."""
        return self._release(self.slow or (not self.quick and self._seconds >= SLOW * self._count))

    def _release(self, keep: bool) -> list[PointRequest]:
        held, self._held, self._count, self._seconds = self._held, [], 0, 0.0
        return [request for made in held for request in made()] if keep else []
