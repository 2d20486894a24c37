"""Times compiling, which counts towards neither a run's seconds nor its time limit."""

import logging
import time
from collections.abc import Iterator
from contextlib import contextmanager

WAIT = (
    "Compiling feasibly's code for this machine, which can take half a minute. "
    "The result is kept, so later runs do not wait."
)


class CompileClock:
    """Adds up the time that this process has spent compiling, or loading compiled code."""

    def __init__(self) -> None:
        self._total = 0.0
        self._since: float | None = None
        self._explained = False

    @property
    def seconds(self) -> float:
        return self._total + (0.0 if self._since is None else time.perf_counter() - self._since)

    def add(self, seconds: float) -> None:
        """Count time spent waiting while another process compiled."""
        self._total += seconds

    def explain_wait(self) -> None:
        """Tell the user, once, that they are waiting for code to be compiled."""
        if not self._explained:
            self._explained = True
            logging.getLogger("feasibly").warning(WAIT)

    @contextmanager
    def running(self) -> Iterator[None]:
        if self._since is not None:  # a callee, compiled inside its caller
            yield
            return
        self._since = time.perf_counter()
        try:
            yield
        finally:
            self._total, self._since = self.seconds, None


compile_clock = CompileClock()


class Stopwatch:
    """Measures the time since it was made, less that spent compiling."""

    def __init__(self) -> None:
        self._began = time.perf_counter() - compile_clock.seconds

    @property
    def seconds(self) -> float:
        return max(0.0, time.perf_counter() - compile_clock.seconds - self._began)
