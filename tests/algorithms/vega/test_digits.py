import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from algorithms.vega.digits import Digits
from problems import Choice, Integer, Real


def read(digits, text):
    return digits.points(np.array([list(map(int, text))], np.int8))[0].tolist()


@pytest.mark.parametrize(
    ("variable", "text", "value"),
    [
        (Real(0, 999), "415293", 415.293),  # the paper's Figure 7
        (Real(5, 15), "08751", 8.751),
        (Real(5, 15), "01000", 5),
        (Real(5, 15), "19999", 15),
        (Real(-5, 5), "01250", -3.75),
        (Real(1000, 1001), "0250", 1000.25),
        (Real(0, 1e-4), "042", 4.2e-5),  # more decimals, for a hundred steps
        (Integer(17, 28), "21", 21),
        (Choice([0.5, 30, 700]), "1", 30),
    ],
)
def test_reading(box, variable, text, value):
    assert read(Digits(box(variable), 3), text) == [value]


def test_a_leading_digit_keeps_to_the_bounds(box):
    digits = Digits(box(Real(27, 45), Integer(1, 3)), 1)
    assert (digits.low.tolist(), digits.high.tolist()) == ([2, 0, 0, 1], [4, 9, 9, 3])
    assert read(digits, "3952") == [39.5, 2]


@given(st.floats(-1e12, 1e12), st.floats(1e-3, 1e20), st.integers(0, 15))
def test_random_strings_spread_over_any_range(box, lower, width, decimals):
    digits = Digits(box(Real(lower, lower + width)), decimals)
    strings = digits.random(np.random.default_rng(0), 200)
    assert ((digits.low <= strings) & (strings <= digits.high)).all()
    quartiles = np.quantile(digits.points(strings) - lower, [0, 0.25, 0.5, 0.75, 1]) / width
    np.testing.assert_allclose(quartiles, [0, 0.25, 0.5, 0.75, 1], atol=0.2)
