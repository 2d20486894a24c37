"""Evaluates up to N points of a run at once, on actors that are replaced when they die.

Whoever runs the algorithm only waits, and holds no CPU. The actors reserve none either, unless the
simulator says how many it takes; those are given back after each run. So nothing can wait for a
CPU that is held by something that waits for it.
"""

import math
import sys
import time
from collections import Counter, deque
from dataclasses import dataclass
from typing import Any

import numpy as np
import ray
from ray.exceptions import ActorUnschedulableError, RayError
from ray.util.scheduling_strategies import NodeAffinitySchedulingStrategy

from problems.model import Evaluation, Fault, Model
from runner.engines.evaluating.executors import PointRequest, complete
from runner.engines.provenance import check_installation
from runner.engines.ray.model_actor import model_actor
from runner.engines.ray.session import actor_options
from runner.engines.runs import Failed
from runner.plan.frozen.cases import Component
from runner.plan.usercode.bundle import Bundle

TICK = 0.2  # seconds between looks for an interrupt, or for a node
THREADS = 8  # simulations that one actor waits for
CALL_SECONDS = 0.02  # quick points go so many to a call that it takes about this long
CRASHES = 3  # so many under one point make it a failed one
FAILED_LAUNCHES = 5  # more actors than the executor holds may die in a row while starting
PATIENCE = 30  # seconds without an actor, after which the user is told


class RayExecutors:
    """Keeps the executor of the last run, for the next one on that problem."""

    def __init__(self, size: int, bundle: Bundle) -> None:
        self._size, self._bundle = size, ray.put(bundle)
        self._last: tuple[Any, RayExecutor] | None = None

    def of(self, problem: Component, model: Model) -> "RayExecutor":
        key = problem.origin, problem.json
        if not self._last or self._last[0] != key:
            self.close()
            self._last = key, RayExecutor(self._size, self._bundle, problem, model)
        return self._last[1]

    def close(self) -> None:
        if self._last:
            self._last[1].close()


@dataclass(eq=False)
class _Member:
    """One actor of an executor. It takes as many calls at once as it has `slots`."""

    actor: Any
    node: str
    slots: int
    free: int = 0  # none until it is ready


class RayExecutor:
    """Shares requests among ModelActors, so that up to `size` calls are under way at once."""

    def __init__(self, size: int, bundle: Any, problem: Component, model: Model) -> None:
        self._size, self._arguments, self._model = size, (bundle, problem), model
        self._members: list[_Member] = []
        # The calls under way. One to `prepare` has no requests.
        self._calls: dict[Any, tuple[_Member, list[PointRequest]]] = {}
        self._seconds = math.inf  # of the last evaluation
        self._failed_launches = 0
        if not model.cpus:  # they start while the run does
            self._add_actors(1)

    def advance(self, queue: deque[PointRequest]) -> list[PointRequest]:
        done, warn_at = list[PointRequest](), time.monotonic() + PATIENCE
        while not done:
            self._add_actors(len(queue))
            self._dispatch(queue)
            done = self._collect(queue, TICK)
            if time.monotonic() > warn_at and not any(o for _, o in self._calls.values()):
                print("No evaluation has started yet. Waiting for free CPUs.", file=sys.stderr)
                warn_at = math.inf
        self._dispatch(queue)  # before the results are stored, which takes a moment
        return done

    def stop(self) -> list[PointRequest]:
        done = self._collect(deque(), 0)
        busy = {member for member, requests in self._calls.values() if requests}
        for member in self._members.copy() if self._model.cpus else busy:
            self._kill(member)
        return done

    def close(self) -> None:
        for member in self._members.copy():
            self._kill(member)

    def _add_actors(self, waiting: int) -> None:
        """Start actors for as many points as wait, shared among the nodes by their CPUs."""
        slots = sum(member.slots for member in self._members)
        under_way = sum(bool(requests) for _, requests in self._calls.values())
        if slots >= min(self._size, waiting + under_way):
            return
        alive = [node for node in ray.nodes() if node["Alive"]]
        cpus = {node["NodeID"]: node["Resources"].get("CPU", 0) for node in alive}
        if self._model.cpus:  # Ray finds room, and more than a whole node means a whole node
            wanted = min(self._model.cpus, max(cpus.values()) or math.inf)
            for _ in range(min(self._size, waiting + under_way) - slots):
                self._start("", 1, num_cpus=math.ceil(wanted) if wanted > 1 else wanted)
            return
        most = self._size if self._model.external else min(self._size, waiting + under_way)
        had, new = Counter[str](), Counter[str]()
        for member in self._members:
            had[member.node] += member.slots
        usable = [node for node in cpus if cpus[node]]
        for _ in range(most - slots if usable else 0):
            new[min(usable, key=lambda node: (had[node] + new[node] + 1) / cpus[node])] += 1
        threads = THREADS if self._model.external else 1
        for node, count in new.items():
            there = NodeAffinitySchedulingStrategy(node, soft=False)  # else it may land on a head
            for first in range(0, count, threads):
                self._start(
                    node, min(threads, count - first), num_cpus=0, scheduling_strategy=there
                )

    def _start(self, node: str, slots: int, **options: Any) -> None:
        options |= actor_options()
        actor = model_actor.options(max_concurrency=slots, **options).remote(*self._arguments)
        self._members.append(member := _Member(actor, node, slots))
        self._calls[actor.prepare.remote()] = member, []

    def _dispatch(self, queue: deque[PointRequest]) -> None:
        share = math.ceil(len(queue) / self._size)
        if not self._model.batch:
            share = min(share, max(1, int(CALL_SECONDS / max(self._seconds, 1e-9))))
        for member in self._members:
            while member.free and queue:
                count = 1 if queue[0].crashes or self._model.external else min(share, len(queue))
                requests = [queue.popleft() for _ in range(count)]
                call = member.actor.evaluate.remote(
                    np.array([request.point for request in requests])
                )
                self._calls[call], member.free = (member, requests), member.free - 1

    def _collect(self, queue: deque[PointRequest], seconds: float) -> list[PointRequest]:
        calls, done = list(self._calls), []
        if not calls:
            time.sleep(seconds)
        elif ray.wait(calls, timeout=seconds)[0]:
            for call in ray.wait(calls, num_returns=len(calls), timeout=0)[0]:
                member, requests = self._calls.pop(call)
                try:
                    reply = ray.get(call)
                except RayError as error:
                    done += self._handle_death(member, requests, error, queue)
                else:
                    done += self._read(member, requests, reply, queue)
        return done

    def _read(
        self, member: _Member, requests: list[PointRequest], reply: Any, queue: deque[PointRequest]
    ) -> list[PointRequest]:
        """Take an actor's reply to `prepare` or `evaluate`. Return the requests that are done."""
        if not requests:
            installed, refusal = reply
            try:
                check_installation(installed)
                if refusal:
                    raise Failed(f"an actor cannot load the problem:\n{refusal}")
            except Exception:
                self._kill(member)
                raise
            member.free, self._failed_launches = member.slots, 0
            return []
        evaluations, error, notes = reply
        member.free += 1
        if error:
            error.__notes__ = notes
        if returned := [one for one in evaluations if one.fault != Fault.EXCEPTION]:
            self._seconds = returned[-1].seconds
        return complete(requests, evaluations, error, queue)

    def _handle_death(
        self,
        member: _Member,
        requests: list[PointRequest],
        error: RayError,
        queue: deque[PointRequest],
    ) -> list[PointRequest]:
        """Queue a dead actor's requests again, each to go alone, or fail one that keeps crashing.

        It handles one call. The actor's other calls come here in their turn.
        """
        if member in self._members:
            self._members.remove(member)
            ray.kill(member.actor)
        if isinstance(error, ActorUnschedulableError):  # its node has just come, or just gone
            time.sleep(TICK)
        elif not requests:
            self._failed_launches += 1
        if self._failed_launches > self._size + FAILED_LAUNCHES:
            last = str(error).strip().rpartition("\n")[2]
            raise Failed(f"actors cannot start. Is feasibly installed on every node? {last}")
        for request in requests:
            request.crashes += 1
        # A simulator runs in a process of its own, so it is far less likely to be the cause.
        most = CRASHES * (THREADS if self._model.external else 1)
        if len(requests) == 1 and requests[0].crashes >= most:
            cause = f"its process crashed or was killed {most} times"
            printed = f"The evaluation failed at x = {list(requests[0].key)}: {cause}\n"
            requests[0].evaluation = Evaluation({}, 0.0, cause, Fault.MACHINE, printed=printed)
            return requests
        queue.extendleft(reversed(requests))
        return []

    def _kill(self, member: _Member) -> None:
        ray.kill(member.actor)
        self._members = [other for other in self._members if other is not member]
        self._calls = {call: pair for call, pair in self._calls.items() if pair[0] is not member}
