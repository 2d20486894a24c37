import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from algorithms.core.numerics.linear import dot, inverse_factor
from algorithms.core.numerics.qp import WARM_SIZE, solve_qp


def solve(hessian, gradient, rows, low, high, caps, guess=None):
    """Scales the rows to length 1, as solve_qp needs, and the multipliers back."""
    rows, gradient = np.array(rows, float), np.array(gradient, float)
    lengths = np.linalg.norm(rows, axis=1)
    basis = inverse_factor(np.array(hessian, float))
    guess = np.zeros(len(rows)) if guess is None else guess
    ranges = low / lengths, high / lengths
    d, u = solve_qp(basis, gradient, rows / lengths[:, None], *ranges, caps * lengths, guess)
    return d, u / lengths


def test_nocedal_and_wright_example_16_4():
    rows = [[1, -2], [-1, -2], [-1, 2], [1, 0], [0, 1]]
    low, unbounded = np.array([-2, -6, -2, 0, 0]), np.full(5, np.inf)
    d, u = solve(2 * np.eye(2), [-2, -5], rows, low, unbounded, unbounded)
    assert d == pytest.approx([1.4, 1.7])
    assert u == pytest.approx([-0.8, 0, 0, 0, 0])


def test_of_two_rows_that_conflict_the_cheaper_gives_way():
    # d² / 2 + 3 max(0, d - 1) + 10 max(0, 2 - d) is least at d = 2, where its slope is 2 + 3.
    low, high = np.array([-np.inf, 2]), np.array([1, np.inf])
    d, u = solve([[1]], [0], [[1], [1]], low, high, np.array([3, 10]))
    assert d == pytest.approx([2])
    assert u == pytest.approx([3, -5])


@pytest.mark.parametrize("large", [False, True])
@given(st.integers(0, 2**32), st.integers(1, 8), st.integers(1, 14), st.booleans())
def test_the_solution_meets_the_optimality_conditions(large, seed, n, count, degenerate):
    rng = np.random.default_rng(seed)
    if large:  # these start from the guess, which here is wild
        n, count = WARM_SIZE + n, 5 * count
    root = rng.normal(size=(n, n))
    hessian, gradient = root @ root.T + 0.01 * np.eye(n), 5 * rng.normal(size=n)
    rows, low = rng.normal(size=(count, n)), rng.normal(size=count)
    if large:  # some rows are sparse
        rows[::2, 3:] = 0
    if degenerate:  # repeated rows, and many through one point
        rows, low = np.sign(rows), np.round(low)
    high = low + rng.choice([0, 1, np.inf], count)
    caps = rng.choice([0.5, 10, 1e4], count)
    d, u = solve(hessian, gradient, rows, low, high, caps, rng.choice([-1.0, 0, 1], count))
    value = rows @ d
    assert hessian @ d + gradient + u @ rows == pytest.approx(np.zeros(n), abs=1e-5)
    assert (np.abs(u) <= caps * (1 + 1e-9)).all()
    assert (value >= high - 1e-7)[u > 1e-9].all() and (value <= low + 1e-7)[u < -1e-9].all()
    assert u[value > high + 1e-7] == pytest.approx(caps[value > high + 1e-7])
    assert u[value < low - 1e-7] == pytest.approx(-caps[value < low - 1e-7])


def test_inverse_factor_agrees_with_numpy_and_marks_an_indefinite_matrix():
    matrix = np.array([[4.0, 2, -2], [2, 10, 5], [-2, 5, 9]])
    assert inverse_factor(matrix) == pytest.approx(np.linalg.inv(np.linalg.cholesky(matrix)))
    assert np.isnan(inverse_factor(matrix - 5 * np.eye(3))[-1, -1])


def test_rows_that_conflict_only_by_errors_in_their_slopes_do_not_give_way():
    # d² / 2 + 5 d has the slope 6 at d = 1, which is all that the rows must bear.
    low, high = np.array([1, -np.inf]), np.array([np.inf, 1 - 1e-9])
    d, u = solve([[1]], [5], [[1], [1]], low, high, np.array([1e6, 1e6]))
    assert d == pytest.approx([1])
    assert u == pytest.approx([-6, 0])


@pytest.mark.parametrize("n", [0, 5, 32, 35, 150])
def test_dot_gives_the_sum_of_the_first_squares(n):
    assert dot(np.arange(1.0, n + 1), np.arange(1.0, n + 9)) == n * (n + 1) * (2 * n + 1) / 6
