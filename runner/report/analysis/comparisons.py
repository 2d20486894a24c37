"""Compares a study's algorithms: with the baseline on each problem, and by rank over all."""

import math
from collections import Counter, defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal, TypeAlias, TypeVar

import numpy as np

from runner.errors import UsageError, unknown
from runner.report.analysis import statistics
from runner.report.analysis.statistics import ALPHA
from runner.report.analysis.study import Contest, Study
from runner.terminal.phrases import listing

Family: TypeAlias = Literal["all", "problem", "algorithm"]
Decision: TypeAlias = Literal["win", "tie", "loss"]
Name = TypeVar("Name")

MOST_SHOWN = 10  # algorithms side by side, in a figure or across a table


@dataclass(frozen=True)
class Test:
    p: float
    adjusted: float  # by Holm's method
    effect: float

    @property
    def decision(self) -> Decision:
        return "tie" if self.adjusted >= ALPHA else "win" if self.effect > 0.5 else "loss"


@dataclass(frozen=True)
class Ranking:
    """The result of Friedman's test of algorithms that all have runs on the same problems."""

    contests: list[Contest]
    ranks: dict[str, float]  # best first
    statistic: float
    p: float
    critical_difference: float

    def apart(self, a: str, b: str) -> bool:
        gap = abs(self.ranks[a] - self.ranks[b])
        return self.p < ALPHA and gap >= self.critical_difference - 1e-12


class Comparisons:
    """The tests and the ranking of all the algorithms in a study.

    tests: the tests against the baseline, by (problem, algorithm).
    records: each algorithm's count of wins, ties and losses.
    order: every algorithm, best first.
    shown: the algorithms that figures and wide tables have room for.
    """

    def __init__(self, study: Study, baseline: str | None = None, family: Family = "all") -> None:
        self.study, self.family = study, family
        self.baseline = _baseline(study, baseline)
        self.tests, self.largest_family = _tests(study, self.baseline, family)
        self.records: dict[str, Counter[Decision]] = defaultdict(Counter)
        for (_, name), test in self.tests.items():
            self.records[name][test.decision] += 1
        self.ranking = _ranking(study)
        self.order = sorted(study.names, key=self._merit)
        self.shown = self._shortlist([name for name in self.order if study.entries[name]])

    def shown_on(self, contest: Contest) -> list[str]:
        """Return the algorithms that one problem's figures show."""
        return self._shortlist([name for name in self.order if name in contest.finished])

    def too_few_runs(self) -> bool:
        """Return whether even samples that do not overlap would fail to differ significantly."""
        if not self.tests or any(test.decision != "tie" for test in self.tests.values()):
            return False
        runs = {(s.problem, s.name): s.runs for s in self.study.samples}
        n, m = max(((runs[key], runs[key[0], self.baseline]) for key in self.tests), key=min)
        least = statistics.rank_sum(np.arange(n), n + np.arange(m)).p
        return least * self.largest_family >= ALPHA

    def _merit(self, name: str) -> tuple[float, float]:
        places = [contest.places[name] for contest, _ in self.study.of(name)]
        ranks = self.ranking.ranks if self.ranking else {}
        return ranks.get(name, math.inf), sum(places) / len(places) if places else math.inf

    def _shortlist(self, names: list[str]) -> list[str]:
        """Return the first MOST_SHOWN names. The baseline replaces the last if it comes later."""
        if self.baseline in names[MOST_SHOWN:]:
            return [*names[: MOST_SHOWN - 1], self.baseline]
        return names[:MOST_SHOWN]


def corrected(family: Mapping[Name, statistics.RankSum]) -> dict[Name, Test]:
    """Apply Holm's correction to one family of tests."""
    adjusted = statistics.holm([result.p for result in family.values()]).tolist()
    pairs = zip(family.items(), adjusted, strict=True)
    return {name: Test(result.p, p, result.effect) for (name, result), p in pairs}


def _baseline(study: Study, wanted: str | None) -> str:
    """Return the name of the algorithm that the others are tested against.

    By default it is the one that ran on the most problems. A tie goes to `de`, or else to the first
    by name.
    """
    if wanted is None:
        return max(study.names, key=lambda name: (study.entries[name], name == "de"))
    if wanted not in study.names:
        settings = list(dict.fromkeys(s.name for s in study.samples if s.key.algorithm == wanted))
        if not settings:
            raise unknown("baseline", wanted, study.names)
        if len(settings) > 1:
            raise UsageError(
                f"{wanted} was run at several settings. Name one as the baseline, in quotes: "
                + listing([repr(name) for name in settings], most=8)
            )
        wanted = settings[0]
    if not study.entries[wanted]:
        raise UsageError(f"the baseline {wanted} has no finished run. Choose another")
    return wanted


def _tests(study: Study, baseline: str, family: Family) -> tuple[dict[tuple[str, str], Test], int]:
    """Return the tests against the baseline, and the size of their largest family."""
    families: dict[str, dict[tuple[str, str], statistics.RankSum]] = defaultdict(dict)
    for contest, base in study.of(baseline):
        for name, sample in contest.finished.items():
            if sample is not base:
                a, b = (contest.comparable(s.objective, sample, base) for s in (sample, base))
                result = statistics.rank_sum(a, b, sample.violation, base.violation, contest.scale)
                group = {"all": "", "problem": contest.name, "algorithm": name}[family]
                families[group][contest.name, name] = result
    tests: dict[tuple[str, str], Test] = {}
    for results in families.values():
        tests |= corrected(results)
    return tests, max(map(len, families.values()), default=0)


def _ranking(study: Study) -> Ranking | None:
    names, contests = _complete_block(study)
    if len(names) < 2 or len(contests) < 2:
        return None
    places = np.array([[contest.places[name] for name in names] for contest in contests])
    result = statistics.friedman(places)
    ranks = dict(sorted(zip(names, result.ranks.tolist(), strict=True), key=lambda pair: pair[1]))
    if len(names) == 2:
        untied = int(np.sum(places[:, 0] != places[:, 1]))
        difference = statistics.decisive_lead(untied) / len(contests)
    else:
        difference = statistics.critical_difference(len(names), len(contests))
    return Ranking(contests, ranks, result.statistic, result.p, difference)


def _complete_block(study: Study) -> tuple[list[str], list[Contest]]:
    """Return algorithms and problems such that each algorithm has runs on each problem.

    The block is the largest that a quick search finds.

    One trial run of another algorithm must not shrink the ranking to a single problem.
    """
    ran = {name: frozenset(c for c, _ in study.of(name)) for name in study.names}
    distinct = sorted(dict.fromkeys(filter(None, ran.values())), key=len, reverse=True)
    candidates, common = distinct.copy(), frozenset(study.contests)
    for contests in distinct:
        common &= contests
        candidates.append(common)
    blocks = [
        ([name for name in ran if contests <= ran[name]], contests) for contests in candidates
    ]
    names, chosen = max(
        (block for block in blocks if len(block[1]) > 1),
        key=lambda block: (len(block[0]) - 1) * len(block[1]),
        default=([], frozenset()),
    )
    return names, [contest for contest in study.contests if contest in chosen]
