"""Carries what a run produces on the way, its journal and its printed output, to the driver."""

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


class Parcel(NamedTuple):
    run_id: str
    label: str
    entries: list[Entry]
    output: str


class Courier:
    def __init__(self, deliver: Callable[[list[Parcel]], object]) -> None:
        self._deliver = deliver
        self._run: Run | None = None
        self._entries: list[Entry] = []
        self._parcels: list[Parcel] = []
        self._lock = threading.RLock()
        self._posted = 0.0
        self._tap: _Tap | None = None

    @contextlib.contextmanager
    def on_duty(self, capture: bool) -> Iterator[None]:
        """Deliver regularly. With `capture`, take over all that this process prints."""
        off = threading.Event()

        def rounds() -> None:
            while not off.wait(PERIOD):
                self.flush()

        with _tapped() if capture else contextlib.nullcontext() as self._tap:
            thread = threading.Thread(target=rounds, daemon=True)
            thread.start()
            try:
                yield
            finally:
                off.set()
                thread.join()
                self.flush()

    @contextlib.contextmanager
    def speaking_for(self, run: Run) -> Iterator[None]:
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
            parcels, self._parcels = self._parcels, []
            if parcels:
                self._deliver(parcels)

    def _pack(self, final: bool) -> None:
        output = self._tap.read(final) if self._tap else ""
        if self._run and (output or self._entries):
            self._parcels.append(Parcel(self._run.id, str(self._run), self._entries, output))
            self._entries = []


class _Tap:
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
def _tapped() -> Iterator[_Tap]:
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
        yield _Tap(file.fileno())
