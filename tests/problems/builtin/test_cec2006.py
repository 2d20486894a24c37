"""g01 to g24 against pygmo, whose fitness is the objective, the equalities, the inequalities."""

import numpy as np
import pygmo
import pytest

import problems

pytestmark = pytest.mark.parametrize("number", range(1, 25))


def both(number):
    return problems.get(f"g{number:02}"), pygmo.problem(pygmo.cec2006(number))


def test_every_value_agrees_at_random_points(number):
    ours, theirs = both(number)
    rng = np.random.default_rng(number)
    for x in rng.uniform(ours.lower, ours.upper, (300, len(ours.variables))):
        f, g, h = ours.evaluate(x)
        assert (len(g), len(h)) == (theirs.get_nic(), theirs.get_nec())
        np.testing.assert_allclose([f, *h, *g], theirs.fitness(x), rtol=1e-10, atol=1e-12)


def test_every_value_agrees_at_the_corners(number):
    ours, theirs = both(number)
    for x in (ours.lower, ours.upper):
        f, g, h = ours.evaluate(x)
        np.testing.assert_allclose([f, *h, *g], theirs.fitness(x), rtol=1e-10, atol=1e-12)


def test_bounds(number):
    ours, theirs = both(number)
    np.testing.assert_array_equal([ours.lower, ours.upper], theirs.get_bounds())


def test_best_known(number):
    ours, _ = both(number)
    f, g, h = ours.evaluate(pygmo.cec2006(number).best_known())
    violation = max([*g, *(abs(h) - 1e-4)])
    if number == 20:
        assert ours.best_known is None
        assert violation > 0.1
    else:
        assert f == pytest.approx(ours.best_known, abs=2e-10, rel=0)
        assert violation < 1e-8
