"""The driver's end of the outboxes: keeps journals, and shows and keeps what users' code prints."""

import contextlib
import json
import os
import threading
from collections.abc import Iterable, Sequence
from datetime import datetime
from pathlib import Path

from runner.console import say
from runner.engines.recording.journal import Entry
from runner.engines.recording.outbox import Message
from runner.engines.runs import Run

SHOWN_LINES = 100


class RunLogs:
    """A journal is one line of JSON an evaluation, and goes once its run is stored."""

    def __init__(self, store: Path) -> None:
        self.error: OSError | None = None
        self._folder = store / "journal"
        self._log = store / "logs" / f"{datetime.now():%Y%m%dT%H%M%S}-{os.getpid()}.log"
        self._journalled = {file.stem for file in self._folder.glob("*.jsonl")}
        self._lines = 0
        self._lock = threading.Lock()

    def receive(self, messages: Iterable[Message]) -> None:
        with self._lock:
            for message in messages:
                lines = [f"[{message.label}] {line}" for line in message.output.splitlines()]
                self._show(lines)
                self._append(self._log, "".join(f"{line}\n" for line in lines))
                if message.entries:
                    self._journalled.add(message.run_id)
                    # Each line starts with the break, so that one cut short cannot spoil the next.
                    text = "".join(f"\n{json.dumps(entry)}" for entry in message.entries)
                    self._append(self._file(message.run_id), text)

    def journals(self, batch: Sequence[Run]) -> dict[str, list[Entry]]:
        if not self._journalled:
            return {}
        return {run.id: self._read(run.id) for run in batch if run.id in self._journalled}

    @property
    def run_ids(self) -> set[str]:
        with self._lock:
            return set(self._journalled)

    def discard(self, run_id: str) -> None:
        with self._lock, contextlib.suppress(OSError):
            self._journalled.discard(run_id)
            self._file(run_id).unlink()

    def _file(self, run_id: str) -> Path:
        return self._folder / f"{run_id}.jsonl"

    def _read(self, run_id: str) -> list[Entry]:
        entries = []
        with contextlib.suppress(FileNotFoundError):
            for line in self._file(run_id).read_bytes().splitlines():
                with contextlib.suppress(ValueError, TypeError):
                    x, values, inequalities = json.loads(line)
                    entries.append((x, values, inequalities))
        return entries

    def _append(self, file: Path, text: str) -> None:
        if not text:
            return
        try:
            file.parent.mkdir(exist_ok=True)
            with file.open("a", encoding="utf-8") as stream:
                stream.write(text)
        except OSError as error:  # for the recorder to raise: here it would look like the user's
            self.error = error

    def _show(self, lines: Sequence[str]) -> None:
        if shown := lines[: max(0, SHOWN_LINES - self._lines)]:
            say("\n".join(shown), "dim")
        if self._lines <= SHOWN_LINES < self._lines + len(lines):
            say(f"The runs go on printing. All of it is in {self._log}")
        self._lines += len(lines)
