import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import problems
from algorithms.atmde import _offspring, _shrink
from problems import Real

SIZE, BEST = 40, 7


def mutants(rng, phi):
    """With the identity as population, a mutant shows the weight of each member in it."""
    return _offspring(rng, np.eye(SIZE), BEST, phi, 0.8, 1.0).reshape(3, SIZE, SIZE)


def test_the_three_strategies(rng):
    expected = [  # the parent's weight, and the other members'
        (0, [-0.8, 0.8, 1]),
        (0.2, [-0.8, 0.8, 0.8]),
        (0, [-0.8, -0.8, 0.8, 0.8, 1]),
    ]
    for children, (own, others) in zip(mutants(rng, phi=0.0), expected, strict=True):
        for i, weights in enumerate(children):
            rest = np.delete(weights, i)
            assert weights[i] == pytest.approx(own)
            assert sorted(rest[rest != 0]) == pytest.approx(others)


@pytest.mark.parametrize("phi", [0.0, 0.3, 1.0])
def test_the_best_is_the_base_as_often_as_members_are_feasible(rng, phi):
    bases = np.array([mutants(rng, phi)[0][:, BEST] for _ in range(50)])
    assert np.isin(bases.round(6), [1, 1.8, 0.2]).mean() == pytest.approx(phi, abs=0.05)


def test_one_variable_always_comes_from_the_mutant(rng):
    x = rng.random((10, 4))
    assert ((_offspring(rng, x, 0, 0.5, 0.8, 0.0) != np.tile(x, (3, 1))).sum(axis=1) == 1).all()


def test_shrinking_by_hand(box):
    # Four sides keep 1/16 of the volume, so half of each. The threshold of a side of 10 is 1/6.
    first = box(*[Real(0, 10)] * 4)
    lower, upper = np.array([0, 0, 0, 5.0]), np.array([10, 10, 10, 5.16])
    x = np.array([[4, 1, 0, 5.1], [5, 9, 1, 5.1]])
    lower, upper = _shrink(lower, upper, x, first, 1 / 16)
    assert lower.tolist() == [2, 1, 0, 5]  # centred, the span, slid back in, left as it was
    assert upper.tolist() == [7, 9, 5, 5.16]


@given(st.lists(st.floats(-3, 8), min_size=1), st.floats(0.001, 1))
def test_the_box_holds_the_population_inside_the_first_box(box, points, volume):
    first, x = box(Real(-3, 8)), np.array(points)[:, None]
    (lower,), (upper,) = _shrink(first.lower, first.upper, x, first, volume)
    assert -3 <= lower <= x.min() + 1e-12
    assert x.max() - 1e-12 <= upper <= 8
    assert upper - lower >= 11 * volume - 1e-12


@pytest.mark.parametrize("number", [1, *range(3, 13), 14, 15, 16, 18, 24])
def test_it_solves_the_16_problems_that_the_paper_does(run, number):
    problem = problems.get(f"g{number:02}")
    runs = [run("atmde", problem, seed, target=1e-4) for seed in range(3)]
    assert sum(outcome.evaluations < problem.budget for outcome in runs) >= 2


@pytest.mark.parametrize("problem", ["g07", "g10"])
def test_without_the_best_it_falls_short_as_in_the_paper(run, problem):
    assert run("atmde1", problem).objective > problems.get(problem).best_known + 1e-4
