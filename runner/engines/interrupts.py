"""Ctrl-C and SIGTERM both mean: save what is finished, and stop."""

import os
import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager

SIGNALS = (signal.SIGINT, signal.SIGTERM)
INSISTENT = 3  # so many signals end the process at once


class Interrupts:
    """Counts signals, and raises KeyboardInterrupt only where work can safely be broken off."""

    def __init__(self) -> None:
        self.count = 0
        self._raising = False

    @contextmanager
    def caught(self) -> Iterator[None]:
        """Catch signals inside the block, and raise KeyboardInterrupt at its end if one came."""
        main = threading.current_thread() is threading.main_thread()
        before = {number: signal.signal(number, self._note) for number in SIGNALS if main}
        try:
            yield
        finally:
            for number, handler in before.items():
                signal.signal(number, handler)
        if self.count:
            raise KeyboardInterrupt

    @contextmanager
    def within(self) -> Iterator[None]:
        """Let a signal raise KeyboardInterrupt at once inside the block."""
        if self.count:
            raise KeyboardInterrupt
        self._raising = True
        try:
            yield
        finally:
            self._raising = False

    def _note(self, *_: object) -> None:
        self.count += 1
        if self.count >= INSISTENT:
            os._exit(130)
        if self._raising:
            raise KeyboardInterrupt
