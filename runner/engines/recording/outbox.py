"""A worker's outbox: sends a run's evaluations and printed output to the driver as it goes."""

import contextlib
import threading
from collections.abc import Callable, Iterator
from typing import Any, Literal, NamedTuple

from runner.engines.recording.capture import Capture, captured
from runner.engines.runs import Run

PERIOD = 0.25  # seconds


class Parcel(NamedTuple):
    """A row of the store, or a scratch folder's name and zip."""

    kind: Literal["evaluation", "declaration", "folder"]
    content: Any


Post = Callable[[list[Parcel], bool], None]  # and whether they are urgent


class Message(NamedTuple):
    label: str
    parcels: list[Parcel]
    output: str


class Outbox:
    def __init__(self, send: Callable[[list[Message]], object]) -> None:
        self._send = send
        self._run: Run | None = None
        self._parcels: list[Parcel] = []
        self._messages: list[Message] = []
        self._lock = threading.RLock()
        self._capture: Capture | None = None

    @contextlib.contextmanager
    def sending(self, capture: bool) -> Iterator[None]:
        """Send regularly. With `capture`, take over all that this process prints."""
        off = threading.Event()

        def flush_regularly() -> None:
            while not off.wait(PERIOD):
                self.flush()

        with captured() if capture else contextlib.nullcontext() as self._capture:
            thread = threading.Thread(target=flush_regularly, daemon=True)
            thread.start()
            try:
                yield
            finally:
                off.set()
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
        with self._lock:
            self._parcels += parcels
        if urgent:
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
            self._messages.append(Message(str(self._run), self._parcels, output))
            self._parcels = []
