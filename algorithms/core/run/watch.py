"""Follows a run while it lasts: its time limit, its callback, and its progress."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

from algorithms.core.run.ledger import Ledger
from algorithms.core.run.population import Population
from problems.jit.clock import Stopwatch

LOOK_SECONDS = 0.1  # the clock is read about this often,
LOOK_EVALUATIONS = 100  # and at least once in so many evaluations
CALLBACKS = 100  # a callback is called at least so often in a whole run, improved or not


class Moment(NamedTuple):
    """The state of a run so far. `seconds` leaves compiling out."""

    evaluations: int
    seconds: float
    best: Population


@dataclass
class Watch:
    """Stops a run at a time limit or when a callback asks, and reports its progress.

    `callback` returns true, or raises StopIteration, to stop. `progress` cannot stop the run.

    stride: the evaluations that may pass before the next `look`.
    """

    max_seconds: float | None = None
    callback: Callable[[Moment], object] | None = None
    progress: Callable[[Moment], object] | None = None
    stride: int = 1
    _stopwatch: Stopwatch = field(default_factory=Stopwatch)
    _looked: tuple[int, float] = (0, 0.0)  # the evaluations and seconds at the last look
    _shown: float = 0.0
    _called: tuple[int, tuple[float, float] | None] = (0, None)  # evaluations, and the best's rank

    @property
    def seconds(self) -> float:
        return self._stopwatch.seconds

    def look(self, ledger: Ledger) -> str:
        """Show progress and set the stride. Returns why the run must stop, if it must."""
        now, (used, then) = self.seconds, self._looked
        self._looked = ledger.used, now
        if self.progress and now - self._shown >= LOOK_SECONDS:
            self._shown = now
            self.progress(Moment(ledger.used, now, ledger.best()))
        if self.max_seconds is None:  # with a limit it stays 1: any evaluation may be a slow one
            pace = (ledger.used - used) / max(now - then, 1e-9)
            self.stride = int(max(1, min(pace * LOOK_SECONDS, 2 * self.stride, LOOK_EVALUATIONS)))
        elif now >= self.max_seconds:
            return f"max_seconds={self.max_seconds:g} had passed"
        return ""

    def call_back(self, ledger: Ledger, budget: int) -> str:
        """Call the callback if it is due, and return why the run must stop, if it must.

        Whether it is due depends on the points alone and not the clock, so a seed fixes the result.
        """
        if self.callback is None:
            return ""
        (used, rank), best = self._called, ledger.best()
        new_rank = best.violation.item(), best.f.item()
        if new_rank == rank and ledger.used - used < budget / CALLBACKS:
            return ""
        self._called = ledger.used, new_rank
        try:
            stop = self.callback(Moment(ledger.used, self.seconds, best))
        except StopIteration:
            stop = True
        return "the callback asked for it" if stop else ""
