"""The Ray engine's dispatch loop: a flat pool of long-lived actors, one batch each at a time."""

import time
from dataclasses import dataclass, field
from typing import Any

import ray
from ray.exceptions import RayError
from ray.util.scheduling_strategies import NodeAffinitySchedulingStrategy

from runner.engines.backlog import Backlog
from runner.engines.interrupts import Interrupts
from runner.engines.provenance import check_installation
from runner.engines.ray import actors
from runner.engines.ray.inbox import inbox
from runner.engines.ray.session import actor_options
from runner.engines.recording.run_writer import RunWriter
from runner.engines.runs import Attempt, Lost, Run
from runner.engines.timing import GRACE, timed_out
from runner.errors import UsageError
from runner.plan import Plan
from runner.terminal.console import say, warn

BATCH_SECONDS = 0.4
TICK = 0.2  # seconds between looks at the inbox and at the cluster's size
SHUTDOWN_SECONDS = 1.5  # seconds that batches under way get after an interrupt
WORKERS_A_HOST = 4  # one worker in so many takes island runs, which bounds the island processes
FAILED_LAUNCHES = 5  # more workers than the pool holds may die in a row while starting
FIRST_RUN_SECONDS = 3  # from which an algorithm's first run may be waiting for the compiler


@dataclass(eq=False)
class _Slot:
    """One worker actor, and the batch that it was last given."""

    actor: Any
    batch: list[Run] = field(default_factory=list)  # empty while it starts
    since: float = 0.0
    sent: dict[str, int] = field(default_factory=dict)  # how many evaluations it has, by model


class Pool:
    """Deals a backlog out to worker actors, and replaces those that die.

    With no `size`, the pool follows the cluster's CPUs as nodes come and go.
    """

    def __init__(self, plan: Plan, backlog: Backlog, writer: RunWriter, size: int | None) -> None:
        self._plan, self._backlog, self._writer = plan, backlog, writer
        self._timeout = plan.timeout
        self._fixed, self._size = size, size or 1
        self._inbox = None
        if not backlog.builtin:
            here = NodeAffinitySchedulingStrategy(
                ray.get_runtime_context().get_node_id(), soft=True
            )
            self._inbox = inbox.options(scheduling_strategy=here).remote()
        self._setup = ray.put(
            actors.Setup(plan.bundle, plan.timeout, plan.max_seconds, plan.parallel, self._inbox)
        )
        self._busy: dict[Any, _Slot] = {}
        self._idle: list[_Slot] = []
        self._hosts: set[_Slot] = set()
        self._failed_launches, self._ticked = 0, 0.0
        self._warn_at: float | None = time.monotonic() + 20
        # With no inbox, workers cannot say for themselves that they are compiling.
        self._untried = {case.algorithm.name for case in plan.cases if backlog.builtin}

    def work(self, interrupts: Interrupts) -> None:
        try:
            while self._backlog.unfinished and not (self._backlog.hopeless or interrupts.count):
                if time.monotonic() - self._ticked > TICK:
                    self._tick()
                self._dispatch()
                self._collect(interrupts)
            deadline = time.monotonic() + SHUTDOWN_SECONDS
            while any(m.batch for m in self._busy.values()) and time.monotonic() < deadline:
                self._collect(interrupts)
            self._empty_inbox()
        finally:
            for slot in [*self._busy.values(), *self._idle]:
                ray.kill(slot.actor)

    def _tick(self) -> None:
        """Empty the inbox, start any missing workers, and explain a long wait."""
        self._ticked = time.monotonic()
        self._writer.check()
        self._empty_inbox()
        self._size = self._fixed or self._plan.runs_on(ray.cluster_resources().get("CPU", 0))
        wanted = min(self._size, self._backlog.unfinished)
        for _ in range(wanted - len(self._busy) - len(self._idle)):
            actor = actors.pool_worker.options(num_cpus=self._cpus(), **actor_options()).remote(
                self._setup
            )
            self._busy[actor.ping.remote()] = _Slot(actor)
        if self._warn_at and self._ticked > self._warn_at:
            self._warn_at = None
            say("No worker has started yet. Waiting for a free CPU.")
        for slot in self._busy.values():
            name = slot.batch[0].case.algorithm.name if slot.batch else None
            if name in self._untried and self._ticked - slot.since > FIRST_RUN_SECONDS:
                self._untried.clear()
                say(
                    f"Waiting for the first run of {name}. If it is new to this machine, its code "
                    "is compiled first, which can take half a minute."
                )

    def _cpus(self) -> float:
        """Return the CPUs that a worker reserves: none if it only waits for its executor."""
        if self._plan.parallel > 1:
            return 0
        if self._plan.cpus == 1:
            return 1
        largest = max(node["Resources"].get("CPU", 0) for node in ray.nodes() if node["Alive"])
        return min(self._plan.cpus, largest or self._plan.cpus)

    def _dispatch(self) -> None:
        backlog, waiting = self._backlog, []
        for slot in self._idle:
            may_host = slot in self._hosts or len(self._hosts) < self._size / WORKERS_A_HOST
            # Batches shrink towards the end, so that the workers finish together.
            batch = backlog.take(
                BATCH_SECONDS, 1 + backlog.unfinished // (3 * self._size), may_host
            )
            if batch:
                if batch[0].case.algorithm.islands:
                    self._hosts.add(slot)
                slot.batch, slot.since = batch, time.monotonic()
                recalled = self._writer.evaluations.recalled(batch, slot.sent)
                self._busy[slot.actor.work.remote(batch, recalled)] = slot
            else:
                waiting.append(slot)
        self._idle = waiting
        while self._idle and len(self._busy) + len(self._idle) > backlog.unfinished:
            self._kill(self._idle.pop())  # others on the cluster may want its CPU

    def _collect(self, interrupts: Interrupts) -> None:
        calls = list(self._busy)
        if not (calls and ray.wait(calls, timeout=TICK)[0]):
            return
        for call in ray.wait(calls, num_returns=len(calls), timeout=0)[0]:
            slot = self._busy.pop(call)
            try:
                answer = ray.get(call)
            except RayError as error:
                self._kill(slot)
                if not interrupts.count:  # a SIGTERM may have gone to the workers too
                    self._handle_death(slot, error)
                continue
            if slot.batch:
                results, updates = answer
                self._writer.evaluations.write(updates)
                self._record(slot, results)
            else:
                self._failed_launches, self._warn_at = 0, None
                check_installation(answer)
            self._idle.append(slot)

    def _record(self, slot: _Slot, results: list[Attempt]) -> None:
        self._untried.discard(slot.batch[0].case.algorithm.name)
        self._empty_inbox()  # the next run or try may need another worker's evaluations
        self._writer.add(self._backlog.complete(slot.batch, results))

    def _handle_death(self, slot: _Slot, error: RayError) -> None:
        if not slot.batch:
            self._failed_launches += 1
            if (
                "ModuleNotFoundError" in str(error)
                or self._failed_launches > self._size + FAILED_LAUNCHES
            ):
                raise UsageError(
                    "workers cannot start. Is feasibly installed on every node? Ray says: "
                    + str(error).strip().rpartition("\n")[2]
                )
        elif len(slot.batch) > 1:  # any of them may be to blame, so each goes again alone
            self._record(slot, [])
        elif self._timeout and time.monotonic() - slot.since > self._timeout + GRACE:
            self._record(slot, [timed_out(self._timeout)])
        else:
            self._record(slot, [Lost("the run's process crashed or was killed")])

    def _kill(self, slot: _Slot) -> None:
        self._hosts.discard(slot)
        ray.kill(slot.actor)

    def _empty_inbox(self) -> None:
        if self._inbox:
            try:
                updates = ray.get(self._inbox.take.remote(self._writer.evaluations.received))
            except RayError as error:  # calls are retried, so it is gone for good
                self._inbox = None
                warn(
                    f"from here on, a run's evaluations are stored when it ends. Ray says: {error}"
                )
                return
            self._writer.evaluations.write(updates)
