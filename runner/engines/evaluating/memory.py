"""The earlier evaluations that a run may use in place of new ones."""

from collections import defaultdict, deque
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from problems import Problem
from problems.model import Evaluation, Model
from runner.store.declared import Key

MOST_SHARED = 100_000  # evaluations of one model that every run may draw on

Known = tuple[Key, Evaluation]


class Recalled(NamedTuple):
    """From the store, for one run.

    shared: those for every run, as far as this worker has not had them yet.
    own: those of its seed, where not all are shared; of a noisy problem, those of the run itself.
    attempts: the earlier tries that it would replay, if its algorithm may use BLAS.
    """

    shared: Iterable[Known] = ()
    own: Sequence[Known] = ()
    attempts: Sequence[str] = ()


class Memory:
    """`shared` outlasts the run. `answers` tells whether an evaluation still serves."""

    def __init__(
        self,
        shared: dict[Key, Evaluation],
        recalled: Recalled,
        answers: Callable[[Evaluation], bool],
    ) -> None:
        shared.update(recalled.shared)
        self._shared, self._own, self._answers = shared, dict(recalled.own), answers

    def find(self, key: Key) -> Evaluation | None:
        found = self._own.get(key) or self._shared.get(key)
        return found if found and self._answers(found) else None

    def add(self, key: Key, evaluation: Evaluation) -> None:
        for_all = len(self._shared) < MOST_SHARED and not evaluation.error
        (self._shared if for_all else self._own)[key] = evaluation
        if for_all:
            self._own.pop(key, None)


class Replay:
    """For a noisy problem: each evaluation serves once, and only the run that made it."""

    def __init__(self, own: Sequence[Known], answers: Callable[[Evaluation], bool]) -> None:
        self._left: dict[Key, deque[Evaluation]] = defaultdict(deque)
        for key, evaluation in own:
            if answers(evaluation):
                self._left[key].append(evaluation)

    def find(self, key: Key) -> Evaluation | None:
        return left.popleft() if (left := self._left.get(key)) else None

    def add(self, key: Key, evaluation: Evaluation) -> None:
        pass


def memory_for(
    problem: Problem, model: Model, shared: dict[Key, Evaluation], recalled: Recalled
) -> Memory | Replay:
    if problem.noisy:
        return Replay(recalled.own, model.answers)
    return Memory(shared, recalled, model.answers)
