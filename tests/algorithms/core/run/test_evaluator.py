import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from algorithms.core.run.evaluator import Evaluator, Stop
from algorithms.core.run.solving import solve
from problems import Choice, Integer, Problem, Real


def replay(evaluate, rng, batches):
    for batch in batches:
        evaluate(np.reshape(batch, (-1, len(evaluate.lower))))


def outcome(function, batches, budget=10**6, target=None, variables=None, **options):
    """The outcome of evaluating some points, and the points that the function got."""
    seen = []

    def recorded(x):
        seen.append(x.tolist())
        return function(x)

    problem = Problem(recorded, variables or [Real(-1e4, 1e4)], **options)
    return solve(replay, {"batches": batches}, problem, budget, 0, target), seen


def test_violation_sums_both_kinds_with_the_equalities_tolerance(scored):
    population = scored([[7, -1, 2, 1e-4, -0.25], [7, 0, -3, -1e-4, 0]], equalities=2)
    assert population.violation.tolist() == pytest.approx([2.2499, 0], abs=1e-15)
    assert population.f.tolist() == [7, 7]


@pytest.mark.parametrize("value", [np.nan, np.inf, -np.inf])
@pytest.mark.parametrize("column", range(3))
def test_a_value_that_is_not_finite_ranks_last(scored, value, column):
    rows = np.array([[0, 0, 0], [1e300, 1e300, 0]])
    rows[0, column] = value
    population = scored(rows, equalities=1)
    assert (population.f[0], population.violation[0], population.best) == (np.inf, np.inf, 1)


def test_failed_points_are_counted():
    result, _ = outcome(lambda x: x[0] if x[0] > 0 else np.nan, [[-1, 3, -2]])
    assert (result.objective, result.evaluations, result.failed_evaluations) == (3, 3, 2)


def test_points_are_clipped_and_snapped():
    variables = [Real(0, 1), Integer(1, 9), Choice([1, 2, 8]), Real(0, 1, step=0.1)]
    points = np.array([[7, 2.6, 4.9, 0.33], [np.nan, -np.inf, 5.1, 2]])
    given_points = points.copy()
    result, seen = outcome(lambda x: -x[0], [points], variables=variables)
    assert seen == [[1, 3, 2, 0.3], [0, 1, 8, 1]]
    assert result.x.tolist() == seen[0]
    np.testing.assert_array_equal(points, given_points)


def test_an_algorithm_keeps_its_unsnapped_point_and_can_snap_it_for_free(box):
    evaluate = box(Integer(0, 5))
    assert evaluate([2.4]).x.tolist() == [[2.4]]
    assert evaluate.snap(np.array([[2.4], [9.0]])).tolist() == [[2], [5]]
    assert evaluate.used == 1


@given(st.lists(st.integers(1, 9), min_size=1, max_size=9), st.integers(1, 50))
def test_the_function_is_called_exactly_up_to_the_budget(sizes, budget):
    result, seen = outcome(lambda x: x[0], [np.zeros(size) for size in sizes], budget)
    assert result.evaluations == len(seen) == min(sum(sizes), budget)


def test_the_end_is_no_exception_and_is_final():
    evaluate = Evaluator(Problem(lambda x: 0.0, [Real(0, 1)]), 1)
    for _ in range(2):
        with pytest.raises(Stop):
            evaluate([0.5])
    assert evaluate.used == 1
    assert not issubclass(Stop, Exception)


def test_a_run_ends_at_the_first_feasible_point_within_the_target():
    points = [[9, 1, 2.6], [2.5, 2, 7]]  # 1 is lower, but infeasible
    result, seen = outcome(lambda x: (x[0], [2 - x[0]]), points, target=0.5, best_known=2)
    assert (result.objective, result.evaluations, len(seen)) == (2.5, 4, 4)


def test_a_batch_function_keeps_its_batches_under_a_target_and_counts_nothing_past_it():
    points = [[9, 1, 2.6], [8, 7, 6], [2.5, 2, 7]]
    result, seen = outcome(lambda x: (x[:, 0], 2 - x), points, target=0.5, best_known=2, batch=True)
    assert [len(batch) for batch in seen] == [1, 2, 3, 3]  # the very first point goes alone
    assert (result.objective, result.evaluations) == (2.5, 7)


def test_a_compiled_problem_counts_nothing_past_the_target(run):
    result = run("de", "g08", target=1e-3)
    assert result.evaluations == result.trace[-1, 0]
    assert run("de", "g08", budget=result.evaluations).objective == result.objective
    assert run("de", "g08", budget=result.evaluations - 1).objective > -0.0958250414 + 1e-3


def test_the_outcome_is_the_best_point_with_each_improvement_traced():
    result, _ = outcome(lambda x: (x[0], [2 - x[0]], [0.0]), [[0, -5, 1], [6, 7, 3, 3, 1.9]])
    assert (result.x.tolist(), result.g.tolist(), result.h.tolist()) == ([3], [-1], [0])
    assert result.trace.tolist() == [[1, 0, 2], [3, 1, 1], [4, 6, 0], [6, 3, 0]]


def test_a_long_trace_does_not_depend_on_the_batches():
    points = np.linspace(3000, 1, 3000)
    whole, parts = (
        outcome(lambda x: x[0], np.split(points, count), best_known=0)[0].trace
        for count in (1, 300)
    )
    assert whole.tolist() == parts.tolist()
    assert len(whole) < 100
    assert [2500, 501, 0] in whole.tolist()


@pytest.mark.parametrize("shape", [(3,), (2, 3), (0, 2), (1, 1, 2)])
def test_points_of_the_wrong_shape_are_refused(box, shape):
    with pytest.raises(ValueError, match=r"of shape \(k, 2\)"):
        box(Real(0, 1), Real(0, 1))(np.zeros(shape))


def test_an_algorithm_must_evaluate_something():
    with pytest.raises(ValueError, match="without evaluating a point"):
        outcome(lambda x: 0.0, [])
