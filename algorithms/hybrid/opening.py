"""Gives the first evaluations to `surrogate`'s search, where they are few, slow or noisy.

That search takes milliseconds to choose a point, where the rest of `hybrid` takes microseconds.

With d as its number of features, it opens a run of up to 30 features if the budget is at most 300
or 40 (d + 1), or with a simulator, `start` or `parallel`. It opens a noisy run of up to 60.

It gets 20 (d + 1) evaluations times the root of `parallel`, and 2.5 times that if the outputs prove
rough. It gets the whole budget if that is not half as much again. It ends sooner once it has
converged on smooth outputs, and then gained nothing for half that length.
"""

from copy import copy
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike

from algorithms.core.run.evaluator import Evaluator, View, referee_of
from algorithms.core.run.population import Population
from algorithms.core.space.region import Region
from algorithms.hybrid import settings
from algorithms.surrogate.encoding import feature_counts
from algorithms.surrogate.search import Search


class Opened(NamedTuple):
    """The best point that the opening found, and the box that it had come to search."""

    best: Population
    region: Region


def opening(evaluate: Evaluator, rng: Generator) -> tuple[Evaluator, Opened | None]:
    """Run the opening, if this run should have one. Returns an evaluator and what it found.

    The rest of the run uses that evaluator, which gives any spare parallel slots to the search.

    With noise the search also gets the last evaluations, since it alone can tell the best design.
    """
    referee = referee_of(evaluate)
    budget, size = evaluate.budget, int(feature_counts(evaluate).sum()) + 1
    few = budget <= max(settings.FEW_EVALUATIONS, settings.SMALL_BUDGET * size)
    costly = referee.simulated or referee.earlier is not None or evaluate.parallel > 1
    wanted = evaluate.noisy or (size <= settings.MOST_FEATURES + 1 and (few or costly))
    if not wanted or size > settings.MOST_NOISY_FEATURES + 1:
        return evaluate, None
    search, length = Search(evaluate, rng), settings.OPENING * size * evaluate.parallel**0.5
    for end in (length, settings.ROUGH_OPENING_FACTOR * length):
        whole = budget < settings.LEAST_BUDGET_FACTOR * end
        # Once the surrogates are idle, exact slopes take a smooth problem further.
        search.run(budget if whole else int(end), patience=length / 2)
        if not search.rough:
            break
    if search.archive.noisy:
        closing = min(int(length), budget - evaluate.used)
        referee.pause_at(budget - closing, search.close)
    opened = Opened(evaluate.best(), copy(search.encoding.region))
    if evaluate.parallel > 1:
        evaluate = View(evaluate, partial(_fill_slots, evaluate, search))
    return evaluate, opened


def _fill_slots(evaluate: Evaluator, search: Search, points: ArrayLike) -> Population:
    """Evaluate the points, and give the parallel slots that they leave free to `search`."""
    x = np.array(points, float, ndmin=2)
    if not (spare := -len(x) % evaluate.parallel):
        return evaluate(x)
    found = evaluate(np.vstack([x, search.spare(spare)]))
    search.learn(found[len(x) :])
    return found[: len(x)]
