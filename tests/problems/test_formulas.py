import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from problems import ProblemError
from problems.formulas import parse

VALUES = {"a": 2.0, "lambda": 3.0, "max stress": 4.0, "r.mass": 5.0, "höhe": 6.0}


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("1 + a * lambda", 7),
        ("-a^2 + 2**-1", -3.5),
        ("a^lambda^2", 512),
        ("`max stress` / (r.mass − 010e-1)", 1),
        ("sqrt(abs(-höhe - lambda)) + hypot(lambda, 4) + min(a, 1)", 9),
        ("log10(1e3) * cos(0)", 3),
        ("1 / (a - 2)", math.inf),
        ("9^9^9", math.inf),
    ],
)
def test_values_by_hand(text, value):
    assert parse(text)(VALUES.get) == value


def test_arrays_go_through():
    assert parse("max(a, 1) * 2")(lambda _: np.array([0.0, 3.0])).tolist() == [2, 6]


@pytest.mark.parametrize(
    "text",
    [
        *("open('x')", "a.b()", "a[0]", "a if a else a", "(a, a)", "a < 1", "a // 2", "a; a", ""),
        *("sqrt(a, a)", "min(a)", "sqrt(*a)", "2 a", "(a)(a)", "(" * 240 + "a" + ")" * 240),
        "a+" * 300 + "a",
    ],
    ids=lambda text: text[:20],
)
def test_all_else_is_refused(text):
    with pytest.raises(ProblemError):
        parse(text)


@given(st.text("ab_01 +-*/^().,`e", max_size=20))
def test_any_text_is_a_formula_or_a_clear_refusal(text):
    try:
        assert np.ndim(parse(text)(lambda _: 1.0)) == 0
    except ProblemError as refusal:
        assert "formula" in str(refusal)
