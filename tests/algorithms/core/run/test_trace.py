import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from algorithms.core.run.solving import solve
from algorithms.core.run.trace import CHECKPOINTS, ERROR_LEVELS, benchmark_checkpoints, thin
from problems import Problem, Real
from problems.builtin import budgets


def improvements(seed, count):
    """A trace that is infeasible for its first third, then closes in on an optimum of 0."""
    rng = np.random.default_rng(seed)
    evaluations = np.append(1, 1 + rng.integers(1, 40, count - 1).cumsum())
    f = np.sort(10 ** rng.uniform(-10, 3, count))[::-1]
    return np.column_stack([evaluations, f, np.maximum(count // 3 - np.arange(count), 0)])


def best_at(rows, evaluations):
    return rows[rows[:, 0].searchsorted(evaluations, "right") - 1].tolist()


def first_within(rows, error):
    return rows[(rows[:, 2] == 0) & (rows[:, 1] <= error)][:1].tolist()


@given(st.integers(0, 999), st.integers(1, 3000), st.floats(0, 1))
def test_thinning_even_twice_keeps_each_checkpoint_and_error_level(seed, count, share):
    rows, cut = improvements(seed, count), int(share * count)
    kept = thin(np.concatenate([thin(rows[:cut], 0.0), rows[cut:]]), 0.0)
    assert best_at(kept, CHECKPOINTS) == best_at(rows, CHECKPOINTS)
    for error in (np.inf, *ERROR_LEVELS):
        assert first_within(kept, error) == first_within(rows, error)
    assert len(kept) < 160


def test_without_a_best_known_the_first_feasible_point_stays():
    rows = improvements(0, 3000)
    assert first_within(thin(rows, None), np.inf) == [rows[1000].tolist()]


def test_the_cec_2006_protocol_falls_on_exact_marks():
    assert {5_000, 50_000, 500_000} <= set(CHECKPOINTS)
    assert 1e-4 in ERROR_LEVELS


def descent(function, variables, budget, tolerance=1e-4):
    """A run whose k-th point has every variable at 1 - k / budget."""

    def walk(evaluate, rng):
        for part in np.array_split(np.arange(1, budget + 1), 40):
            evaluate(np.outer(1 - part / budget, np.ones(variables)))

    problem = Problem(function, [Real(0, 1)] * variables, tolerance=tolerance, batch=True)
    return solve(walk, {}, problem, budget, 0)


@pytest.mark.parametrize(
    ("variables", "budget", "stride"), [(1, 8_000, 800), (10, 200_000, 100)], ids=["2020", "2017"]
)
def test_a_benchmarks_trace_is_exact_where_its_competition_samples_it(variables, budget, stride):
    trace = descent(lambda x: x[:, 0], variables, budget).trace
    counts = np.arange(stride, budget + 1, stride)
    assert best_at(trace, counts) == [[k, 1 - k / budget, 0] for k in counts]
    assert len(trace) < len(counts) + 120


def test_the_checkpoints_cover_every_competitions_samples():
    for n in budgets.CEC2017_DIMENSIONS:
        budget = budgets.CEC2017_BUDGET_A_VARIABLE * n
        stride = budget // budgets.CEC2017_SAMPLES
        assert set(benchmark_checkpoints(budget, n)) >= {1, *range(stride, budget + 1, stride)}
    for n in range(1, 200):
        budget = budgets.CEC2020_BUDGETS[budgets.cec2020_class(n)]
        assert set(benchmark_checkpoints(budget, n)) >= {k * budget // 10 for k in range(1, 11)}
    assert set(benchmark_checkpoints(500_000, 13)) >= {5_000, 50_000, 500_000}  # CEC 2006


def test_another_problems_trace_has_the_round_counts_alone():
    assert set(descent(lambda x: x[:, 0], 1, 8_000, None).trace[:-1, 0]) <= set(CHECKPOINTS)


def test_a_run_notes_how_many_equalities_it_missed_at_each_tenth():
    def limits(x):
        return x[:, 0], [], np.maximum(x - [0.75, 0.35], 0)

    assert descent(limits, 2, 1_000).unmet_equalities == (2, 2, 1, 1, 1, 1, 0, 0, 0, 0)
    assert descent(lambda x: limits(x / 10), 2, 1_000).unmet_equalities == ()
