"""Holds the one rule that gives every verdict.

A published figure stands for a range: all that rounds to it, or all that a claim allows. Ours
matches if it is within three standard errors of that range, and is otherwise better or worse.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Literal, TypeAlias, get_args

import numpy as np

from problems.types import Array

Verdict: TypeAlias = Literal["matches", "better", "worse", "not comparable"]
VERDICTS: tuple[Verdict, ...] = get_args(Verdict)

Sense: TypeAlias = Literal[1, -1, 0]
SMALLER: Sense = 1
LARGER: Sense = -1
NEITHER: Sense = 0  # a fact, such as the cost of a given design: a difference is not a ranking

ERRORS = 3
RESAMPLES = 2000

Statistic: TypeAlias = Callable[[Array], Array]  # reduces the last axis
STATISTICS: dict[str, Statistic] = {
    "best": lambda runs: runs.min(-1),
    "median": lambda runs: np.median(runs, -1),
    "mean": lambda runs: runs.mean(-1),
    "worst": lambda runs: runs.max(-1),
    "sd": lambda runs: (runs - runs[..., :1]).std(-1, ddof=int(runs.shape[-1] > 1)),
}


@dataclass(frozen=True)
class Published:
    """A figure or a claim from a paper.

    text: as it is printed.
    low, high: the range that it stands for.
    runs: how many runs it sums up.
    sd: their standard deviation, if the paper gives it.
    flaw: why it cannot be compared with anything, if it cannot.
    """

    text: str
    low: float = math.nan
    high: float = math.nan
    runs: int = 1
    sd: float | None = None
    flaw: str = ""


@dataclass(frozen=True)
class Estimate:
    """One of our figures.

    sense: which way is better.
    margin: how far from the published range it may be, and still match.
    error: the standard error of its difference from a repeat of the paper's experiment by us.
    luck: how much better it might have been: one resampling of our runs in 1000 is that good.
    runs: how many runs it sums up.
    """

    value: float
    sense: Sense = SMALLER
    margin: float = 0.0
    error: float = 0.0
    luck: float = 0.0
    runs: int = 0


def verdict(ours: Estimate, published: Published) -> Verdict:
    if published.flaw or math.isnan(ours.value):
        return "not comparable"
    if published.low - ours.margin <= ours.value <= published.high + ours.margin:
        return "matches"
    if ours.sense == NEITHER:
        return "not comparable"
    return "worse" if (ours.value > published.high) == (ours.sense == SMALLER) else "better"


def estimate(
    runs: Array, statistic: Statistic, published: Published, sense: Sense = SMALLER
) -> Estimate:
    """Return a statistic of our runs, with its sampling error.

    Where the paper gives the spread of its runs, the margin goes by that spread and not by ours,
    so that erratic runs cannot buy a match. Otherwise it goes by the bootstrap.
    """
    if not len(runs):
        return Estimate(sense * math.inf, sense)
    sizes = (len(runs), published.runs)
    draws = [resampled(runs, statistic, size) for size in sizes]
    error = judged = _error(draws)
    if published.sd is not None:
        judged = published.sd * _error([statistic(_typical(size)) for size in sizes])
    value = float(statistic(runs))
    return Estimate(value, sense, ERRORS * judged, error, luck(value, draws[0], sense), len(runs))


def resampled(runs: Array, statistic: Statistic, size: int, seed: int = 0) -> Array:
    """Return the statistic of many samples of `size` runs, drawn from ours with replacement."""
    return statistic(np.random.default_rng(seed).choice(np.sort(runs), (RESAMPLES, size)))


def luck(value: float, draws: Array, sense: Sense) -> float:
    gain = sense * value - float(np.quantile(sense * draws, 0.001, method="lower"))
    return gain if 0 < gain < math.inf else 0.0


def _error(experiments: Sequence[Array]) -> float:
    """Return the standard error of the difference between two experiments, from draws of each."""
    finite = (draws[np.isfinite(draws)] for draws in experiments)
    return math.hypot(*(float(STATISTICS["sd"](draws)) for draws in finite if len(draws)))


def _typical(size: int) -> Array:
    """Return made-up experiments, whose runs have a deviation of 1 and an optimiser's skew.

    An optimiser's results have a floor and a long tail. In the MDDE paper the best of 30 is about
    1.3 deviations below the mean, and the worst about 2.7 above, as in a gamma distribution of
    shape 2.
    """
    return np.random.default_rng(0).gamma(2, math.sqrt(1 / 2), (RESAMPLES, size))
