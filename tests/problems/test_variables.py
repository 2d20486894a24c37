import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from problems import Choice, Integer, ProblemError, Real
from problems.variables import Space

numbers = st.floats(-100, 100)
integers = st.builds(lambda a, n: Integer(a, a + n), st.integers(-50, 50), st.integers(0, 30))
choices = st.builds(Choice, st.lists(numbers, min_size=1, max_size=9))
stepped = st.builds(
    lambda a, width, step: Real(a, a + width, step=step),
    numbers,
    st.floats(0, 20),
    st.floats(0.1, 30),
)


def allowed(variable):
    if isinstance(variable, Integer):
        return range(variable.lower, variable.upper + 1)
    return variable.values


@given(st.lists(st.tuples(integers | choices | stepped, numbers), min_size=1, max_size=4))
def test_snapping_gives_the_nearest_allowed_value_and_then_stays(pairs):
    variables, x = zip(*pairs, strict=True)
    space = Space(variables)
    snapped = space.snap(np.array([x]))
    for variable, before, after in zip(variables, x, snapped[0], strict=True):
        assert after in allowed(variable)
        assert variable.lower <= after <= variable.upper
        assert abs(after - before) == min(abs(value - before) for value in allowed(variable))
    assert np.array_equal(space.snap(snapped), snapped)


def test_snapping_leaves_continuous_variables_and_the_callers_array_alone():
    x = np.array([[0.37, -0.2]])
    snapped = Space([Real(0, 1), Integer(-3, 3)]).snap(x)
    assert str(snapped.tolist()) == "[[0.37, 0.0]]"  # not -0.0
    assert x.tolist() == [[0.37, -0.2]]


@pytest.mark.parametrize(
    ("variable", "values"),
    [
        (Real(0, 0.3, step=0.1), (0, 0.1, 0.2, 0.3)),
        (Real(1, 2, step=0.4), (1, 1.4, 1.8)),
        (Real(0, 1, step=1 / 3), pytest.approx((0, 1 / 3, 2 / 3, 1))),
        (Real(2, 2, step=1), (2,)),
        (Choice(np.array([3, 1, 3, 2])), (1, 2, 3)),
    ],
)
def test_listed_values(variable, values):
    assert variable.values == values


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Real(2, 1), "Swap them"),
        (lambda: Integer(2, 1), "Swap them"),
        (lambda: Real(math.inf, math.inf), "finite"),
        (lambda: Real(math.nan, 1), "finite"),
        (lambda: Real(None, 1, step=0.5), "needs both bounds"),
        (lambda: Real("0", 1), "finite"),
        (lambda: Real(0, 1, 0.1), "step="),
        (lambda: Real(0, 1, step=0), "positive"),
        (lambda: Real(0, 1, step=1e-9), "1,000,000 steps"),
        (lambda: Integer(0.5, 3), "whole numbers"),
        (lambda: Choice([]), "one or more"),
        (lambda: Choice("steel"), "expected a list"),
        (lambda: Choice([1, math.nan]), "finite"),
    ],
)
def test_a_bad_variable_is_refused(make, message):
    with pytest.raises(ProblemError, match=message):
        make()
