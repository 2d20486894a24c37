"""Shows and keeps what users' code prints."""

import os
import threading
from collections.abc import Sequence
from datetime import datetime
from pathlib import Path

from runner.terminal.console import say

SHOWN_LINES = 100


class RunLogs:
    """Appends printed text to a log in the store, and shows its first lines."""

    def __init__(self, store: Path) -> None:
        self.error: OSError | None = None
        self._log = store / "logs" / f"{datetime.now():%Y%m%dT%H%M%S}-{os.getpid()}.log"
        self._lines = 0
        self._lock = threading.Lock()

    def add(self, label: str, output: str) -> None:
        if not (lines := [f"[{label}] {line}" for line in output.splitlines()]):
            return
        with self._lock:
            self._show(lines)
            try:
                self._log.parent.mkdir(exist_ok=True)
                with self._log.open("a", encoding="utf-8") as stream:
                    stream.writelines(f"{line}\n" for line in lines)
            except OSError as error:  # for the RunWriter to raise: here it would seem the user's
                self.error = error

    def _show(self, lines: Sequence[str]) -> None:
        if shown := lines[: max(0, SHOWN_LINES - self._lines)]:
            say("\n".join(shown), "dim")
        if self._lines <= SHOWN_LINES < self._lines + len(lines):
            say(f"The runs go on printing. All of it is in {self._log}")
        self._lines += len(lines)
