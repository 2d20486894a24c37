"""The driver's side of finished runs: shows their progress, and writes their rows to the store."""

import contextlib
import tempfile
import threading
import time
from collections import deque
from collections.abc import Iterable
from pathlib import Path
from typing import Self

from runner.engines.provenance import with_provenance
from runner.engines.recording.evaluation_writer import EvaluationWriter
from runner.engines.recording.progress import Progress
from runner.engines.runs import Row, Run
from runner.errors import UsageError
from runner.store import Store
from runner.terminal.phrases import counted

FLUSH_SECONDS = 1.0
FLUSH_ROWS = 2_000


class RunWriter:
    """Writes rows from a thread of its own, while it is entered. `evaluations` takes updates."""

    def __init__(
        self, store: Store, progress: Progress, provenance: str, retry_failed: bool
    ) -> None:
        self.progress = progress
        self.evaluations = EvaluationWriter(store, retry_failed or None)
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
        rescued = self.evaluations.rescue()
        if isinstance(error := self._error or self.evaluations.error, UsageError):
            raise UsageError(f"{error}{self._rescue()}{rescued}") from None
        self.check()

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
        """Raise the error that ended the writing thread, if one did."""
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
        if self.evaluations.logs.error:
            with self._store.writing():
                raise self.evaluations.logs.error

    def _rescue(self) -> str:
        """Write what the store could not take to a temporary one. Return a sentence on where."""
        if self._rows:
            with contextlib.suppress(OSError, UsageError):
                spare = Store(Path(tempfile.mkdtemp(prefix="feasibly-rescued-")))
                spare.add(list(self._rows))
                return (
                    f".\nTo keep the {counted(len(self._rows), 'run')} that did not fit, first "
                    f"copy {spare.folder}/runs/* into {self._store.folder}/runs"
                )
        return ""
