import math

import numpy as np
import pytest

from runner.errors import UsageError
from runner.reproduce import expected, published, rule
from runner.reproduce.expected import Expectation
from runner.reproduce.reproduction import Comparison, Place
from runner.reproduce.rule import LARGER, NEITHER, SMALLER, STATISTICS, Estimate, Published

PLACE = Place("1", "mean", "X")
ONE = Published("1", 1, 1, 30, 0.01)


def compared(runs, theirs=ONE, name="mean", sense=SMALLER, fair=True):
    ours = rule.estimate(np.array(runs, dtype=float), STATISTICS[name], theirs, sense)
    return Comparison("paper", PLACE, theirs, ours, "", rule.verdict(ours, theirs), fair=fair)


def expectation(*repeats):
    return expected.merge(repeats)["paper", PLACE]


def noisy(centre, seed, runs=30):
    return np.random.default_rng(seed).normal(centre, 0.01, runs)


def test_an_expectation_is_the_least_of_its_repeats():
    merged = expectation(compared([0.5] * 30), compared([1.0] * 30))
    assert (merged.verdict, merged.ours) == ("matches", 1.0)
    assert merged.error == pytest.approx(0.5)  # √2 times the deviation of 0.5 and 1


@pytest.mark.parametrize("runs", [2, 3, 30])
@pytest.mark.parametrize("centre", [0.9, 1 - 0.0078, 1, 1 + 0.0078, 1.1])
def test_chance_alone_is_no_regression_even_at_the_edge_of_a_verdict(centre, runs):
    before = expectation(*(compared(noisy(centre, seed)) for seed in range(4)))
    later = [compared(noisy(centre, seed, runs)) for seed in range(4, 24)]
    assert not any(expected.regressed(now, before) for now in later)


@pytest.mark.parametrize("runs", [2, 30])
@pytest.mark.parametrize(("centre", "verdict"), [(0.9, "better"), (1, "matches"), (1.1, "worse")])
def test_a_real_loss_is_caught_whatever_was_expected(centre, verdict, runs):
    before = expectation(*(compared(noisy(centre, seed)) for seed in range(4)))
    assert before.verdict == verdict
    assert expected.regressed(compared(noisy(centre + 0.15, 9, runs)), before)


def test_an_improvement_is_no_regression():
    assert not expected.regressed(compared(noisy(0.5, 0)), Expectation("worse", 1.1, 0.0))


@pytest.mark.parametrize("name", ["mean", "worst", "sd"])
def test_one_stray_run_changes_the_verdict_but_is_no_regression(name):
    theirs = Published("", 0, 0, 30, 0.0)
    before = expectation(compared([0] * 30, theirs, name))
    now = compared([0] * 29 + [5], theirs, name)
    assert now.verdict == "worse"
    assert not expected.regressed(now, before)
    assert expected.regressed(compared(range(30), theirs, name), before)


@pytest.mark.parametrize(("optimal", "caught"), [(28, False), (20, True)])
def test_a_falling_share(optimal, caught):
    every = published.share(30, 30)
    now = compared([1] * optimal + [0] * (30 - optimal), every, sense=LARGER)
    assert expected.regressed(now, Expectation("matches", 1.0, 0.0)) == caught


def test_a_figure_with_nothing_to_compare_with_is_still_watched():
    nothing = published.missing("lost", 30)
    before = expectation(compared(noisy(1, 0), nothing))
    assert not expected.regressed(compared(noisy(1, 1), nothing), before)
    assert expected.regressed(compared(noisy(2, 1), nothing), before)


def test_a_published_design_that_stops_matching():
    now = Comparison("paper", PLACE, ONE, Estimate(0.9, NEITHER), "", "not comparable")
    assert expected.regressed(now, Expectation("matches", 1.0, 0.0))
    assert not expected.regressed(now, Expectation("not comparable", 0.9, 0.0))


@pytest.mark.parametrize("now", [compared([9]), compared([9, 9], fair=False)])
def test_a_single_run_or_another_budget_is_not_checked(now):
    assert not expected.regressed(now, Expectation("matches", 1.0, 0.0))


def test_an_update_replaces_one_papers_rows(tmp_path, monkeypatch):
    monkeypatch.setattr(expected, "FILE", tmp_path / "expected.csv")
    expected.FILE.write_text("header\nmdde,2,best,X,matches,1,0\nvega,4,best,Y,better,2.5,0.1\n")
    new = {("mdde", PLACE): Expectation("worse", math.inf, 0.25)}
    expected.update(new, whole=False)
    assert len(expected.read()) == 3
    expected.update(new, whole=True)
    kept = {("vega", Place("4", "best", "Y")): Expectation("better", 2.5, 0.1)}
    assert expected.read() == kept | new


def test_a_damaged_file_is_named(tmp_path, monkeypatch):
    monkeypatch.setattr(expected, "FILE", tmp_path / "expected.csv")
    expected.FILE.write_text("header\nmdde,1a,best,MDDE,mathces,1,0\n")
    with pytest.raises(UsageError, match=r"line 2 of .*expected\.csv"):
        expected.read()
