"""A worker's outbox: sends a run's evaluations and printed output to the driver as it goes."""

import contextlib
import threading
from collections import deque
from collections.abc import Callable, Iterator
from typing import NamedTuple

from runner.engines.recording.capture import Capture, captured
from runner.engines.runs import Parcel, Run

PERIOD = 0.25  # seconds
GATHER = 0.05  # seconds for which an idle process lets evaluations that end together gather


class Message(NamedTuple):
    label: str
    parcels: list[Parcel]
    output: str


class Outbox:
    """An urgent parcel is sent before `post` returns, since the next evaluation may crash.

    If `idle`, this process only waits for evaluations, and such a parcel goes from another thread.
    """

    def __init__(self, send: Callable[[list[Message]], object], idle: bool = False) -> None:
        self._send, self._idle = send, idle
        self._run: Run | None = None
        self._parcels: deque[Parcel] = deque()
        self._messages: list[Message] = []
        self._lock, self._due = threading.RLock(), threading.Event()
        self._capture: Capture | None = None

    @contextlib.contextmanager
    def sending(self, capture: bool) -> Iterator[None]:
        """Send regularly. With `capture`, take over all that this process prints."""
        off = threading.Event()

        def flush_regularly() -> None:
            while not off.is_set():
                if self._due.wait(PERIOD):
                    off.wait(GATHER)
                self._due.clear()
                self.flush()

        with captured() if capture else contextlib.nullcontext() as self._capture:
            thread = threading.Thread(target=flush_regularly, daemon=True)
            thread.start()
            try:
                yield
            finally:
                off.set()
                self._due.set()
                thread.join()
                self.flush()

    @contextlib.contextmanager
    def attributed_to(self, run: Run) -> Iterator[None]:
        self._run = run
        try:
            yield
        finally:
            with self._lock:
                self._pack(final=True)

    def post(self, parcels: list[Parcel], urgent: bool) -> None:
        self._parcels.extend(parcels)
        if urgent and self._idle:
            self._due.set()
        elif urgent:
            self.flush()

    def flush(self) -> None:
        with self._lock:
            self._pack(final=False)
            messages, self._messages = self._messages, []
            if messages:
                self._send(messages)

    def _pack(self, final: bool) -> None:
        output = self._capture.read(final) if self._capture else ""
        if self._run and (output or self._parcels):
            parcels = [self._parcels.popleft() for _ in range(len(self._parcels))]
            self._messages.append(Message(str(self._run), parcels, output))
