"""Enforces the time limit of a run. Compiling does not count towards it."""

import faulthandler
import os
import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import TextIO

from problems.jit.clock import Stopwatch
from runner.engines.runs import Lost

GRACE = 5.0  # seconds past the limit, after which code that cannot be interrupted is killed
AGAIN = 0.2  # seconds between interruptions, for code that swallows one


def timed_out(timeout: float) -> Lost:
    return Lost(f"timed out: the run took more than timeout={timeout:g} seconds")


@contextmanager
def time_limit(timeout: float | None, kill: bool) -> Iterator[None]:
    """Raise Lost inside the block once its time is up; failing that, `kill` the process."""
    if timeout is None or threading.current_thread() is not threading.main_thread():
        yield
        return
    watch = Stopwatch()

    def check(*_: object) -> None:
        left = timeout - watch.seconds
        if left <= 0:
            raise timed_out(timeout)
        signal.setitimer(signal.ITIMER_REAL, max(left, 0.01), AGAIN)
        if kill:  # from a thread that needs no GIL
            faulthandler.dump_traceback_later(left + GRACE, exit=True, file=_nowhere())

    before = signal.signal(signal.SIGALRM, check)
    try:
        check()
        yield
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, before)
        if kill:
            faulthandler.cancel_dump_traceback_later()


@cache
def _nowhere() -> TextIO:
    return open(os.devnull, "w")
