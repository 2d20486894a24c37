"""Shows how a run that lasts is going: one changing line on a terminal, plain lines elsewhere."""

import math
import sys
from datetime import timedelta
from typing import TextIO

from algorithms.core.run.watch import Moment

QUIET_SECONDS = 3.0  # a run that is over by then shows nothing
LOG_SECONDS = 10.0  # between plain lines; a tenth of the time so far, once that is more
_ERASE = "\r\x1b[K"


class RunProgress:
    """Prints the progress of one run. Call it with each Moment, and `close` it at the end.

    `sign` is the problem's. Nothing is shown for the first `quiet` seconds.
    """

    def __init__(
        self,
        budget: int,
        max_seconds: float | None,
        sign: float,
        quiet: float = QUIET_SECONDS,
        stream: TextIO | None = None,
    ) -> None:
        self._stream = stream or sys.stderr
        self._budget, self._limit, self._sign = budget, max_seconds or math.inf, sign
        self._due, self._drawn = quiet, False

    def __call__(self, moment: Moment) -> None:
        if moment.seconds < self._due or self._stream is None:
            return
        if self._stream.isatty():
            # The cursor goes back, so that whatever the function prints starts at the left.
            print(_ERASE + self._line(moment), end="\r", file=self._stream, flush=True)
            self._drawn = True
        else:
            print(self._line(moment), file=self._stream, flush=True)
            self._due = moment.seconds + max(LOG_SECONDS, moment.seconds / 10)

    def close(self) -> None:
        if self._drawn:
            print(_ERASE, end="", file=self._stream, flush=True)

    def _line(self, moment: Moment) -> str:
        used, seconds, best = moment
        left = max(0, min(seconds * (self._budget - used) / used, self._limit - seconds))
        state = f"best {self._sign * best.f[0]:.8g}"
        if best.violation[0]:
            state = "none feasible"
            if best.f[0] < math.inf:
                state += f" (by {best.violation[0]:.3g})"
        time = timedelta(seconds=round(left))
        return f"{used:,}/{self._budget:,} evaluations, {state}, about {time} left"
