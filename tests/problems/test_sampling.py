from collections import Counter

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from problems import Choice, Integer, Real
from problems.sampling import latin_hypercube


@settings(max_examples=15)
@given(st.floats(-1e3, 1e3), st.floats(1e-3, 1e3), st.integers(2, 30), st.integers(0, 99))
def test_each_slice_of_a_range_has_one_point_and_the_bounds_are_sampled(lower, width, rows, seed):
    upper = lower + width
    for column in latin_hypercube([Real(lower, upper)] * 2, rows, seed):
        assert np.histogram(column, rows, (lower, upper))[0].tolist() == [1] * rows
        assert (min(column), max(column)) == (lower, upper)


def test_discrete_values_are_used_evenly():
    variables = [Integer(1, 3), Choice([0.5, 8]), Real(0, 0.3, step=0.1), Integer(0, 110)]
    few, listed, stepped, many = latin_hypercube(variables, 12, seed=0)
    assert Counter(few) == {1: 4, 2: 4, 3: 4}
    assert Counter(listed) == {0.5: 6, 8: 6}
    assert Counter(stepped) == {0: 3, 0.1: 3, 0.2: 3, 0.3: 3}
    assert sorted(many) == list(range(0, 111, 10))
