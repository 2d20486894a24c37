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
    """The stored evaluations that one run may reuse.

    shared: those for every run, except any that this worker has had already.
    own: those of its seed, where not all are shared; of a noisy problem, those of the run itself.
    attempts: the earlier attempts that it would replay, if its algorithm may use BLAS.
    """

    shared: Iterable[Known] = ()
    own: Sequence[Known] = ()
    attempts: Sequence[str] = ()


class Memory:
    """Finds the earlier evaluation of a design, so that it need not be made again.

    `shared` belongs to the process, and outlasts the run. `answers` tells whether an evaluation
    still gives what a new one would.
    """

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
        if len(self._shared) < MOST_SHARED and not evaluation.error:
            self._shared[key] = evaluation
            self._own.pop(key, None)
        else:
            self._own[key] = evaluation


class Replay:
    """The memory of a noisy problem: an evaluation serves once, and only the run that made it."""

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
