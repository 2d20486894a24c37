"""The classes that live in Ray actors."""

import contextlib
import os
import signal
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import ray

from algorithms.core.evaluator import Evaluator, Host, Stop
from algorithms.core.islands import Island
from problems.jit.clock import compile_clock
from problems.types import Array, Values
from runner.engines.interrupts import SIGNALS
from runner.engines.ray.islands import Archipelago, Visit
from runner.engines.recording.journal import Entry
from runner.engines.recording.outbox import Courier, Parcel
from runner.engines.runs import Result, Run
from runner.engines.worker import Worker
from runner.plan.usercode.bundle import Bundle
from runner.plan.usercode.files import explain
from runner.provenance import installation


class Inbox:
    """Holds the couriers' parcels for the driver, which actors cannot call."""

    def __init__(self) -> None:
        self._parcels: list[Parcel] = []

    def put(self, parcels: list[Parcel]) -> None:
        self._parcels += parcels

    def take(self) -> list[Parcel]:
        parcels, self._parcels = self._parcels, []
        return parcels


@dataclass(frozen=True)
class Setup:
    bundle: Bundle
    timeout: float | None
    inbox: Any  # None if only built-in code runs, which neither prints nor keeps a journal


class _Actor(Worker):
    expendable = True

    def __init__(self, setup: Setup) -> None:
        self._setup, self._sent = setup, None
        self._stack = contextlib.ExitStack()
        courier = Courier(self._send)
        if setup.inbox:
            self._stack.enter_context(courier.on_duty(capture=True))
        # It is for the driver to say when to stop. Programs started from here still get signals.
        for number in SIGNALS:
            signal.signal(number, lambda *_: None)
        signal.pthread_sigmask(signal.SIG_UNBLOCK, SIGNALS)
        session = Path(ray._private.worker.global_worker.node.get_session_dir_path())
        super().__init__(setup.bundle, session / f"feasibly-{os.getpid()}", courier, setup.timeout)

    def hello(self) -> dict[str, Any]:
        return installation()

    def _send(self, parcels: list[Parcel]) -> None:
        self._sent = self._setup.inbox.put.remote(parcels)

    def _settle_post(self) -> None:
        """Return only when the inbox has all that was sent."""
        self._courier.flush()
        if self._sent:
            ray.wait([self._sent])
            self._sent = None


class PoolWorker(_Actor):
    def __init__(self, setup: Setup) -> None:
        super().__init__(setup)
        self._archipelago = Archipelago(lambda: _island_worker.remote(setup))

    def run_batch(
        self, batch: Sequence[Run], journals: Mapping[str, Sequence[Entry]]
    ) -> list[Result]:
        results = super().run_batch(batch, journals)
        self._settle_post()
        return results

    def _host(self, run: Run, journal: Sequence[Entry]) -> Host:
        return lambda evaluate, islands: self._archipelago.settle(evaluate, islands, run, journal)


class IslandWorker(_Actor):
    """The home of one island at a time."""

    def receive(self, run: Run, journal: Sequence[Entry], pickled: bytes) -> None:
        self._current = run, self._problem(run)
        self._evaluate = self._source(*self._current, journal)
        with self._inside(run):  # where its class is
            self._island: Island = ray.cloudpickle.loads(pickled)

    def step(self, message: Any, allowance: int) -> Visit:
        """Step the island, with `allowance` evaluations left to the run."""
        (run, problem), visit = self._current, Visit()
        compiled = compile_clock.seconds

        def source(points: Array) -> Values:
            table = self._evaluate(points)
            visit.add(points, table)
            return table

        with self._courier.speaking_for(run), self._inside(run):
            try:
                evaluate = Evaluator(problem, allowance, run.cell.target, source)
                visit.reply = self._island.step(evaluate, message)
            except Stop:
                self._settle_post()  # and the host comes to the same end, from the same points
            except (Exception, SystemExit) as error:
                visit.error = explain(error)
        visit.compiling = compile_clock.seconds - compiled
        return visit


inbox = ray.remote(num_cpus=0, max_restarts=-1)(Inbox)
pool_worker = ray.remote(num_cpus=1)(PoolWorker)
# Islands reserve no CPU. Their host holds one and only waits, so they can never queue behind it.
_island_worker = ray.remote(num_cpus=0)(IslandWorker)
