import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from runner.report.analysis.ranking import levels, run_ranks
from runner.report.analysis.statistics import (
    critical_difference,
    decisive_lead,
    friedman,
    holm,
    rank_sum,
)

samples = st.lists(st.integers(-5, 5).map(float), min_size=1, max_size=12)


def test_exact_rank_sum_agrees_with_r():
    # Hollander and Wolfe's permeability data. R's wilcox.test: W = 35, one-sided p = 0.1272.
    x = [0.80, 0.83, 1.89, 1.04, 1.45, 1.38, 1.91, 1.64, 0.73, 1.46]
    result = rank_sum(x, [1.15, 0.88, 0.90, 0.74, 1.21])
    assert result.p == pytest.approx(2 * 0.1272, abs=1e-4)
    assert result.effect == pytest.approx(1 - 35 / 50)


def test_rank_sum_with_ties_agrees_with_r():
    # Student's sleep data. R's wilcox.test: W = 25.5, p = 0.06933.
    first = [0.7, -1.6, -0.2, -1.2, -0.1, 3.4, 3.7, 0.8, 0.0, 2.0]
    result = rank_sum(first, [1.9, 0.8, 1.1, 0.1, -0.1, 4.4, 5.5, 1.6, 4.6, 3.4])
    assert result.p == pytest.approx(0.06933, abs=1e-5)
    assert result.effect == pytest.approx(1 - 25.5 / 100)


def test_friedman_agrees_with_r():
    # Hollander and Wolfe's times to round first base. R's friedman.test: 11.143, p = 0.003805.
    times = """540 550 555 585 570 575 520 560 550 555 550 540 590 585 570 545 555 560 540 540 535
        545 550 535 525 515 500 585 580 570 525 520 510 565 555 545 560 535 545 505 500 495 550 550
        540 545 555 550 555 555 535 545 550 555 550 545 525 565 560 540 570 565 555 630 630 625"""
    result = friedman(np.array(times.split(), float).reshape(22, 3))
    assert result.statistic == pytest.approx(11.143, abs=1e-3)
    assert result.p == pytest.approx(0.003805, abs=1e-6)
    assert result.ranks * 22 == pytest.approx([53, 47, 32])


@pytest.mark.parametrize(("algorithms", "q"), [(3, 2.343), (4, 2.569), (6, 2.850), (10, 3.164)])
def test_critical_difference_agrees_with_demsars_table(algorithms, q):
    expected = q * math.sqrt(algorithms * (algorithms + 1) / (6 * 14))
    assert critical_difference(algorithms, 14) == pytest.approx(expected, rel=5e-4)


def test_two_algorithms_get_the_sign_test():
    result = friedman([[0, 1]] * 9 + [[1, 0]] + [[2, 2]] * 5)
    assert result.p == pytest.approx(2 * (1 + 10) / 2**10)
    assert decisive_lead(10) == 8  # 8 to 2 has p = 2 * 56 / 1024
    assert decisive_lead(6) == 6
    assert decisive_lead(5) == decisive_lead(0) == math.inf


def test_holm_by_hand():
    assert holm([0.01, 0.04, 0.03, 0.005]) == pytest.approx([0.03, 0.06, 0.06, 0.02])
    assert holm([0.6, 0.7]).tolist() == [1, 1]


def test_equal_samples_do_not_differ():
    result = rank_sum([3.0] * 30, [3.0] * 30)
    assert (result.p, result.effect) == (1, 0.5)
    assert friedman(np.ones((5, 3))).p == friedman(np.ones((5, 2))).p == 1


def test_rounding_is_a_tie_and_a_real_difference_is_not():
    base = np.full(30, -30665.53867178)
    assert rank_sum(np.nextafter(base, 0), base).p == 1
    assert rank_sum(base + 1e-4, base).p < 1e-10
    assert rank_sum(np.full(30, 4e-16), np.zeros(30)).p == 1
    assert rank_sum(np.full(30, 4e-16), np.full(30, 2e-16), scale=1e-15).p < 1e-10


def test_small_steps_do_not_add_up_to_one_tie():
    assert levels(1 + 0.6e-10 * np.arange(4)).tolist() == [0, 0, 1, 1]


def test_infeasible_runs_rank_last_by_violation():
    assert run_ranks([5, -100, 7, -200, 0], [0, 1e-9, 0, 2, np.inf]).tolist() == [0, 2, 1, 3, 4]
    assert rank_sum([-9.0] * 5, [1.0] * 5, violation_a=0.1).effect == 0


@given(samples, samples)
def test_effect_is_the_share_of_pairs_won(a, b):
    won = np.mean([(x < y) + (x == y) / 2 for x in a for y in b])
    forward, backward = rank_sum(a, b), rank_sum(b, a)
    assert forward.effect == pytest.approx(won)
    assert 0 < forward.p == pytest.approx(backward.p)


@given(st.lists(st.floats(0, 1), min_size=1, max_size=10))
def test_holm_rejects_what_the_step_down_procedure_rejects(p):
    rejected = 0
    while rejected < len(p) and sorted(p)[rejected] * (len(p) - rejected) < 0.05:
        rejected += 1
    assert np.sum(holm(p) < 0.05) == rejected
