"""Islands: parts of one run that keep their own state and may live in other processes.

An algorithm hands its islands to `evaluate.settle`, and gets a function that steps them all once.
Wherever they live, the result is that of stepping them one after the other, as `in_process` does.
"""

from collections.abc import Callable, Sequence
from typing import Any, Protocol, TypeAlias

from algorithms.core.run.population import Population
from problems.types import Array

Evaluate: TypeAlias = Callable[[Array], Population]


class Island(Protocol):
    """A picklable part of a run, with its own generator, that shares only messages and replies."""

    def step(self, evaluate: Evaluate, message: Any) -> Any: ...


# step(costs, messages) -> replies. Island i gets messages[i] and must evaluate exactly costs[i]
# points: that is how islands that run at once share out the end of the budget.
Step: TypeAlias = Callable[[Sequence[int], Sequence[Any]], list[Any]]


def in_process(evaluate: Evaluate, islands: Sequence[Island]) -> Step:
    def step(_costs: Sequence[int], messages: Sequence[Any]) -> list[Any]:
        return [i.step(evaluate, message) for i, message in zip(islands, messages, strict=True)]

    return step
