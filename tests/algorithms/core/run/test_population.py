import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from algorithms.core.run.violations import constraint_violation

ROWS = [[3, -1, 0.0], [1, 2, -0.5], [2, 0, 1e-4]]  # f, g, h


def test_columns(scored):
    population = scored(ROWS, equalities=1)
    assert population.g.tolist() == [[-1], [2], [0]]
    assert population.h.tolist() == [[0], [-0.5], [1e-4]]
    assert population.feasible.tolist() == [True, False, True]
    assert population.best == 2


def test_one_constraints_part_of_the_violation(scored):
    values = scored(ROWS, equalities=1).values
    table = [
        [constraint_violation(values, np.array([1e-4]), i, j) for j in range(2)] for i in range(3)
    ]
    assert table == [[0, 0], [2, 0.4999], [0, 0]]


@pytest.mark.parametrize(
    ("rows", "f"),
    [
        (1, [1]),
        (-1, [2]),
        (slice(1, None), [1, 2]),
        ([2, 0, 0], [2, 3, 3]),
        (np.array([2, 1]), [2, 1]),
        (np.array([True, False, True]), [3, 2]),
    ],
)
def test_indexing_copies_rows(scored, rows, f):
    population = scored(ROWS, equalities=1)
    part = population[rows]
    assert part.f.tolist() == part.values[:, 0].tolist() == f
    assert part.x.shape == part.h.shape == (len(f), 1)
    part.f[:] = 9
    assert population.f.tolist() == [3, 1, 2]


def test_joining(scored):
    population = scored(ROWS, equalities=1)
    joined = population[2] + population[:2]
    assert joined.x[:, 0].tolist() == [2, 0, 1]
    assert joined.violation.tolist() == pytest.approx([0, 0, 2.4999])


@given(st.lists(st.tuples(st.integers(-3, 3), st.integers(-2, 2)), min_size=1))
def test_the_best_is_the_first_with_the_least_violation_and_then_f(scored, rows):
    keys = [(max(g, 0), f) for f, g in rows]
    assert scored(rows).best == keys.index(min(keys))


def test_assigning_to_rows_replaces_all_that_is_known_of_them(scored):
    points, other = scored([[5, 1], [6, -1], [7, 2]]), scored([[1, -3], [2, 4]])
    points[0] = other[1]
    points[points.f == 7] = other[0]
    assert points.values.tolist() == [[2, 4], [6, -1], [1, -3]]
    assert (points.f.tolist(), points.violation.tolist()) == ([2, 6, 1], [4, 0, 0])
    assert points.x.tolist() == [[1], [1], [0]]
