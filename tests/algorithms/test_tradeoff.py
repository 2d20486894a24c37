import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from algorithms.atmde.tradeoff import _fitness, _scaled_violation, survivors

small = st.integers(1, 6)


def test_all_feasible_keeps_the_smallest_f(scored):
    assert survivors(scored([[3, 0], [1, -1], [4, -5], [2, 0]]), 2).tolist() == [1, 3]


def test_none_feasible_takes_the_less_violating_half_of_each_front(scored):
    # The front is rows 2, 4, 0 and gives 2 and 4. Then it is 1, 3, 0 and gives 1 and 3.
    pool = scored([[1, 9], [8, 3], [7, 1], [5, 4], [4, 2], [9, 5]])
    assert survivors(pool, 4).tolist() == [2, 4, 1, 3]


@given(st.integers(2, 200), st.sampled_from([6, 1000]), st.integers(0, 99), st.data())
def test_none_feasible_agrees_with_the_definition(scored, count, levels, seed, data):
    rows = np.random.default_rng(seed).integers(1, 1 + levels, (count, 2)).tolist()
    size, left, expected = data.draw(st.integers(1, count)), list(rows), []
    while len(expected) < size:
        front = [p for p in left if not any(q != p and q[0] <= p[0] and q[1] <= p[1] for q in left)]
        for point in sorted(front, key=lambda p: p[1])[: (len(front) + 1) // 2]:
            left.remove(point)
            expected.append(point)
    assert [rows[i] for i in survivors(scored(rows), size)] == expected[:size]


def test_mixed_by_hand(scored):
    pool = scored([[0, 0, 0], [10, 0, 0], [-50, 100, 0], [20, 1000, 2], [np.nan, 5000, 0]])
    G = _scaled_violation(pool.f, pool.values, pool.tolerance)
    assert G.tolist() == [0, 0, 0.1, 2, np.inf]
    # φ is 2/5, so row 2 counts as f = 0.6 × 10, on a scale that ends at 20.
    assert _fitness(pool.f, G).tolist() == pytest.approx([0, 0.5, 0.4, 3, np.inf])
    assert survivors(pool, 2).tolist() == [0, 2]


@given(st.lists(st.tuples(small | st.just(np.nan), st.integers(-2, 3)), min_size=2), st.data())
def test_survivors_are_distinct_and_led_by_the_best(scored, rows, data):
    pool, size = scored(rows), data.draw(st.integers(1, len(rows)))
    kept = survivors(pool, size)
    assert len(set(kept)) == size
    assert (pool.f[kept[0]], pool.violation[kept[0]]) == (pool.f[pool.best], min(pool.violation))
