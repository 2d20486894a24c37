"""Views of an evaluator, by which the search works beside other code that evaluates points."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from algorithms.core.run.evaluator import Evaluator
from algorithms.core.run.population import Population
from problems.types import Array


class _View(Evaluator):
    def __init__(self, evaluate: Evaluator, learn: Callable[[Population], None]) -> None:
        self._inner, self._learn = evaluate, learn
        self.snap, self.best = evaluate.snap, evaluate.best  # type: ignore[method-assign]

    def __getattr__(self, name: str) -> Any:
        return getattr(self._inner, name)


class Recording(_View):
    """Shows what each call finds to `learn`."""

    def __call__(self, points: ArrayLike) -> Population:
        self._learn(found := self._inner(points))
        return found


class Filling(_View):
    """The k parallel slots that a call leaves free go to `fill(k)`, and those points to `learn`."""

    def __init__(
        self, evaluate: Evaluator, learn: Callable[[Population], None], fill: Callable[[int], Array]
    ) -> None:
        super().__init__(evaluate, learn)
        self._fill = fill

    def __call__(self, points: ArrayLike) -> Population:
        x = np.array(points, float, ndmin=2)
        if not (spare := -len(x) % self.parallel):
            return self._inner(x)
        found = self._inner(np.vstack([x, self._fill(spare)]))
        self._learn(found[len(x) :])
        return found[: len(x)]
