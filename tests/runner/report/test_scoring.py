"""The competitions' rules, on the entrants' figures and on cases worked out by hand."""

import numpy as np
import pytest

import problems
from runner.report.standings import cec2020, entrants, protocols, scoring
from runner.report.standings.finals import Finals, Point
from runner.report.standings.standing import duel

# The organisers' Finals Analysis, "Final Ranking of the accepted algorithms": the best, the mean,
# the median, and the score.
OFFICIAL = {
    "SASS": (0.0885, 0.0689, 0.0762, 0.0802),
    "COLSHADE": (0.0868, 0.1690, 0.1101, 0.1161),
    "sCMAgES": (0.1416, 0.2073, 0.2059, 0.1742),
    "EnMODE": (0.1846, 0.2039, 0.2260, 0.1986),
    "BP-εMAg-ES": (0.2063, 0.2593, 0.2687, 0.2347),
    "VMCH": (0.3051, 0.2560, 0.2710, 0.2836),
    "DEQL": (0.5763, 0.5642, 0.5426, 0.5660),
    "FCHA": (0.8499, 0.9064, 0.8931, 0.8755),
}


def test_the_eight_official_scores_and_their_parts_come_out_to_four_digits():
    protocol, results = protocols.cec2020(), entrants.field("cec2020").results
    assert {name: round(s, 4) for name, s in cec2020.official(protocol).items()} == {
        name: figures[-1] for name, figures in OFFICIAL.items()
    }
    weights = {name: task.weight for name, task in protocol.tasks.items()}
    parts = scoring.score([results[name] for name in OFFICIAL], weights).by_statistic
    assert parts.round(4).tolist() == [list(figures[:3]) for figures in OFFICIAL.values()]


def test_an_infeasible_result_comes_after_the_worst_feasible_one_and_a_blank_gets_1():
    methods = [
        {"p": Finals.of([1], [0]), "q": Finals.of([9], [2])},
        {"p": Finals.of([3], [0]), "q": Finals.of([0], [6])},
        {"p": Finals.of([-7], [2]), "q": Finals.of([np.inf], [np.inf])},
        {"q": Finals.of([5], [3])},
    ]
    scores = scoring.score(methods, {"p": 3, "q": 1})
    assert scores.totals == pytest.approx([0, 0.75 * 0.5 + 0.25, 1, 0.75 + 0.25 * 0.25])
    assert scoring.ranks(np.array([0.3, 0.1, 0.3, 0.5])) == [2, 1, 2, 4]


def test_the_mean_is_feasible_only_if_every_run_is_and_an_even_median_is_the_worse_run():
    results = Finals.of([0, 4, 1, 3], [2, 0, 0, 0])
    assert [results.point(name) for name in ("best", "median", "mean")] == [
        (1, 0),
        (4, 0),
        (2, 0.5),
    ]


def test_just_the_known_impossible_results_are_flagged():
    results = entrants.field("cec2020").results
    assert {(p, name) for name, found in results.items() for p in found if found[p].flaw} == {
        ("rc22", "DEQL"),
        *(("rc28", name) for name in ("SASS", "sCMAgES", "BP-εMAg-ES", "DEQL", "FCHA")),
        ("rc30", "BP-εMAg-ES"),
    }


@pytest.mark.parametrize(
    ("problem", "f", "violation", "verdict"),
    [
        ("rc15", 2994.42446576, 0, "level"),  # the optimum, which DEQL prints as 2994.424
        ("rc15", 2994.4246, 0, "behind"),  # though within the last of DEQL's digits
        ("rc15", 2994.4234, 0, "ahead"),
        ("rc15", 0, 1e-12, "behind"),
        ("rc28", 16958.20229, 0, "level"),  # five entrants print 14614
        ("rc31", 9e-9, 0, "level"),
        ("rc31", 2e-8, 0, "behind"),
        ("rc51", 1e9, 0, "ahead"),  # no entrant is feasible
        ("rc51", 0, 1, "behind"),
    ],
)
def test_a_median_ties_within_the_rounding_of_the_credible_entrants(problem, f, violation, verdict):
    assert duel(Point(f, violation), entrants.field("cec2020").on(problem)).verdict == verdict


def test_equal_violations_are_level_whatever_the_objectives():
    rdex = entrants.field("cec2017").on("c17")
    assert [duel(Point(9, v), rdex).verdict for v in (30, 31, 32)] == ["ahead", "level", "behind"]


@pytest.mark.parametrize("name", ["cec2017", "cec2020"])
def test_each_problems_own_budget_is_the_protocols(name):
    tasks = protocols.named(name).tasks
    assert {p: problems.get(p).budget for p in tasks} == {p: t.budget for p, t in tasks.items()}
