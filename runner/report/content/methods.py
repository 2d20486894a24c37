"""Writes the sentences that state each method, under the tables and figures that use it."""

import math
from collections.abc import Sequence

from runner.report import formats
from runner.report.analysis.comparisons import Comparisons, Ranking
from runner.report.analysis.ranking import RELATIVE
from runner.report.analysis.samples import Sample
from runner.report.analysis.statistics import ALPHA
from runner.terminal.phrases import counted

ORDER = (
    "Infeasible runs rank after feasible ones, by violation. Mean and standard deviation (n − 1) "
    "are of the feasible runs alone."
)
BUDGETS = "† The budgets differ on this problem."


def budgets(samples: Sequence[Sample]) -> str:
    found = [f"{budget:,}" for budget in sorted(s.key.budget for s in samples) or [0]]
    return f"A run has a budget of {formats.span(found)} evaluations."


def success(tolerance: float) -> str:
    return (
        f"A run succeeds at its first feasible point within {formats.short(tolerance)} of the best "
        "known value. Rates are of the finished runs; evaluations are the mean over the "
        "successful ones."
    )


def rank_sum(comparisons: Comparisons) -> str:
    family = {
        "all": f"all {counted(len(comparisons.tests), 'test')} of this report",
        "problem": "the tests on each problem",
        "algorithm": "each algorithm's tests",
    }[comparisons.family]
    return (
        f"Wins (+), ties (=) and losses (−) are against {comparisons.baseline}: two-sided Wilcoxon "
        f"rank-sum tests of the final results at α = {ALPHA}, with Holm's correction over "
        f"{family}. Results within {formats.short(RELATIVE)} (relative) of each other count as "
        "equal."
    )


def effect(comparisons: Comparisons) -> str:
    return (
        "A12 (Vargha and Delaney) is the chance that a run beats one of "
        f"{comparisons.baseline}, a tie counting half."
    )


def friedman(ranking: Ranking) -> str:
    count, p = len(ranking.ranks), formats.p_value(ranking.p)
    test = f"Friedman's test, corrected for ties: χ²({count - 1}) = {ranking.statistic:.1f}, {p}."
    return (
        f"Algorithms are ranked by their median run on each of {len(ranking.contests)} problems, "
        f"1 being the best. {test if count > 2 else f'Exact sign test: {p}.'}"
    )


def critical_difference(ranking: Ranking) -> str:
    joined = "A bar joins algorithms that do not differ significantly."
    if math.isinf(ranking.critical_difference):
        return f"{joined} Too few problems tell the two apart for any difference to be significant."
    test = "Nemenyi's test" if len(ranking.ranks) > 2 else "the sign test"
    return (
        f"{joined} The critical difference (CD) of {test} at α = {ALPHA} is "
        f"{ranking.critical_difference:.2f}."
    )
