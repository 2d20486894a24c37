"""Numbers the values of stepped and listed variables, which a method then sees as integers."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from algorithms.core.run.evaluator import Evaluator, View
from algorithms.core.run.population import Population
from problems.jit import compiled
from problems.types import Array, Indices


def numbered(evaluate: Evaluator) -> Evaluator:
    """Return an evaluator in which each stepped or listed variable is its place in its list."""
    counts = np.array([len(values) for values in evaluate.listed])
    if not counts.any():
        return evaluate
    lists, firsts = np.flatnonzero(counts), counts.cumsum() - counts
    levels = np.concatenate(evaluate.listed)
    lower = np.where(counts, 0.0, evaluate.lower)
    upper = np.where(counts, counts - 1.0, evaluate.upper)

    def places_of(points: Array) -> Array:
        places = points.copy()
        for j in lists:
            places[:, j] = evaluate.listed[j].searchsorted(points[:, j])
        return places

    def call(places: ArrayLike) -> Population:
        x = np.minimum(np.maximum(np.array(places, float, ndmin=2), lower), upper)
        first = not evaluate.used
        found = evaluate(_look_up(x, lists, firsts, levels))
        if first and len(evaluate.x0):  # x0 has taken the place of some rows
            x = places_of(found.x)
        found.x[:, lists] = x[:, lists]
        return found

    def snap(places: Array) -> Array:
        x = np.minimum(np.maximum(places, lower), upper)
        return np.where(evaluate.discrete, np.rint(x), x)

    view = View(evaluate, call, places_of, snap)
    view.lower, view.upper, view.listed = lower, upper, [np.empty(0) for _ in counts]
    return view


def unnumbered(x: Array, listed: Sequence[Array]) -> Array:
    """Return the problem's own point for a snapped point x of a `numbered` evaluator."""
    return np.array([v[int(p)] if len(v) else p for p, v in zip(x, listed, strict=True)])


@compiled
def _look_up(places: Array, lists: Indices, firsts: Indices, levels: Array) -> Array:
    """Return the points at these places. `levels` holds variable j's values from firsts[j] on."""
    points = places.copy()
    for i in range(len(points)):
        for j in lists:
            place = np.rint(places[i, j]) if places[i, j] >= 0 else 0  # a NaN goes to the first
            points[i, j] = levels[firsts[j] + int(place)]
    return points
