"""The serial engine: makes one run after another in this process. `parallel` still uses Ray."""

import contextlib
import os
import tempfile
from pathlib import Path

from runner.engines.backlog import Backlog
from runner.engines.interrupts import Interrupts
from runner.engines.outbox import Outbox
from runner.engines.ray.engine import ray_executors
from runner.engines.recording.run_writer import RunWriter
from runner.engines.worker import Worker
from runner.plan import Plan
from runner.terminal.console import pinned


def work(plan: Plan, backlog: Backlog, writer: RunWriter, interrupts: Interrupts) -> None:
    outbox = Outbox(writer.evaluations.write, idle=plan.parallel > 1)
    # Where there is no bar to spoil, the user's output and debugger keep the terminal.
    capture = writer.progress.has_bar and not backlog.builtin
    capture |= any(case.problem.origin.simulator for case in plan.cases)  # to keep their stderr
    sent: dict[str, int] = {}
    with (
        tempfile.TemporaryDirectory(prefix="feasibly-") as scratch,
        contextlib.chdir(os.getcwd()),  # and come back, wherever the runs go
        ray_executors(plan.parallel, plan.bundle) as executors,
        open(os.dup(2), "w") as screen,  # which a capture leaves alone
        pinned() if capture else contextlib.nullcontext(),
        outbox.sending(capture),
    ):
        limits = plan.timeout, plan.max_seconds
        worker = Worker(
            plan.bundle,
            Path(scratch),
            outbox,
            *limits,
            screen if plan.size == 1 else None,
            executors,
        )
        while not backlog.hopeless and (batch := backlog.take()):
            with interrupts.within():
                results = worker.run_batch(batch, writer.evaluations.recalled(batch, sent))
            writer.add(backlog.complete(batch, results))
