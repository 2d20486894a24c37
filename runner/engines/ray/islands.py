"""Steps a run's islands at once, each in an actor, to the same result as one after the other.

Each island evaluates with an evaluator of its own, and reports every point. The run's evaluator
then counts them in the islands' order, so it alone still ends the run and keeps the best.
"""

import contextlib
from array import array
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import accumulate
from typing import Any

import numpy as np
import ray

from algorithms.core.run.evaluator import STOP_ITERATION, Evaluator, referee_of
from algorithms.core.run.islands import Island, Step
from problems.jit.clock import compile_clock
from problems.types import Array, Values
from runner.engines.evaluating.memory import Recalled
from runner.engines.outbox import Update
from runner.engines.runs import Failed, Lost, Run


@dataclass
class IslandStep:
    """What one step of one island did."""

    reply: Any = None
    error: str = ""
    stopped: bool = False  # the function raised StopIteration
    compiling: float = 0.0  # seconds
    count: int = 0
    inequalities: int = 0
    updates: list[Update] = field(default_factory=list)  # for the driver
    points: "array[float]" = field(default_factory=lambda: array("d"))
    values: "array[float]" = field(default_factory=lambda: array("d"))

    def add(self, points: Array, table: Values) -> None:
        """Note points that the island has evaluated, and their values."""
        self.count, self.inequalities = self.count + len(points), table[1]
        self.points.frombytes(points.tobytes())
        self.values.frombytes(table[0].tobytes())

    def count_into(self, evaluate: Evaluator) -> None:
        """Have the run's evaluator count the points that the island evaluated."""
        if self.count:
            points, values = (
                np.array(a).reshape(self.count, -1) for a in (self.points, self.values)
            )
            referee_of(evaluate).record(points, values, self.inequalities)


class Archipelago:
    """One worker's island actors, kept from run to run. They end when it does."""

    def __init__(self, new_actor: Callable[[], Any], send: Callable[[list[Update]], None]) -> None:
        self._new_actor, self._send = new_actor, send
        self._actors: list[Any] = []

    def host(
        self, evaluate: Evaluator, islands: Sequence[Island], run: Run, recalled: Recalled
    ) -> Step:
        """Put each island in an actor, and return the function that steps them all."""
        referee = referee_of(evaluate)
        with compile_clock.running(), self._watched():  # starting actors is no part of a run's time
            self._ensure_actors(len(islands))
            homes = self._actors[: len(islands)]
            known = ray.put(recalled._replace(shared=list(recalled.shared)))
            pickles = map(ray.cloudpickle.dumps, islands)
            ray.get(
                [
                    a.receive.remote(run, known, p, referee.guard.function.shape)
                    for a, p in zip(homes, pickles, strict=True)
                ]
            )

        def step(costs: Sequence[int], messages: Sequence[Any]) -> list[Any]:
            allowances = accumulate((-c for c in costs), initial=evaluate.budget - evaluate.used)
            calls = zip(homes, messages, allowances, strict=False)
            state = referee.ledger.present_bands(), referee.guard.prechecks
            with self._watched():
                steps = ray.get(
                    [a.step.remote(m, left, *state) for a, m, left in calls if left > 0]
                )
            self._send([update for done in steps for update in done.updates])
            compile_clock.add(max(done.compiling for done in steps))
            for done, cost in zip(steps, costs, strict=False):
                done.count_into(evaluate)
                referee.stop_for(STOP_ITERATION if done.stopped else "")
                if done.error:
                    raise Failed(done.error)
                if done.count != cost:
                    raise ValueError(f"an island evaluated {done.count} points, but not {cost}")
            return [done.reply for done in steps]

        return step

    def _ensure_actors(self, count: int) -> None:
        """Replace the actors that have died, and start more until there are `count`."""
        alive = []
        for actor, answer in [(actor, actor.ping.remote()) for actor in self._actors]:
            with contextlib.suppress(ray.exceptions.RayActorError):
                ray.get(answer)
                alive.append(actor)
        self._actors = alive + [self._new_actor() for _ in range(count - len(alive))]

    @contextlib.contextmanager
    def _watched(self) -> Iterator[None]:
        """Turn an island's death into a lost run, and end the islands of a run that timed out."""
        try:
            yield
        except ray.exceptions.RayActorError:
            raise Lost("an island's process crashed or was killed") from None
        except Lost:  # time is up, and an island may still be busy
            for actor in self._actors:
                ray.kill(actor)
            self._actors = []
            raise
