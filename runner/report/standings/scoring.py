"""Computes CEC 2020's score, by section 4 of its guidelines. Lower is better.

It is relative: each figure is scaled between the best and the worst of all who are scored.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from problems.types import Array
from runner.report.standings.finals import Finals, Point

SHARES = {"best": 0.5, "mean": 0.3, "median": 0.2}  # of each statistic in the score

_BLANK = Point(math.nan, math.nan)


@dataclass(frozen=True)
class Scores:
    """The scores of several methods, part by part.

    `points`, of shape (statistics, methods, problems), are scaled and then weighted.
    """

    points: Array

    @property
    def by_statistic(self) -> Array:
        """Return each statistic's points over all problems, in shape (methods, statistics)."""
        return self.points.sum(axis=2).T

    @property
    def by_problem(self) -> Array:
        """Return what each problem adds to each score, in shape (methods, problems)."""
        return np.tensordot(list(SHARES.values()), self.points, 1)

    @property
    def totals(self) -> Array:
        return self.by_problem.sum(axis=1)


def score(methods: Sequence[Mapping[str, Finals]], weights: Mapping[str, float]) -> Scores:
    """Score some methods, each given as its finals by problem.

    The weights are rescaled to a sum of 1.
    """
    scaled = []
    for statistic in SHARES:
        points = [[m[p].point(statistic) if p in m else _BLANK for p in weights] for m in methods]
        scaled.append(_scaled(*np.moveaxis(np.array(points), 2, 0)))
    shares = np.array(list(weights.values()))
    return Scores(np.array(scaled) * shares / shares.sum())


def ranks(scores: Array) -> list[int]:
    """Return the ranks of scores, 1 being the lowest. Equal scores share the better rank."""
    return [1 + int((scores < own).sum()) for own in scores]


def _scaled(f: Array, violation: Array) -> Array:
    """Scale arrays of shape (methods, problems) from 0 to 1, by equations (6) and (7).

    A missing result gets 1.
    """
    feasible = violation == 0
    worst = np.where(feasible.any(axis=0), f.max(axis=0, where=feasible, initial=-np.inf), 0.0)
    adjusted = np.where(feasible, f, worst + violation)
    known = np.isfinite(adjusted)
    low = adjusted.min(axis=0, where=known, initial=np.inf)
    high = adjusted.max(axis=0, where=known, initial=-np.inf)
    with np.errstate(invalid="ignore"):
        return np.where(known, (adjusted - low) / np.where(high > low, high - low, 1.0), 1.0)
