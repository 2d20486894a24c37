"""What a function may return or do to its input, in each of the three ways to call it."""

import math
from fractions import Fraction

import numpy as np
import pytest

from algorithms.core.run.evaluator import Evaluator
from algorithms.core.run.solving import solve
from algorithms.de import de
from problems import Choice, Integer, Problem, ProblemError, Real

SQUARE = [Real(0, 1), Real(0, 1)]
POINTS = np.array([[0.25, 0.5], [0.75, 1.0]])


def values(function, **options):
    """[f, g..., h...] at each of POINTS, as an algorithm gets them."""
    return Problem(function, SQUARE, **options).value_source()(POINTS)[0].tolist()


def run(problem, budget=1500):
    return solve(de, {"population": 20, "F": 0.6, "CR": 0.9, "bounds": "clip"}, problem, budget, 0)


@pytest.mark.parametrize(
    ("returned", "expected"),
    [
        (1.5, (1.5, [], [])),
        (3, (3, [], [])),
        (np.float32(1.5), (1.5, [], [])),
        (np.array([1.5]), (1.5, [], [])),
        (np.array(1.5), (1.5, [], [])),
        ((1.5, 2.0), (1.5, [2], [])),
        ([1.5, [2, 3.0]], (1.5, [2, 3], [])),
        ((1.5, [np.array([2.0])], np.array([[3], [4]])), (1.5, [2], [3, 4])),
        ((1.5, [], (4.0,)), (1.5, [], [4])),
    ],
)
def test_forms_of_result(returned, expected):
    f, g, h = Problem(lambda x: returned, SQUARE).evaluate([0, 0])
    assert (f, g.tolist(), h.tolist()) == expected


@pytest.mark.parametrize(
    ("returned", "message"),
    [
        (None, "`return` missing"),
        ((1.0, [0.0, None]), "g2 is None"),
        ((1.0, [True]), "g1 is a boolean"),
        ((1.0, np.array([1.0, 2.0]) < 2), "g1 is a boolean"),
        ((1.0, [], [np.True_]), "h1 is a boolean"),
        (np.array([1.0, 2.0]), "one real number"),
        ("1.5", "one real number"),
        (1 + 2j, "one real number"),
        ({"f": 1.0}, "one real number"),
        ((1.0, [np.zeros(2), 1.0]), "one real number"),
        (([np.zeros(2), 1.0], [1.0]), "one real number"),
        ((1.0, 2.0, 3.0, 4.0), "4 items"),
    ],
)
def test_an_unusable_result_is_refused_with_its_point(returned, message):
    with pytest.raises(ProblemError, match=message) as caught:
        values(lambda x: returned)
    assert caught.value.__notes__ == ["at x = [0.25, 0.5]"]


def test_an_exception_keeps_its_type_and_gains_the_point():
    with pytest.raises(ZeroDivisionError) as caught:
        values(lambda x: 1 / (1 - float(x[1])))
    assert caught.value.__notes__ == ["at x = [0.75, 1.0]"]


def test_a_reused_buffer_is_copied():
    buffer = np.empty(2)

    def function(x):
        buffer[:] = 2 * x
        return buffer[:1], buffer

    assert values(function) == [[0.5, 0.5, 1], [1.5, 1.5, 2]]


def test_a_batchs_reused_buffer_is_copied():
    buffer = np.empty(2)

    def function(x):
        buffer[: len(x)] = x[:, 0]
        return buffer[: len(x)]

    assert values(function, batch=True) == [[0.25], [0.75]]


@pytest.mark.parametrize("options", [{}, {"batch": True}, {"compile": True}])
def test_a_function_may_overwrite_its_input(options):
    def function(x):
        f = x.T[0] + x.T[1]
        x.T[0] = 99.0
        return f

    population = Evaluator(Problem(function, SQUARE, **options), 10)(POINTS)
    assert population.x.tolist() == [[0.25, 0.5], [0.75, 1.0]]
    assert population.f.tolist() == [0.75, 1.75]


@pytest.mark.parametrize(
    ("function", "options"),
    [
        (lambda x: (0.0, [0.0] * int(2 * x[1])), {}),
        (lambda x: (0.0, [0.0], []) if x[1] < 1 else (0.0, [], [0.0]), {}),
        (lambda x: (x[:, 0], x[:, : int(2 * x[0, 1])]), {"batch": True}),
        (lambda x: (0.0, x[: int(2 * x[1])]), {"compile": True}),
    ],
)
def test_a_varying_number_of_constraints_is_refused(function, options):
    with pytest.raises(ProblemError, match="at an earlier point"):
        values(function, **options)


@pytest.mark.parametrize("bad", [math.nan, math.inf, -math.inf])
@pytest.mark.parametrize("place", range(3))
def test_a_value_that_is_not_finite_never_wins(bad, place):
    def function(x):
        row = [x[0], -1.0, 0.0]
        if x[0] < 0.5:
            row[place] = bad
        return row[0], [row[1]], [row[2]]

    outcome = run(Problem(function, SQUARE))
    assert 0.5 <= outcome.objective < 0.501
    assert outcome.violation == 0
    assert outcome.failed_evaluations > 0


def test_the_function_sees_only_allowed_values():
    seen = []
    variables = [Integer(1, 4), Choice([0.5, 2]), Real(0, 1, step=0.4), Real(3, 3), Real(-1, 1)]
    evaluate = Evaluator(Problem(lambda x: seen.append(x) or 0.0, variables), 1000)
    evaluate(np.random.default_rng(0).uniform(-5, 5, (300, 5)))
    evaluate([[math.nan] * 5, [math.inf] * 5])
    *discrete, real = np.array(seen).T
    assert list(map(set, discrete)) == [{1, 2, 3, 4}, {0.5, 2}, {0, 0.4, 0.8}, {3}]
    assert (real.min(), real.max()) == (-1, 1)


def test_the_three_ways_to_call_give_the_same_run():
    def point(x, a):
        return x[0] + a * x[1], (0.25 - x[0] * x[1], -1), (x[0] - x[1],)

    def batch(x, a):
        u, v = x.T
        return u + a * v, np.column_stack([0.25 - u * v, -np.ones(len(x))]), u - v

    plain = run(Problem(point, SQUARE, args=(2.0,)), 4000)
    assert len(plain.trace) > 5
    for function, option in (batch, "batch"), (point, "compile"):
        other = run(Problem(function, SQUARE, args=(2.0,), **{option: True}), 4000)
        assert np.array_equal(other.trace, plain.trace)


@pytest.mark.parametrize("count", [1, 2, 5])  # 2 makes x square, where shapes alone show nothing
@pytest.mark.parametrize(
    "function",
    [
        lambda x: x[0] + x[1],
        lambda x: x.sum(axis=0),
        lambda x: (x[:, 0], [x[:, 0], x[:, 1]]),
        lambda x: (x[:, 0], x[:, :0], x.T),
    ],
)
def test_swapped_axes_are_refused(function, count):
    with pytest.raises((ProblemError, IndexError)) as caught:
        Evaluator(Problem(function, SQUARE, batch=True), 10)(np.ones((count, 2)))
    assert "axes swapped" in " ".join([str(caught.value), *caught.value.__notes__])


@pytest.mark.parametrize(
    ("function", "message"),
    [
        (lambda x: None, "`return` missing"),
        (lambda x: x.sum(), r"shape \(\)"),
        (lambda x: x, "the objective has shape"),
        (lambda x: (x[:, 0], x > 0), "boolean"),
        (lambda x: x[:, 0] * 1j, "real numbers"),
    ],
)
def test_an_unusable_batch_is_refused(function, message):
    with pytest.raises(ProblemError, match=message):
        values(function, batch=True)


def test_a_compiled_function_may_return_lists_and_divide_by_zero():
    def function(x):
        return 1 / (1 - x[1]), [x[0], -x[0]]

    assert values(function, compile=True) == [[2, 0.25, -0.25], [math.inf, 0.75, -0.75]]


@pytest.mark.parametrize(
    ("function", "message"),
    [
        (lambda x: (x[0], (x[0] < 1,)), "boolean"),
        (lambda x: None, "`return` missing"),
        (lambda x: (x[0], x[1], x[0], x[1]), "4 items"),
        (lambda x: float(Fraction(x[0])), "compile=True"),
    ],
)
def test_what_cannot_be_compiled_is_refused_briefly(function, message):
    with pytest.raises(ProblemError, match=message) as caught:
        values(function, compile=True)
    assert len(str(caught.value).splitlines()) < 15


def test_a_compiled_function_may_return_bare_constraints():
    assert values(lambda x: (1, x[0], x[1]), compile=True) == [[1, 0.25, 0.5], [1, 0.75, 1]]


def test_a_compiled_function_cannot_read_past_its_point():
    with pytest.raises(IndexError):
        values(lambda x: x[1] + x[2], compile=True)


def test_evaluate_snaps_and_checks_the_length():
    problem = Problem(lambda x: x[0] * x[1], [Integer(1, 9, "teeth"), Real(0, 1)])
    assert problem.evaluate([2.6, 0.5])[0] == 1.5
    with pytest.raises(ProblemError, match=r"expected 2 values \(teeth, x2\)"):
        problem.evaluate([1])


def test_editing_the_bounds_does_not_change_the_problem():
    problem = Problem(sum, SQUARE)
    problem.upper[:] = 7
    assert problem.upper.tolist() == [1, 1]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"function": 3}, "takes a function"),
        ({"variables": []}, "list of Real"),
        ({"variables": [(0, 1)]}, "list of Real"),
        ({"variables": [Real(0, 1, "x2"), Real(0, 1)]}, "share a name"),
        ({"budget": 0}, "at least 1"),
        ({"best_known": math.nan}, "finite"),
        ({"best_known": "1.5"}, "finite"),
        ({"batch": True, "compile": True}, "batch or compile"),
        ({"files": "mesh.dat"}, "is a list"),
    ],
)
def test_a_bad_problem_is_refused(arguments, message):
    with pytest.raises(ProblemError, match=message):
        Problem(**{"function": sum, "variables": SQUARE, **arguments})


@pytest.mark.parametrize("module", ["runner", "problems"])
def test_a_compiled_function_from_a_module_with_one_of_our_names_is_still_the_users(module):
    def past_the_end(x):
        return x[5] if x[0] > 0 else 0.0

    past_the_end.__module__ = module
    source = Problem(past_the_end, [Real(0, 1)], compile=True).value_source()
    source(np.zeros((1, 1)))
    with pytest.raises(IndexError):  # only users' functions have their indices checked
        source(np.ones((1, 1)))
