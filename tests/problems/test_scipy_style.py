import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import Bounds, LinearConstraint, NonlinearConstraint
from scipy.optimize._constraints import PreparedConstraint
from scipy.sparse import csr_array

from algorithms.core.run.evaluator import Evaluator
from problems import Integer, ProblemError, Real
from problems.adapters.scipy import from_scipy

BOX = [(0, 10), (0, 10)]
INF = math.inf


def constraints_at(constraints, x=(2, 3)):
    _, g, h = from_scipy(sum, BOX, constraints).evaluate(x)
    return g.tolist(), h.tolist()


@pytest.mark.parametrize(
    ("constraints", "g", "h"),
    [
        (None, [], []),
        ({"type": "ineq", "fun": lambda x: x[0] - 5}, [3], []),
        ({"type": "eq", "fun": lambda x, a: x - a, "args": (1,), "jac": None}, [], [1, 2]),
        (NonlinearConstraint(np.prod, 1, 10), [-5, -4], []),
        (NonlinearConstraint(lambda x: x, -INF, 1), [1, 2], []),
        (NonlinearConstraint(lambda x: [*x, 0], [4, -INF, -INF], [4, 1, INF]), [2], [-2]),
        (LinearConstraint([1, 2], ub=5), [3], []),
        (LinearConstraint(csr_array([[1, 2], [0, 1]]), [9, 1], [INF, 1]), [1], [2]),
        (Bounds([3, 0], [INF, INF]), [1, -3], []),
        (({"type": "eq", "fun": max}, LinearConstraint([1, 1], lb=6)), [1], [3]),
    ],
)
def test_constraints_at_2_3(constraints, g, h):
    assert constraints_at(constraints) == (g, h)


limits = st.lists(st.sampled_from([-2.0, 0.0, 3.0]), min_size=2, max_size=2).map(sorted)
limits |= st.sampled_from([(-INF, 1.0), (1.0, INF), (-INF, INF)])
coefficients = st.tuples(st.integers(-3, 3), st.integers(-3, 3))


@given(st.lists(st.tuples(coefficients, limits), min_size=1), st.tuples(*[st.floats(0, 10)] * 2))
def test_the_violation_is_scipys(rows, x):
    matrix, ends = zip(*rows, strict=True)
    constraint = LinearConstraint(matrix, *np.transpose(ends))
    g, h = constraints_at(constraint, x)
    theirs = PreparedConstraint(constraint, np.array(x)).violation(np.array(x)).sum()
    assert np.maximum(g, 0).sum() + np.abs(h).sum() == pytest.approx(theirs)


@pytest.mark.parametrize(
    "bounds", [[(0, 5), (0.5, 5)], np.array([[0, 5], [0.5, 5]]), Bounds([0, 0.5], 5)]
)
def test_bounds_and_integrality(bounds):
    assert from_scipy(sum, bounds).variables == [Real(0, 5), Real(0.5, 5)]
    assert from_scipy(sum, bounds, integrality=[0, 1]).variables == [Real(0, 5), Integer(1, 5)]
    assert from_scipy(sum, bounds, integrality=True).variables == [Integer(0, 5), Integer(1, 5)]


@pytest.mark.parametrize("constraints", [(), {"type": "ineq", "fun": lambda x: x[0]}])
@pytest.mark.parametrize("args", [(7,), 7])
def test_args_go_to_the_objective_alone(constraints, args):
    problem = from_scipy(lambda x, a: a * x[0], BOX, constraints, args=args)
    assert problem.evaluate([2, 3])[0] == 14


def test_each_function_is_called_once_a_point_with_its_own_copy():
    calls = []

    def spy(name):
        def function(x):
            calls.append((name, *x))
            x[:] = -1
            return 0.0

        return function

    constraints = [NonlinearConstraint(spy("a"), -1, 1), {"type": "eq", "fun": spy("b")}]
    problem = from_scipy(spy("f"), BOX, constraints)
    assert not calls
    Evaluator(problem, 10)([[1, 2], [3, 4]])
    assert calls == [(name, *x) for x in ([1, 2], [3, 4]) for name in "fab"]


def test_a_reused_buffer_is_copied_and_nan_is_infeasible():
    buffer = np.empty(1)

    def constraint(x):
        buffer[0] = x[0] or math.nan
        return buffer

    problem = from_scipy(sum, BOX, NonlinearConstraint(constraint, -INF, 1))
    assert Evaluator(problem, 10)([[3, 0], [0, 0], [1, 0]]).violation.tolist() == [2, INF, 0]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"fun": None}, "must be a function"),
        ({"bounds": None}, "Give a Bounds"),
        ({"bounds": (0, 1)}, r"expected a \(lower, upper\) pair.*pass it as x0"),
        ({"bounds": [(0, 1), (0, np.nan)]}, r"bounds\[1\].*None for no bound"),
        ({"bounds": [(0, 1), 5]}, r"bounds\[1\] is 5"),
        ({"bounds": [(1, 0)]}, "Swap them"),
        ({"bounds": [(0.2, 0.8)], "integrality": True}, "no value for an integer"),
        ({"integrality": [1, 0, 1]}, "each of the 2 variables"),
        ({"constraints": [sum]}, r"NonlinearConstraint\(g, -np.inf, 0\)"),
        ({"constraints": {"type": "<=", "fun": sum}}, "'ineq' for >= 0"),
        ({"constraints": {"type": "eq"}}, "fun must be a function"),
        ({"constraints": LinearConstraint([1, 2, 3])}, "3 columns, for 2 variables"),
        ({"constraints": NonlinearConstraint(sum, 2, 1)}, "no number lies between"),
        ({"constraints": NonlinearConstraint(sum, None, 1)}, "use -np.inf"),
    ],
)
def test_bad_arguments_are_refused_before_any_call(arguments, message):
    with pytest.raises(ProblemError, match=message):
        from_scipy(**{"fun": sum, "bounds": BOX, **arguments})


@pytest.mark.parametrize(
    ("function", "upper", "message"),
    [
        (lambda x: x[0] > 1, 0, r"constraints\[0\].*boolean"),
        (lambda x: None, 0, "`return` missing"),
        (lambda x: x[: int(x[0])], 0, "2 values, but 1 at an earlier point"),
        (lambda x: x, [0, 0, 0], "2 values, but lb and ub have 3"),
    ],
)
def test_an_unusable_constraint_is_refused_with_its_point(function, upper, message):
    problem = from_scipy(sum, BOX, NonlinearConstraint(function, -INF, upper))
    with pytest.raises(ProblemError, match=message) as caught:
        Evaluator(problem, 10)([[1, 0], [2, 0]])
    assert caught.value.__notes__[0].startswith("at x = [")
