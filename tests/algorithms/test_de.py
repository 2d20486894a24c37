import itertools
from pathlib import Path

import numpy as np
import pytest
import yaml

from algorithms.core.operators.generations import _donors, _next_trials, _penalise
from problems import Problem, Real
from runner.plan import resolve_algorithm


def test_a_batch_of_trials_ends_before_one_that_draws_on_it(rng):
    x = np.array([[1.0], [2], [4], [8], [16], [32]])
    donors = np.array([[3, 4, 5], [2, 3, 4], [5, 0, 3], [0, 1, 4], [5, 1, 0], [0, 1, 2]])
    batches = [_next_trials(rng, x, donors, first, 0.5, 1.0)[:, 0].tolist() for first in (0, 2, 5)]
    assert batches == [[8 - 8, 4 - 4], [32 - 3.5, 1 - 7, 32 + 0.5], [1 - 1]]


@pytest.mark.parametrize(("CR", "share"), [(0.0, 1 / 4), (0.6, 1 / 4 + 0.6 * 3 / 4)])
def test_one_variable_comes_from_the_mutant_and_the_rest_by_chance(rng, CR, share):
    x, donors = rng.random((2000, 4)), np.tile([0, 1, 2], (2000, 1))
    crossed = _next_trials(rng, x, donors, 3, 0.7, CR) != x[3:]
    assert crossed.any(axis=1).all()
    assert crossed.mean() == pytest.approx(share, abs=0.02)


def test_the_donors_are_three_other_members(rng):
    assert all({i, *row} == {0, 1, 2, 3} for i, row in enumerate(_donors(rng, 4)))


@pytest.mark.parametrize("updating", ["deferred", "immediate"])
def test_each_trial_point_comes_from_the_members_of_its_moment(run, updating):
    seen, size = [], 6
    problem = Problem(lambda x: seen.append(x[0]) or abs(x[0]), [Real(-9, 9)])
    run("de", problem, budget=60, population=size, F=0.7, bounds="clip", updating=updating)
    members = seen[:size]
    for k, trial in enumerate(seen[size:]):
        i = k % size
        if i == 0 or updating == "immediate":
            donors = members.copy()
        triples = itertools.permutations(donors[:i] + donors[i + 1 :], 3)
        mutants = np.clip([a + 0.7 * (b - c) for a, b, c in triples], -9, 9)
        assert abs(mutants - trial).min() < 1e-12
        members[i] = min(trial, members[i], key=abs)


def test_the_penalty_by_hand():
    f, violation = np.array([5, 1, np.inf]), np.array([0, 3, 2e100])
    _penalise(f, violation, 10.0)
    assert (f.tolist(), violation.tolist()) == ([5, 31, np.inf], [0, 0, 2e100])


@pytest.mark.parametrize("name", ["de", "arde"])
@pytest.mark.parametrize(("penalty", "settles"), [(None, 1), (3.0, 1), (1.0, 0.5)])
def test_a_penalty_below_the_multiplier_leads_outside(run, name, penalty, settles):
    # x² with x ≥ 1 has the multiplier 2. Below that, x² + w (1 - x) is least at w / 2.
    seen = []
    problem = Problem(lambda x: (seen.append(x[0]) or x[0] ** 2, [1 - x[0]]), [Real(-3, 3)])
    outcome = run(name, problem, budget=1000, population=20, penalty=penalty)
    assert np.median(seen[-200:]) == pytest.approx(settles, abs=0.01)
    assert outcome.violation == 0


def test_replacing_at_once_reaches_ackleys_minimum_as_the_arde_papers_de_does(run):
    settings = {"population": 30, "F": 0.7, "CR": 0.5, "bounds": "clip", "updating": "immediate"}
    used = [run("de", "ackley", seed, target=2.7e-6, **settings).evaluations for seed in range(10)]
    # Its Table 4. Runs deviate by 470, so two means of ten differ by up to 3 × 470 × √(2 / 10).
    assert np.mean(used) == pytest.approx(14_082, abs=630)


@pytest.mark.parametrize(
    "name", ["de", "arde", "ga_death", "ga_static", "ga_dynamic", "ga_adaptive", "vega_islands"]
)
def test_a_default_run_has_the_settings_that_a_released_store_holds(name):
    released = yaml.safe_load((Path(__file__).parents[1] / "released/surface.yaml").read_bytes())
    keys = released["algorithm"][name]
    assert resolve_algorithm(name)[1] == {k: v for k, v in keys.items() if k[0] != "_"}
