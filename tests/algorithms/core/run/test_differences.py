import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from algorithms.core.run.differences import central, continuous, forward
from algorithms.core.run.evaluator import Evaluator
from problems import Choice, Integer, Problem, Real


def start(function, variables, x):
    evaluate = Evaluator(Problem(function, variables), 100)
    return evaluate, evaluate(x), np.arange(len(x))


@given(st.floats(-2, 2), st.floats(-2, 2))
def test_forward_slopes_anywhere_in_the_box_cost_one_point_a_variable(a, b):
    def function(x):
        return x[0] ** 2 * x[1], [math.sin(x[0])], [x[0] - 3 * x[1]]

    evaluate, point, free = start(function, [Real(-2, 2)] * 2, [a, b])
    slopes = forward(evaluate, point, free, np.full(2, 4.0))
    expected = np.array([[2 * a * b, a * a], [math.cos(a), 0], [1, -3]])
    assert slopes == pytest.approx(expected, abs=1e-5)
    assert evaluate.used == 1 + 2


def test_a_step_that_fails_is_taken_backwards():
    def function(x):
        return math.nan if x[0] > 1 else 3 * x[0] + 5 * x[1]

    evaluate, point, free = start(function, [Real(0, 2)] * 2, [1, 1])
    assert forward(evaluate, point, free, np.full(2, 2.0))[0] == pytest.approx([3, 5])
    assert central(evaluate, point, free, np.full(2, 0.5))[0] == pytest.approx([3, 5])


def test_central_slopes_are_secants_and_spend_nothing_beyond_a_bound():
    variables = [Real(0, 9), Integer(0, 9), Integer(0, 1)]
    evaluate, point, free = start(lambda x: x @ x, variables, [2, 3.2, 1])
    assert central(evaluate, point, free, np.ones(3))[0] == pytest.approx([4, 6, 1])
    assert evaluate.used == 1 + 5


def test_only_real_variables_with_room_are_continuous():
    variables = [Integer(0, 3), Real(0, 1), Real(2, 2), Choice([1, 2]), Real(0, 1, step=0.5)]
    assert continuous(Evaluator(Problem(sum, variables), 1)).tolist() == [1]
