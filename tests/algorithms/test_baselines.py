"""εDE against its paper, and SciPy's solvers against the CEC 2006 optima and SciPy's own count."""

import numpy as np
import pytest
import scipy.optimize

from algorithms.core.run.evaluator import Evaluator, Stop
from algorithms.core.run.solving import solve
from problems import Problem, Real, get
from runner.plan import resolve_algorithm


def evaluations_to_success(algorithm, name, seed, **changes):
    function, params = resolve_algorithm(algorithm)
    problem = get(name)
    outcome = solve(function, params | changes, problem, 500_000, seed, target=1e-4)
    assert outcome.violation == 0
    assert outcome.objective - problem.best_known <= 1e-4
    return outcome.evaluations


# Takahama and Sakai's mean evaluations to success. g03 and g05 have equalities.
@pytest.mark.parametrize(
    ("name", "published"),
    [("g03", 89_407), ("g04", 26_216), ("g05", 97_431), ("g06", 7_381), ("g10", 105_234)],
)
def test_epsilon_de_needs_as_many_evaluations_as_in_its_paper(name, published):
    counts = [evaluations_to_success("epsilon_de", name, seed) for seed in range(3)]
    assert np.mean(counts) == pytest.approx(published, rel=0.2)


def test_epsilon_de_keeps_each_points_values_with_it():
    class Keeping(Evaluator):
        def __call__(self, points):
            handed_out.append(super().__call__(points))
            return handed_out[-1]

    handed_out, problem = [], get("g05")
    function, params = resolve_algorithm("epsilon_de")
    with pytest.raises(Stop):
        function(Keeping(problem, 2000), np.random.default_rng(0), **params | {"Pg": 0.5})
    assert any(len(points) == 1 for points in handed_out)  # some were repaired
    for points in handed_out:  # the first is the parents, which selection changes
        for x, values in zip(points.x, points.values, strict=True):
            assert values.tolist() == np.hstack(problem.evaluate(x)).tolist()


@pytest.mark.parametrize("name", ["g01", "g05", "g07", "g10"])
def test_multistart_slsqp_solves_smooth_problems_quickly(name):
    assert evaluations_to_success("multistart_slsqp", name, 0) < 10_000


@pytest.mark.parametrize("updating", ["deferred", "immediate"])
def test_scipy_de_solves_g24(updating):
    assert evaluations_to_success("scipy_de", "g24", 0, updating=updating) < 10_000


def test_scipy_de_counts_the_infeasible_points_that_scipy_leaves_out(monkeypatch):
    reported, calls, original = [], [], scipy.optimize.differential_evolution

    def watched(*args, **options):
        def note(intermediate_result):
            reported.append(intermediate_result.nfev)

        return original(*args, **options, callback=note)

    def corner(x):
        calls.append(x)
        return x.sum(), [1.5 - x.sum()]

    monkeypatch.setattr(scipy.optimize, "differential_evolution", watched)
    function, params = resolve_algorithm("scipy_de")
    problem = Problem(corner, [Real(0, 1)] * 2)
    outcome = solve(function, params | {"updating": "immediate"}, problem, 600, 0)
    assert outcome.evaluations == len(calls) == 600
    assert reported[-1] < 450


def test_scipy_de_passes_on_the_problems_own_error():
    def broken(x):
        if x[0] > 0.9:
            raise ValueError("the mesh is tangled")
        return -x[0], [x[1] - 0.5]

    with pytest.raises(ValueError, match="the mesh is tangled"):
        solve(*resolve_algorithm("scipy_de"), Problem(broken, [Real(0, 1)] * 2), 1000, 0)
