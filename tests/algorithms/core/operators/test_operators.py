from collections import Counter
from itertools import permutations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from scipy import stats

from algorithms import rand1bin, repair, select, uniform
from algorithms.core.operators.variation import rand1bin_inside, three_others

LOWER, UPPER = np.array([0.0, 10.0]), np.array([4.0, 20.0])


def test_uniform_fills_the_box(rng):
    x = uniform(rng, 2000, LOWER, UPPER)
    assert x.shape == (2000, 2)
    assert stats.kstest(x[:, 1], "uniform", (10, 10)).pvalue > 1e-3


def test_three_others_are_each_order_of_the_rest_equally_often(rng):
    counts = Counter(three_others(rng, 5, 2) for _ in range(2400))
    assert set(counts) == set(permutations([0, 1, 3, 4], 3))
    assert stats.chisquare(list(counts.values())).pvalue > 1e-3


def test_a_mutant_is_one_row_plus_f_times_the_difference_of_two_more(rng):
    for i, trial in enumerate(rand1bin(rng, np.eye(30), 0.7, 1.0)):
        assert sorted(trial[trial != 0]) == [-0.7, 0.7, 1]
        assert trial[i] == 0


@pytest.mark.parametrize(("CR", "changed"), [(0.0, 1), (0.3, 1 + 9 * 0.3), (1.0, 10)])
def test_crossover_takes_one_variable_and_each_other_by_chance(rng, CR, changed):
    x = rng.random((2000, 10))
    taken = rand1bin(rng, x, 0.5, CR) != x
    assert taken.any(axis=1).all()
    np.testing.assert_allclose(taken.mean(axis=0), changed / 10, atol=0.04)


@given(st.sampled_from(["halfway", "redraw", "clip", "reflect"]), st.integers(0, 99))
def test_rand1bin_inside_is_rand1bin_and_then_repair(rule, seed):
    one, two = np.random.default_rng(seed), np.random.default_rng(seed)
    x = uniform(np.random.default_rng(0), 9, LOWER, UPPER)
    expected = repair(one, rand1bin(one, x, 2, 0.9), x, LOWER, UPPER, rule)
    rand1bin_inside(two, x, 2.0, 0.9, LOWER, UPPER, rule, trial := np.empty_like(x))
    assert np.array_equal(trial, expected)


def test_rand1bin_refuses_three_members(rng):
    with pytest.raises(ValueError, match="at least 4"):
        rand1bin(rng, np.zeros((3, 2)), 0.5, 0.5)


@pytest.mark.parametrize(
    ("rule", "expected"),
    [
        ("clip", [[0, 20], [3, 10], [4, 15]]),
        ("reflect", [[1, 17], [3, 20], [3, 15]]),  # -40 would reflect to 60, beyond the far side
        ("halfway", [[1, 16], [3, 14], [3, 15]]),  # the third row's parent is the first again
    ],
)
def test_repair_by_hand(rng, rule, expected):
    trial = np.array([[-1.0, 23], [3, -40], [5, 15]])
    assert repair(rng, trial, np.array([[2.0, 12], [1, 18]]), LOWER, UPPER, rule) is trial
    assert trial.tolist() == expected


def test_redraw_is_uniform(rng):
    trial = np.tile([2.0, 99.0], (2000, 1))
    repair(rng, trial, trial, LOWER, UPPER, "redraw")
    assert stats.kstest(trial[:, 1], "uniform", (10, 10)).pvalue > 1e-3


@pytest.mark.parametrize("rule", ["halfway", "redraw", "clip", "reflect"])
@given(trial=arrays(float, (5, 2), elements=st.floats(-30, 30) | st.floats(allow_nan=False)))
def test_repair_moves_what_is_outside_and_nothing_else(rule, trial):
    rng, inside = np.random.default_rng(0), (trial >= LOWER) & (trial <= UPPER)
    repaired = repair(rng, trial.copy(), uniform(rng, 5, LOWER, UPPER), LOWER, UPPER, rule)
    assert ((repaired >= LOWER) & (repaired <= UPPER)).all()
    assert (repaired[inside] == trial[inside]).all()


@pytest.mark.parametrize(
    ("variables", "rule", "message"),
    [(2, "wrap", "one of halfway, "), (3, "clip", "same variables"), (3, "redraw", "same var")],
)
def test_repair_refuses(rng, variables, rule, message):
    with pytest.raises(ValueError, match=message):
        repair(rng, np.zeros((4, variables)), np.zeros((4, variables)), LOWER, UPPER, rule)


def test_select_follows_the_feasibility_rules(scored):
    duels = [  # parent [f, g], trial [f, g], and whether the trial wins
        ([2, -1], [1, -1], True),
        ([1, -1], [2, -9], False),
        ([1, 0.1], [9, 0], True),
        ([9, 0], [1, 0.1], False),
        ([1, 3], [9, 2], True),
        ([5, 0], [5, -1], True),
        ([9, 9], [np.nan, 0], False),
    ]
    both = scored([row for parent, trial, _ in duels for row in (parent, trial)])
    parents, expected = both[0::2], both[[2 * i + won for i, (*_, won) in enumerate(duels)]]
    assert select(parents, both[1::2]) is parents
    for field in ("x", "f", "violation", "values"):
        np.testing.assert_array_equal(getattr(parents, field), getattr(expected, field))


def test_select_refuses_unequal_populations(scored):
    with pytest.raises(ValueError, match="one trial point for each parent"):
        select(scored([[1], [2]]), scored([[1]]))
