"""Collects what a worker's runs produce before they end, and sends it to the driver."""

import contextlib
import threading
import uuid
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any, NamedTuple

from runner.engines.capture import Capture, captured
from runner.engines.runs import Row, Run

PERIOD = 0.25  # seconds between regular updates
GATHER = 0.05  # seconds for which an idle process lets evaluations that end together gather

Folder = tuple[str, bytes]  # a scratch folder's name, and its zip. An empty zip removes it


class Update(NamedTuple):
    """All that one outbox has collected since its last update.

    `sender` and `number`, which counts from 0, let the driver recognise an update that comes twice.
    """

    sender: str
    number: int
    evaluations: Sequence[Row] = ()
    declarations: Sequence[Row] = ()
    folders: Sequence[Folder] = ()
    printed: Sequence[tuple[str, str]] = ()  # a run's name, and text that it printed


class Outbox:
    """Gathers rows, folders and printed text into updates, and passes those to `send`.

    What is urgent is sent before `add` returns, since the next evaluation may crash the process.
    An `idle` process only waits for others to evaluate, so it leaves that to the sending thread.
    """

    def __init__(self, send: Callable[[list[Update]], object], idle: bool = False) -> None:
        self._send, self._idle = send, idle
        self._name, self._sent = uuid.uuid4().hex, 0
        # A run adds to these without the lock, so that it never waits for the disk.
        self._evaluations: deque[Row] = deque()
        self._declarations: deque[Row] = deque()
        self._folders: deque[Folder] = deque()
        self._printed: deque[tuple[str, str]] = deque()
        self._lock, self._due = threading.RLock(), threading.Event()
        self._capture: Capture | None = None
        self._run: Run | None = None

    @contextlib.contextmanager
    def sending(self, capture: bool) -> Iterator[None]:
        """Send regularly, from a thread. With `capture`, take over all that this process prints."""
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
        """Label the text that is printed inside the block with the run's name."""
        self._run = run
        try:
            yield
        finally:
            with self._lock:
                self._read_printed(final=True)

    def add(
        self,
        *,
        evaluations: Iterable[Row] = (),
        declarations: Iterable[Row] = (),
        folders: Iterable[Folder] = (),
        urgent: bool = False,
    ) -> None:
        self._evaluations.extend(evaluations)
        self._declarations.extend(declarations)
        self._folders.extend(folders)
        if urgent and self._idle:
            self._due.set()
        elif urgent:
            self.flush()

    def flush(self) -> None:
        """Send all that has been collected, as one update."""
        with self._lock:
            self._read_printed(final=False)
            queues = self._evaluations, self._declarations, self._folders, self._printed
            if any(queues):
                number, self._sent = self._sent, self._sent + 1
                self._send([Update(self._name, number, *map(_drained, queues))])

    def _read_printed(self, final: bool) -> None:
        if self._capture and (text := self._capture.read(final)) and self._run:
            self._printed.append((str(self._run), text))


def _drained(queue: Any) -> list[Any]:
    """Take out and return what a deque holds now. Another thread may be adding to it."""
    return [queue.popleft() for _ in range(len(queue))]
