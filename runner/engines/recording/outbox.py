"""A worker's outbox: sends a run's journal entries and printed output to the driver as it goes."""

import codecs
import contextlib
import fcntl
import os
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Iterator
from typing import NamedTuple

from runner.engines.recording.journal import Entry
from runner.engines.runs import Run

PERIOD = 0.25  # seconds
URGENT = 0.05  # an evaluation that took this long is sent at once


class Message(NamedTuple):
    run_id: str
    label: str
    entries: list[Entry]
    output: str


class Outbox:
    def __init__(self, send: Callable[[list[Message]], object]) -> None:
        self._send = send
        self._run: Run | None = None
        self._entries: list[Entry] = []
        self._messages: list[Message] = []
        self._lock = threading.RLock()
        self._posted = 0.0
        self._capture: _Capture | None = None

    @contextlib.contextmanager
    def sending(self, capture: bool) -> Iterator[None]:
        """Send regularly. With `capture`, take over all that this process prints."""
        off = threading.Event()

        def flush_regularly() -> None:
            while not off.wait(PERIOD):
                self.flush()

        with _captured() if capture else contextlib.nullcontext() as self._capture:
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

    def post(self, entries: list[Entry]) -> None:
        with self._lock:
            self._entries += entries
        previous, self._posted = self._posted, time.monotonic()
        if self._posted - previous > URGENT:
            self.flush()

    def flush(self) -> None:
        with self._lock:
            self._pack(final=False)
            messages, self._messages = self._messages, []
            if messages:
                self._send(messages)

    def _pack(self, final: bool) -> None:
        output = self._capture.read(final) if self._capture else ""
        if self._run and (output or self._entries):
            self._messages.append(Message(self._run.id, str(self._run), self._entries, output))
            self._entries = []


class _Capture:
    """A file in place of descriptors 1 and 2, which catches C code and child processes too."""

    def __init__(self, descriptor: int) -> None:
        self._descriptor, self._offset, self._rest = descriptor, 0, ""
        self._decoder = codecs.getincrementaldecoder("utf-8")("backslashreplace")

    def read(self, final: bool) -> str:
        """What is new, in whole lines unless the run is over."""
        if final:
            sys.stdout.flush()
            sys.stderr.flush()
        while chunk := os.pread(self._descriptor, 1 << 20, self._offset):
            self._offset += len(chunk)
            self._rest += self._decoder.decode(chunk)
        if final and self._offset:
            os.ftruncate(self._descriptor, 0)
            self._offset = 0
        end = len(self._rest) if final else self._rest.rfind("\n") + 1
        text, self._rest = self._rest[:end], self._rest[end:]
        return text


@contextlib.contextmanager
def _captured() -> Iterator[_Capture]:
    sys.stdout.flush()
    with contextlib.ExitStack() as stack:
        file = stack.enter_context(tempfile.TemporaryFile("w+", 1, "utf-8", errors="replace"))
        fcntl.fcntl(file, fcntl.F_SETFL, os.O_APPEND)  # so that it can be emptied between runs
        for descriptor in (1, 2):
            stack.callback(os.close, original := os.dup(descriptor))
            stack.callback(os.dup2, original, descriptor)
            os.dup2(file.fileno(), descriptor)
        stack.enter_context(contextlib.redirect_stdout(file))
        stack.enter_context(contextlib.redirect_stderr(file))
        yield _Capture(file.fileno())
