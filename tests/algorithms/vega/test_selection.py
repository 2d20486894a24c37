import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from algorithms.vega.selection import assign_constraints, check_tied, fitness, tournaments
from problems import ProblemError


@pytest.mark.parametrize(
    ("constraints", "tied", "most", "groups"),
    [
        (0, [], None, []),
        (3, [], None, [[1], [2], [3]]),
        (6, [[1, 2], [3, 4], [5, 6]], None, [[1, 2], [3, 4], [5, 6]]),
        (4, [[4, 2]], None, [[1], [2, 4], [3]]),
        (5, [], 3, [[1, 2, 3], [4, 5]]),
        (5, [[1, 5]], 3, [[1, 2, 5], [3, 4]]),
        (2, [], 8, [[1], [2]]),
    ],
)
def test_duties(scored, constraints, tied, most, groups):
    assignment = assign_constraints(scored([[0] * (1 + constraints)]), tied, most)
    assert [(np.flatnonzero(row) + 1).tolist() for row in assignment] == [[], *groups]


@pytest.mark.parametrize("tied", [[[0, 1]], [[1, 2], [2, 3]], [[]]])
def test_bad_groups_are_refused(tied):
    with pytest.raises(ValueError, match="numbered from 1, each at most once"):
        check_tied(tied)


def test_a_constraint_that_the_problem_lacks_is_refused(scored):
    with pytest.raises(ProblemError, match="names constraint 3, but the problem has 2"):
        assign_constraints(scored([[0, 0, 0]]), [[1, 3]])


def test_the_three_cases_by_hand(scored):
    rows = [[7, -1, 0, 0], [1, 2, 3, 0], [2, 0, 5, 1.0001], [np.nan, 0, 0, 0]]
    population = scored(rows * 3, equalities=1)
    assignment = assign_constraints(population, [[2, 3]])
    case, cost = fitness(
        population.f, population.violation, population.values, population.tolerance, assignment
    )
    assert case.reshape(3, 4).tolist() == [[0, 0, 0, 4], [0, 2, 1, 4], [0, 2, 2, 4]]
    # f alone; g1, else the count of violations; g2 and h together.
    np.testing.assert_allclose(cost.reshape(3, 4)[:, :3], [[7, 1, 2], [7, 2, 2], [7, 3, 6]])


@given(st.permutations(range(12)), st.sampled_from([2, 3, 4, 12]), st.integers(0, 99))
def test_each_string_plays_twice_in_its_own_subpopulation(ranks, size, seed):
    ranks = np.array(ranks, float)
    winners, fittest = tournaments(np.random.default_rng(seed), ranks // 4, ranks % 4, size)
    wins = np.bincount(winners, minlength=12).reshape(-1, size)
    for k, (won, rank) in enumerate(zip(wins, ranks.reshape(-1, size), strict=True)):
        assert (won.sum(), won[rank.argmin()], won[rank.argmax()]) == (size, 2, 0)
        assert fittest[k] == k * size + rank.argmin()


def test_winners_mate_across_subpopulations(rng):
    winners, _ = tournaments(rng, np.zeros(2000), rng.random(2000), 1000)
    mothers, fathers = winners.reshape(-1, 2).T // 1000
    assert (mothers != fathers).mean() == pytest.approx(0.5, abs=0.06)
