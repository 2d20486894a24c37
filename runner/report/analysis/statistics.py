"""Tests whether algorithms differ. Smaller is better throughout.

The methods are those of Demšar (2006), Statistical Comparisons of Classifiers over Multiple Data
Sets, and the effect size is Vargha and Delaney's (2000).
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import stats

from problems.types import Array
from runner.report.analysis.ranking import levels, run_ranks

ALPHA = 0.05


@dataclass(frozen=True)
class RankSum:
    p: float
    effect: float  # A12: the chance that a run of `a` beats a run of `b`, a tie counting half


@dataclass(frozen=True)
class Friedman:
    ranks: Array  # each algorithm's mean rank, 1 being the best
    statistic: float
    p: float


def rank_sum(
    a: ArrayLike,
    b: ArrayLike,
    violation_a: ArrayLike = 0.0,
    violation_b: ArrayLike = 0.0,
    scale: float = 1.0,
) -> RankSum:
    """Run the two-sided Wilcoxon rank-sum test on two sets of runs, ordered by `run_ranks`."""
    a, violation_a = np.broadcast_arrays(a, violation_a)
    b, violation_b = np.broadcast_arrays(b, violation_b)
    ranks = run_ranks(np.concatenate([a, b]), np.concatenate([violation_a, violation_b]), scale)
    if not ranks.any():
        return RankSum(1.0, 0.5)
    result = stats.mannwhitneyu(ranks[: len(a)], ranks[len(a) :])
    return RankSum(float(result.pvalue), 1 - float(result.statistic) / (len(a) * len(b)))


def holm(p_values: ArrayLike) -> Array:
    """Return one family of p-values after Holm's step-down adjustment, in the order given."""
    p = np.asarray(p_values, dtype=float)
    order = np.argsort(p)
    adjusted = np.empty(len(p))
    adjusted[order] = np.maximum.accumulate(p[order] * np.arange(len(p), 0, -1))
    return np.minimum(adjusted, 1.0)


def friedman(scores: ArrayLike) -> Friedman:
    """Run Friedman's test, corrected for ties, on scores of shape (problems, algorithms).

    Two algorithms get the exact sign test, which is what Friedman's reduces to.
    """
    ranks = stats.rankdata([levels(row) for row in np.asarray(scores, dtype=float)], axis=1)
    means = ranks.mean(axis=0)
    if not np.ptp(ranks):
        return Friedman(means, 0.0, 1.0)
    if ranks.shape[1] == 2:
        wins, losses = np.sum(ranks == 1, axis=0).tolist()
        p = stats.binomtest(wins, wins + losses).pvalue
        return Friedman(means, (wins - losses) ** 2 / (wins + losses), float(p))
    result = stats.friedmanchisquare(*ranks.T)
    return Friedman(means, float(result.statistic), float(result.pvalue))


def critical_difference(algorithms: int, problems: int, alpha: float = ALPHA) -> float:
    """Return Nemenyi's critical difference, the least significant gap between two mean ranks."""
    q = stats.studentized_range.ppf(1 - alpha, algorithms, np.inf) / math.sqrt(2)
    return float(q * math.sqrt(algorithms * (algorithms + 1) / (6 * problems)))


def decisive_lead(problems: int, alpha: float = ALPHA) -> float:
    """Return the least lead of wins over losses that the sign test finds significant.

    `problems` counts those that are not tied.
    """
    losses = np.arange(problems // 2 + 1)
    allowed = losses[2 * stats.binom.cdf(losses, problems, 0.5) < alpha]
    return float(problems - 2 * allowed[-1]) if len(allowed) else math.inf
