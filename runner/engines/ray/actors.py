"""The workers that live in Ray actors: those of the pool, and those that hold an island."""

import contextlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import ray

from algorithms.core.run.evaluator import Evaluator, Host, Stop, referee_of
from algorithms.core.run.islands import Island
from problems.calling import finished_rows
from problems.jit.clock import compile_clock
from problems.types import Array, Values
from runner.engines.assembly import open_source
from runner.engines.evaluating.memory import Recalled
from runner.engines.outbox import Update
from runner.engines.provenance import installation
from runner.engines.ray.executor import RayExecutors
from runner.engines.ray.inbox import ActorOutbox
from runner.engines.ray.inside import leave_signals_to_the_driver, private_folder
from runner.engines.ray.islands import Archipelago, IslandStep
from runner.engines.runs import Attempt, Run
from runner.engines.worker import Worker
from runner.plan.usercode.bundle import Bundle
from runner.plan.usercode.files import explain


@dataclass(frozen=True)
class Setup:
    """The settings that every worker actor of a plan is started with."""

    bundle: Bundle
    timeout: float | None
    max_seconds: float | None
    parallel: int
    inbox: Any  # None if only built-in code runs, which neither prints nor keeps evaluations


class _Actor(Worker):
    expendable = True
    _outbox: ActorOutbox

    def __init__(self, setup: Setup) -> None:
        self._stack = contextlib.ExitStack()
        outbox = ActorOutbox(setup.inbox)
        if setup.inbox:
            self._stack.enter_context(outbox.sending(capture=True))
        leave_signals_to_the_driver()
        executors = RayExecutors(setup.parallel, setup.bundle) if setup.parallel > 1 else None
        limits = setup.timeout, setup.max_seconds
        super().__init__(setup.bundle, private_folder(), outbox, *limits, executors=executors)

    def ping(self) -> dict[str, Any]:
        """Return what is installed here, which also shows that the actor is alive."""
        return installation()


class PoolWorker(_Actor):
    """Makes the batches that the pool gives it, and hosts their islands."""

    def __init__(self, setup: Setup) -> None:
        super().__init__(setup)
        self._archipelago = Archipelago(lambda: _island_worker.remote(setup), self._outbox.send)

    def work(
        self, batch: Sequence[Run], recalled: Mapping[str, Recalled]
    ) -> tuple[list[Attempt], list[Update]]:
        """Return the batch's results, and the updates that the driver may still lack."""
        return self.run_batch(batch, recalled), self._outbox.hand_over()

    def _host(self, run: Run, recalled: Recalled) -> Host:
        whole = recalled._replace(shared=self._shared[run.case.problem.model].items())
        return lambda evaluate, islands: self._archipelago.host(evaluate, islands, run, whole)


class IslandWorker(_Actor):
    """Holds one island at a time, and steps it when the run's PoolWorker says so."""

    def __init__(self, setup: Setup) -> None:
        super().__init__(replace(setup, parallel=1))
        self._sources = contextlib.ExitStack()

    def receive(
        self, run: Run, recalled: Recalled, pickled: bytes, shape: tuple[int, int] | None
    ) -> None:
        """Take over a pickled island. `shape` is that of the function's rows, if it is known."""
        problem = self._problem(run)
        self._sources.close()
        storage = self._storage(run, problem, recalled)
        source = self._sources.enter_context(open_source(run, problem, storage))
        self._guard = problem.guarded(source)
        self._guard.function.shape = shape
        # The guard's rows already have the sign and the precheck's columns.
        known = None if problem.best_known is None else problem.sign * problem.best_known
        self._current = (
            run,
            replace(problem, x0=None, precheck=None, maximize=False, best_known=known),
        )
        with self._inside(run):  # where its class is
            self._island: Island = ray.cloudpickle.loads(pickled)

    def step(self, message: Any, allowance: int, bands: Any, prechecks: int) -> IslandStep:
        """Step the island, with `allowance` evaluations left to the run and its present bands."""
        (run, problem), done = self._current, IslandStep()
        compiled = compile_clock.seconds

        def source(points: Array) -> Values:
            try:
                table = self._guard(points)
            except StopIteration as error:
                if rows := finished_rows(error):
                    done.add(points[: len(rows[0])], rows)
                done.stopped = True
                raise Stop from None
            done.add(points, table)
            return table

        with self._outbox.attributed_to(run), self._inside(run):
            try:
                evaluate = Evaluator(
                    replace(problem, tolerance=bands), allowance, run.case.target, source
                )
                referee_of(evaluate).guard.prechecks = prechecks
                done.reply = self._island.step(evaluate, message)
            except Stop:
                self._sources.close()  # and the host comes to the same end, from the same points
            except (Exception, SystemExit) as error:
                done.error = explain(error)
        done.updates = self._outbox.hand_over()  # any step may be this island's last
        done.compiling = compile_clock.seconds - compiled
        return done


pool_worker = ray.remote(PoolWorker)
# Islands reserve no CPU. Their host holds one and only waits, so they can never queue behind it.
_island_worker = ray.remote(num_cpus=0)(IslandWorker)
