"""One run after another, in this process."""

import contextlib
import os
import tempfile
from pathlib import Path

from runner.engines.backlog import Backlog
from runner.engines.interrupts import Interrupts
from runner.engines.recording.outbox import Courier
from runner.engines.recording.recorder import Recorder
from runner.engines.worker import Worker
from runner.plan import Plan


def work(plan: Plan, backlog: Backlog, recorder: Recorder, interrupts: Interrupts) -> None:
    courier = Courier(recorder.logbook.receive)
    # Where there is no bar to spoil, the user's output and debugger keep the terminal.
    capture = recorder.progress.has_bar and not backlog.builtin
    capture |= any(cell.problem.origin.simulator for cell in plan.cells)  # to keep their stderr
    with (
        tempfile.TemporaryDirectory(prefix="feasibly-") as scratch,
        contextlib.chdir(os.getcwd()),  # and come back, wherever the runs go
        courier.on_duty(capture),
    ):
        worker = Worker(plan.bundle, Path(scratch), courier, plan.timeout)
        while not backlog.hopeless and (batch := backlog.take()):
            with interrupts.within():
                results = worker.run_batch(batch, recorder.logbook.journals(batch))
            recorder.add(backlog.settle(batch, results))
