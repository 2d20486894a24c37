"""Tells a slow function, whose evaluations are kept, from a quick one, which that would slow."""

from collections.abc import Callable, Iterable

from runner.engines.evaluating.executors import PointRequest

SLOW = 1e-3  # seconds an evaluation, from which keeping it costs little beside it
PROOF = 50  # so many evaluations, or the time of so many slow ones, settle which it is

Made = Callable[[], Iterable[PointRequest]]  # builds the orders, which most quick ones never need


class Pace:
    """Holds evaluations back while it is in doubt, so that a moment's delay keeps nothing.

    With `always`, all are kept. Otherwise it starts as neither `slow` nor `quick`.
    """

    def __init__(self, always: bool = False) -> None:
        self.always, self.slow, self.quick = always, always, False
        self._held: list[Made] = []
        self._count, self._seconds = 0, 0.0

    def note(self, made: Made, count: int, seconds: float) -> list[PointRequest]:
        """Returns the orders to keep now."""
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
        """At the end of a run."""
        return self._release(self.slow or (not self.quick and self._seconds >= SLOW * self._count))

    def _release(self, keep: bool) -> list[PointRequest]:
        held, self._held, self._count, self._seconds = self._held, [], 0, 0.0
        return [order for made in held for order in made()] if keep else []
