"""A view of a problem in which each stepped or listed variable is its place in the list."""

import numpy as np

from algorithms.core.evaluator import Evaluator
from problems.jit import compiled
from problems.problem import Problem
from problems.types import Array, Indices, Values
from problems.variables import Integer, Real


def numbered(evaluate: Evaluator) -> Evaluator:
    """An evaluator that passes each point on to `evaluate`, which still counts and ends the run."""
    counts = np.array([len(values) for values in evaluate.listed])
    if not counts.any():
        return evaluate
    levels, starts = np.concatenate(evaluate.listed), counts.cumsum() - counts
    listed = np.flatnonzero(counts)

    def source(points: Array) -> Values:
        found = evaluate(_look_up(points, listed, starts, levels))
        return found.values, found.inequalities

    variables = [
        Integer(0, count - 1) if count else (Integer if whole else Real)(low, high)
        for count, whole, low, high in zip(
            counts, evaluate.discrete, evaluate.lower, evaluate.upper, strict=True
        )
    ]
    return Evaluator(Problem(source, variables), evaluate.budget - evaluate.used, source=source)


@compiled
def _look_up(places: Array, listed: Indices, starts: Indices, levels: Array) -> Array:
    """Points (k, n) from their places. `levels` holds variable j's values from starts[j] on."""
    points = places.copy()
    for i in range(len(points)):
        for j in listed:
            points[i, j] = levels[starts[j] + int(places[i, j])]
    return points
