"""The Ray engine's dispatch loop: a flat pool of long-lived actors, one batch each at a time."""

import time
from dataclasses import dataclass, field
from typing import Any

import ray
from ray.exceptions import RayError
from ray.util.scheduling_strategies import NodeAffinitySchedulingStrategy

from runner.console import say
from runner.engines.backlog import Backlog
from runner.engines.interrupts import Interrupts
from runner.engines.ray import actors
from runner.engines.recording.recorder import Recorder
from runner.engines.runs import Lost, Result, Run
from runner.engines.timing import timed_out
from runner.errors import UsageError
from runner.plan import Plan
from runner.provenance import differences, installation

BATCH_SECONDS = 0.4
TICK = 0.2  # seconds between looks at the inbox and at the cluster's size
LAST_CALL = 1.5  # seconds that batches under way get after an interrupt
WORKERS_A_HOST = 4  # one worker in so many takes island runs, which bounds the island processes
FALSE_STARTS = 5  # more workers than the pool holds may die in a row while starting


@dataclass(eq=False)
class _Member:
    actor: Any
    batch: list[Run] = field(default_factory=list)  # empty while it starts
    since: float = 0.0


class Pool:
    def __init__(self, plan: Plan, backlog: Backlog, recorder: Recorder, size: int | None) -> None:
        """With no `size`, the pool follows the cluster's CPUs as nodes come and go."""
        self._backlog, self._recorder, self._timeout = backlog, recorder, plan.timeout
        self._fixed, self._size = size, size or 1
        self._inbox = None
        if not backlog.builtin:
            here = NodeAffinitySchedulingStrategy(
                ray.get_runtime_context().get_node_id(), soft=True
            )
            self._inbox = actors.inbox.options(scheduling_strategy=here).remote()
        self._setup = ray.put(actors.Setup(plan.bundle, plan.timeout, self._inbox))
        self._busy: dict[Any, _Member] = {}
        self._idle: list[_Member] = []
        self._hosts: set[_Member] = set()
        self._false_starts, self._ticked = 0, 0.0
        self._complain_at: float | None = time.monotonic() + 20

    def work(self, interrupts: Interrupts) -> None:
        try:
            while self._backlog.unfinished and not (self._backlog.hopeless or interrupts.count):
                if time.monotonic() - self._ticked > TICK:
                    self._tick()
                self._dispatch()
                self._collect(interrupts)
            deadline = time.monotonic() + LAST_CALL
            while any(m.batch for m in self._busy.values()) and time.monotonic() < deadline:
                self._collect(interrupts)
            self._empty_inbox()
        finally:
            for member in [*self._busy.values(), *self._idle]:
                ray.kill(member.actor)

    def _tick(self) -> None:
        self._ticked = time.monotonic()
        self._recorder.check()
        self._empty_inbox()
        self._size = self._fixed or max(1, int(ray.cluster_resources().get("CPU", 0)))
        wanted = min(self._size, self._backlog.unfinished)
        for _ in range(wanted - len(self._busy) - len(self._idle)):
            actor = actors.pool_worker.remote(self._setup)
            self._busy[actor.hello.remote()] = _Member(actor)
        if self._complain_at and self._ticked > self._complain_at:
            self._complain_at = None
            say("No worker has started yet. Waiting for a free CPU.")

    def _dispatch(self) -> None:
        backlog, waiting = self._backlog, []
        for member in self._idle:
            may_host = member in self._hosts or len(self._hosts) < self._size / WORKERS_A_HOST
            # Batches shrink towards the end, so that the workers finish together.
            batch = backlog.take(
                BATCH_SECONDS, 1 + backlog.unfinished // (3 * self._size), may_host
            )
            if batch:
                if batch[0].cell.algorithm.islands:
                    self._hosts.add(member)
                member.batch, member.since = batch, time.monotonic()
                journals = self._recorder.logbook.journals(batch)
                self._busy[member.actor.run_batch.remote(batch, journals)] = member
            else:
                waiting.append(member)
        self._idle = waiting
        while self._idle and len(self._busy) + len(self._idle) > backlog.unfinished:
            self._dismiss(self._idle.pop())  # others on the cluster may want its CPU

    def _collect(self, interrupts: Interrupts) -> None:
        calls = list(self._busy)
        if not (calls and ray.wait(calls, timeout=TICK)[0]):
            return
        for call in ray.wait(calls, num_returns=len(calls), timeout=0)[0]:
            member = self._busy.pop(call)
            try:
                answer = ray.get(call)
            except RayError as error:
                self._dismiss(member)
                if not interrupts.count:  # a SIGTERM may have gone to the workers too
                    self._mourn(member, error)
                continue
            if member.batch:
                self._settle(member, answer)
            else:
                self._welcome(answer)
            self._idle.append(member)

    def _welcome(self, theirs: dict[str, Any]) -> None:
        self._false_starts, self._complain_at = 0, None
        if different := differences(installation(), theirs):
            raise UsageError(
                f"a worker's installation differs from this one: {different}. "
                "Install the same versions on every node, and run the same command again"
            )

    def _settle(self, member: _Member, results: list[Result]) -> None:
        if any(isinstance(result, Lost) for result in results):
            self._empty_inbox()  # the next try needs the whole journal
        self._recorder.add(self._backlog.settle(member.batch, results))

    def _mourn(self, member: _Member, error: RayError) -> None:
        if not member.batch:
            self._false_starts += 1
            if (
                "ModuleNotFoundError" in str(error)
                or self._false_starts > self._size + FALSE_STARTS
            ):
                raise UsageError(
                    "workers cannot start. Is feasibly installed on every node? Ray says: "
                    + str(error).strip().rpartition("\n")[2]
                )
        elif len(member.batch) > 1:  # any of them may be to blame, so each goes again alone
            self._settle(member, [])
        elif self._timeout and time.monotonic() - member.since > self._timeout:
            self._settle(member, [timed_out(self._timeout)])
        else:
            self._settle(member, [Lost("the run's process crashed or was killed")])

    def _dismiss(self, member: _Member) -> None:
        self._hosts.discard(member)
        ray.kill(member.actor)

    def _empty_inbox(self) -> None:
        if self._inbox:
            try:
                parcels = ray.get(self._inbox.take.remote())
            except RayError:  # it is being restarted
                return
            self._recorder.logbook.receive(parcels)
