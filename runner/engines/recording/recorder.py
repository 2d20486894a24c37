"""Takes finished runs from an engine to the screen and, from a thread of its own, to the store."""

import contextlib
import tempfile
import threading
import time
from collections import deque
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Self

from runner.engines.evaluating.memory import Recalled
from runner.engines.provenance import with_provenance
from runner.engines.recording.evaluation_writer import EvaluationWriter
from runner.engines.recording.logs import RunLogs
from runner.engines.recording.outbox import Message
from runner.engines.recording.progress import Progress
from runner.engines.runs import Row, Run
from runner.errors import UsageError
from runner.store import Store
from runner.terminal.phrases import counted

FLUSH_SECONDS = 1.0
FLUSH_ROWS = 2_000


class Recorder:
    def __init__(
        self, store: Store, progress: Progress, provenance: str, retry_failed: bool
    ) -> None:
        self.progress, self._logs = progress, RunLogs(store.folder)
        self._keeper = EvaluationWriter(store, retry_failed or None)
        self._store, self._provenance = store, provenance
        self._rows: deque[Row] = deque()
        self._error: BaseException | None = None
        self._due, self._closing = threading.Event(), False
        self._thread = threading.Thread(target=self._keep_writing, daemon=True)

    def __enter__(self) -> Self:
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._closing = True
        self._due.set()
        self._thread.join()
        rescued = self._keeper.rescue()
        if isinstance(error := self._error or self._keeper.error, UsageError):
            raise UsageError(f"{error}{self._rescue()}{rescued}") from None
        self.check()

    def receive(self, messages: Sequence[Message]) -> None:
        """The driver's end of the outboxes."""
        self._keeper.receive([parcel for message in messages for parcel in message.parcels])
        for message in messages:
            self._logs.add(message.label, message.output)

    def recalled(self, batch: Sequence[Run], told: dict[str, int]) -> dict[str, Recalled]:
        """By run id. `told` belongs to the worker that gets the batch."""
        return {r.id: self._keeper.recalled(r, told) for r in batch if r.case.problem.model}

    def add(self, finished: Iterable[tuple[Run, Row]]) -> None:
        for run, row in finished:
            self._rows.append(with_provenance(row, self._provenance))
            self.progress.advance(run, row)
        if len(self._rows) >= FLUSH_ROWS:
            self._due.set()
        while len(self._rows) >= 5 * FLUSH_ROWS and not self._error:  # the disk is the slower
            time.sleep(0.01)
        self.check()

    def check(self) -> None:
        if self._error:
            raise self._error

    def _keep_writing(self) -> None:
        try:
            while True:
                self._due.wait(FLUSH_SECONDS)
                self._due.clear()
                last = self._closing
                self._flush()
                if last:
                    return
        except BaseException as error:
            self._error = error

    def _flush(self) -> None:
        rows = [self._rows.popleft() for _ in range(len(self._rows))]
        try:
            if rows:
                self._store.add(rows)
        except UsageError:
            self._rows.extend(rows)
            raise
        if self._logs.error:
            with self._store.writing():
                raise self._logs.error

    def _rescue(self) -> str:
        """Put what the store could not take somewhere else, and say where."""
        if self._rows:
            with contextlib.suppress(OSError, UsageError):
                spare = Store(Path(tempfile.mkdtemp(prefix="feasibly-rescued-")))
                spare.add(list(self._rows))
                return (
                    f".\nTo keep the {counted(len(self._rows), 'run')} that did not fit, first "
                    f"copy {spare.folder}/runs/* into {self._store.folder}/runs"
                )
        return ""
