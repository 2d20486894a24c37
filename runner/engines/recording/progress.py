"""A sweep's progress: a bar on a terminal, plain lines anywhere else. Failures show at once."""

import contextlib
import textwrap
import time
from collections import Counter
from collections.abc import Sequence
from datetime import timedelta
from typing import Self

from rich import progress as rich

from runner.engines.runs import Row, Run
from runner.plan.frozen.cases import Case, size_of
from runner.plan.frozen.shards import cost
from runner.terminal.console import err, pinned, say

LOG_SECONDS = 10.0  # between plain lines; a tenth of the time so far, once that is more
SHOWN_FAILURES = 5  # of one algorithm on one problem


class Progress:
    def __init__(self, cases: Sequence[Case]) -> None:
        self.done = self.failed = self.stopped = self.reused = self.reused_failures = 0
        self._runs = size_of(cases)
        self._work, self._worked = sum(len(case.seeds) * cost(case) for case in cases), 0
        self.has_bar = self._runs > 1 and err.is_interactive and not err.is_jupyter
        self._began = time.monotonic()
        self._logged = self._began, 0
        self._failures: Counter[tuple[str, str]] = Counter()
        self._explained: set[str] = set()
        self._stack = contextlib.ExitStack()

    def __enter__(self) -> Self:
        if self.has_bar:
            self._stack.enter_context(pinned())
            self._bar = rich.Progress(
                rich.BarColumn(bar_width=None),
                rich.TextColumn("{task.description}"),
                rich.TimeElapsedColumn(),
                "elapsed,",
                rich.TimeRemainingColumn(),
                "left",
                console=err,
                transient=True,
                expand=True,
                refresh_per_second=4,
            )
            self._task = self._bar.add_task(self._tally(), total=self._work)
            self._stack.enter_context(self._bar)
        return self

    def __exit__(self, *_: object) -> None:
        self._stack.close()

    def advance(self, run: Run, row: Row) -> None:
        self.done += 1
        self._worked += cost(run.case)
        self.reused += row.get("reused", 0)
        self.reused_failures += row.get("reused_failures", 0)
        self.stopped += row["status"] == "stopped"
        if row["status"] == "failed":
            self.failed += 1
            self._show_failure(run, row["error"])
        if self.has_bar:
            self._bar.update(self._task, completed=self._worked, description=self._tally())
        elif self.done < self._runs:
            self._log()

    def _log(self) -> None:
        """Print a line if one is due. It uses the pace since the last, to leave compiling out."""
        now, (then, worked) = time.monotonic(), self._logged
        if self.done == 1:
            self._logged = now, self._worked
        elif now - then > max(LOG_SECONDS, (now - self._began) / 10):
            self._logged = now, self._worked
            left = (now - then) * (self._work - self._worked) / (self._worked - worked)
            say(f"{self._tally()}, about {timedelta(seconds=round(left))} left")

    def _tally(self) -> str:
        tally = f"{self.done:,}/{self._runs:,} runs"
        return f"{tally}, {self.failed:,} failed" if self.failed else tally

    def _show_failure(self, run: Run, error: str) -> None:
        """Show a new kind of failure in full, and a few more of each pair in one line."""
        pair = run.case.algorithm.name, run.case.problem.name
        self._failures[pair] += 1
        lines = error.splitlines()
        frames = [line for line in lines if line.startswith("  File ")]
        cause = next((line for line in lines if not line.startswith((" ", "Traceback"))), error)
        kind = frames[-1] if frames else cause
        if kind not in self._explained and len(self._explained) < 20:
            self._explained.add(kind)
            say(f"failed: {run}\n{textwrap.indent(error, '  ')}", "red")
        elif self._failures[pair] <= SHOWN_FAILURES:
            if self._failures[pair] == SHOWN_FAILURES:
                cause += " (further ones are only counted)"
            say(f"failed: {run}: {cause}", "red")
