import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import problems
from runner.reproduce import published, rule
from runner.reproduce.published import Printed
from runner.reproduce.rule import LARGER, NEITHER, STATISTICS, Estimate, Published

MEAN = STATISTICS["mean"]


def column(**figures):
    return {name: Printed(text) for name, text in figures.items()}


@pytest.mark.parametrize(
    ("text", "half"), [("2.3810", 5e-5), ("2.381", 5e-4), ("9.6e2", 5), ("3.95e-9", 5e-12)]
)
def test_a_figure_stands_for_all_that_rounds_to_it(text, half):
    theirs = published.figure(Printed(text))
    assert theirs.text == text
    assert (theirs.low, theirs.high) == pytest.approx((float(text) - half, float(text) + half))


@pytest.mark.parametrize(
    ("value", "sense", "verdict"),
    [
        (1.26, 1, "matches"),
        (1.28, 1, "worse"),
        (1.12, 1, "better"),
        (1.28, LARGER, "better"),
        (1.12, LARGER, "worse"),
        (1.28, NEITHER, "not comparable"),
        (math.inf, 1, "worse"),
        (math.nan, 1, "not comparable"),
    ],
)
def test_verdicts(value, sense, verdict):
    theirs = published.figure(Printed("1.2"))
    assert rule.verdict(Estimate(value, sense, margin=0.02), theirs) == verdict


def test_the_margin_of_a_mean_is_three_standard_errors_of_the_difference():
    runs = np.arange(10.0)
    by_theirs = rule.estimate(runs, MEAN, Published("", runs=30, sd=2.0))
    by_ours = rule.estimate(runs, MEAN, Published("", runs=30))
    factor = 3 * math.sqrt(1 / 10 + 1 / 30)
    assert by_theirs.margin == pytest.approx(factor * 2, rel=0.05)
    assert by_ours.margin == pytest.approx(factor * runs.std(), rel=0.05)


def test_erratic_runs_do_not_buy_a_match():
    theirs = published.statistic(column(mean="1.000", sd="1e-3"), "mean", 30, 1.0)
    ours = rule.estimate(np.array([1.0] * 29 + [50.0]), MEAN, theirs)
    assert rule.verdict(ours, theirs) == "worse"


@pytest.mark.parametrize("name", STATISTICS)
@pytest.mark.parametrize(("shift", "verdict"), [(0, "matches"), (12, "worse")])
def test_a_repeat_matches_and_a_poorer_method_does_not(name, shift, verdict):
    rng, statistic, verdicts = np.random.default_rng(1), STATISTICS[name], []
    for _ in range(20):
        paper, runs = rng.rayleigh(size=30), rng.rayleigh(size=30) * (1 + shift)
        runs += shift
        value = float(statistic(paper))
        theirs = Published("", value, value, 30, paper.std(ddof=1))
        verdicts.append(rule.verdict(rule.estimate(runs, statistic, theirs), theirs))
    assert verdicts.count(verdict) >= 18


@given(st.lists(st.floats(-1e6, 1e6), min_size=1, max_size=8), st.sampled_from(list(STATISTICS)))
def test_the_order_of_runs_does_not_matter(runs, name):
    theirs = Published("", runs=10)
    one, other = (rule.estimate(np.array(r), STATISTICS[name], theirs) for r in (runs, runs[::-1]))
    assert one.value == pytest.approx(other.value, abs=1e-6)
    assert one.margin == other.margin >= 0
    assert one.luck >= 0


def test_no_feasible_run_is_worse():
    theirs = published.figure(Printed("1.0"), 30, 0.1)
    assert rule.verdict(rule.estimate(np.empty(0), MEAN, theirs), theirs) == "worse"


def test_the_printed_figures_that_cannot_be_true():
    flawed = {
        (paper, number, label, name)
        for paper in ("mdde", "vega", "arde")
        for number, layout in published.load(paper)["tables"].items()
        for label, figures in layout.get("columns", {}).items()
        for name in STATISTICS.keys() & figures.keys()
        if published.statistic(
            figures,
            name,
            published.load(paper)["runs"],
            problems.get(figures.get("problem", layout["problem"])).best_known,
        ).flaw
        and label in ("MDDE", "Adaptive", "VEGA", "ARDE", "DE")
    }
    assert flawed == {
        ("mdde", "1a", "MDDE", "sd"),  # 1e-15, of runs that span 2e-6
        ("mdde", "1c", "Adaptive", "sd"),  # 1.2e-4, of runs that span 4e-3
        ("arde", "2", "DE", "sd"),  # 6.75e-6, of runs that span 3e-6
        *(("mdde", "1b", "MDDE", name) for name in ("best", "mean", "worst")),
        ("mdde", "4", "MDDE", "best"),
    }
