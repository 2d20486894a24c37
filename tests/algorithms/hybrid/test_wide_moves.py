"""The parts for large budgets: shakes, annealing, relief, and the trend's eye for ripple."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import linprog

from algorithms.core.run.solving import solve
from algorithms.core.space.region import Region
from algorithms.hybrid import hybrid
from algorithms.hybrid.annealing import anneal
from algorithms.hybrid.mutation import redrawn, shaken
from problems import Problem, Real

AMONG = np.array([1, 2, 4, 5])


@given(st.integers(0, 2**32))
def test_operators_change_only_the_variables_that_they_are_given(seed):
    rng, x = np.random.default_rng(seed), np.full(6, 0.5)
    points = redrawn(rng, x, 20, AMONG, np.zeros(6), np.ones(6))
    assert ((points >= 0) & (points <= 1)).all()
    for point in [*points, shaken(rng, x, AMONG, np.ones(6))]:
        (changed,) = (point != x)[AMONG].nonzero()
        assert len(changed) == (point != x).sum() == np.ptp(changed) + 1  # a run of them
    assert (x == 0.5).all()


@pytest.mark.parametrize("unit", [1e-6, 1e6])
def test_annealing_climbs_out_of_a_trap_in_any_units(unit):
    """From the start every change of one variable, or of neighbours, is uphill."""

    def trap(x):
        raised = (x[:, ::8] > 0.5).sum(axis=1)
        return unit * np.where(raised == 3, -5.0, raised)

    def walk(evaluate, rng):
        anneal(evaluate, rng, Region(evaluate), evaluate(np.zeros(17)), np.arange(17), 8000)

    assert solve(walk, {}, Problem(trap, [Real(0, 1)] * 17, batch=True), 8000, 0).objective < 0


@pytest.mark.parametrize("seed", range(2))
def test_with_no_feasible_point_the_plain_sum_of_violations_is_least(seed):
    rng = np.random.default_rng(seed)
    rows = rng.normal(size=(40, 12)) * 10 ** rng.uniform(-2, 2, (40, 1))
    limits = -np.abs(rows).mean(axis=1) * rng.random(40)
    bounds = [(-1, 1)] * 12 + [(0, None)] * 40
    least = linprog([0] * 12 + [1] * 40, np.c_[rows, -np.eye(40)], limits, bounds=bounds).fun

    def conflicting(x):
        return x.sum(axis=1), x @ rows.T - limits

    outcome = solve(hybrid, {}, Problem(conflicting, [Real(-1, 1)] * 12, batch=True), 40_000, seed)
    assert outcome.violation == pytest.approx(least, rel=1e-7)


def test_a_constraint_that_is_only_ripple_does_not_hide_the_trend():
    centre = np.linspace(-6, 9, 12)

    def rippled(x):
        z = x - centre
        waves = np.stack([z * np.sin(3 * z), z * np.cos(np.pi * z), z * np.sin(5 * z)], axis=1)
        return (z * z + 10 - 10 * np.cos(2 * np.pi * z)).sum(axis=1), z[:, :0], waves.sum(axis=2)

    problem = Problem(rippled, [Real(-20, 20)] * 12, batch=True, tolerance=1e-4, best_known=0)
    assert solve(hybrid, {}, problem, 30_000, 0, target=1e-6).objective <= 1e-6
