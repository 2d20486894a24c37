"""The first points: just enough for linear surrogates."""

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike

from algorithms.core.run import precision
from algorithms.core.run.evaluator import Evaluator, View, referee_of
from algorithms.core.run.population import Population
from algorithms.core.space.initial_points import first_initial_points
from algorithms.surrogate import settings
from algorithms.surrogate.archive import Archive
from algorithms.surrogate.encoding import Encoding


def first_archive(evaluate: Evaluator, encoding: Encoding, rng: Generator) -> Archive:
    """Return an archive of x0, any earlier simulations, and enough points of a Latin hypercube.

    The hypercube lies about the best known design, or else over the whole box.
    It has enough further points to fill its last round of parallel slots.
    """
    found: list[Population] = []

    def record(points: ArrayLike) -> Population:
        found.append(evaluate(points))
        return found[-1]

    recording, known = View(evaluate, record), evaluate.x0[:1]
    if encoding.region.any_loose:
        known = first_initial_points(recording, rng, encoding.region)[0].x
        encoding.region.follow(known[0])
    elif len(evaluate.x0) > 1 or referee_of(evaluate).earlier:
        count = _whole_rounds(len(evaluate.x0), evaluate)
        first = recording(_hypercube(encoding, rng, known, count))
        known = first[first.best].x
    earlier = evaluate.earlier() if found else None
    lacking = encoding.d + settings.SPARE_DESIGN_POINTS - (len(earlier) if earlier else 0)
    if (lacking := lacking - sum(map(len, found))) > 0:
        recording(_hypercube(encoding, rng, known, _whole_rounds(lacking, evaluate)))
    precision.presume_exact(evaluate)
    archive = Archive(evaluate)
    for points in found:
        archive.add(points)
    if earlier:
        archive.add(earlier, own=False)
    return archive


def _whole_rounds(count: int, evaluate: Evaluator) -> int:
    return max(count + -count % evaluate.parallel, 1)


def _hypercube(encoding: Encoding, rng: Generator, known: np.ndarray, count: int) -> np.ndarray:
    box = encoding.box(np.zeros(encoding.d), 1.0)
    if len(known):
        box = encoding.box(encoding.features(known[0]), settings.DESIGN_REACH)
    return encoding.points(encoding.latin(rng, count, *box))
