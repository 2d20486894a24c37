"""A view of an evaluator, through which a search learns from another's points."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from algorithms.core.evaluator import Evaluator
from algorithms.core.population import Population
from problems.types import Array


class Shared(Evaluator):
    """Passes each call on to `evaluate`, and shows what it found to `learn`.

    If a call leaves k parallel slots free in its last round, `fill(k)` gives points for them.
    """

    def __init__(
        self,
        evaluate: Evaluator,
        learn: Callable[[Population], None],
        fill: Callable[[int], Array] | None = None,
    ) -> None:
        self._inner, self._learn, self._fill = evaluate, learn, fill
        self.snap, self.best = evaluate.snap, evaluate.best  # type: ignore[method-assign]

    def __getattr__(self, name: str) -> Any:
        return getattr(self._inner, name)

    def __call__(self, points: ArrayLike) -> Population:
        x = np.array(points, float, ndmin=2)
        spare = -len(x) % self.parallel
        found = self._inner(np.vstack([x, self._fill(spare)]) if self._fill and spare else x)
        self._learn(found)
        return found[: len(x)]
