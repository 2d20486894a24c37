import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from algorithms.core.trace import CHECKPOINTS, ERROR_LEVELS, thin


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
