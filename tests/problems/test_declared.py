import pytest

from problems import ProblemError
from problems.declared import declare, problem_of

KEYS = {"variables": {"x": {"min": 0, "max": 9}}, "minimize": "y", "maximize": None, "limits": None}


def test_limits_become_g_and_h_and_a_maximum_keeps_its_sign():
    limits = {"z": {"equals": 1}, "y": {"min": 2, "max": "1e2"}, "x": {"max": 3}}
    declaration = declare(KEYS["variables"], None, "y", limits)

    def function(x):
        named = {declaration.names[0]: x[0], "y": 10.0, "z": 7.0}
        return declaration.split(declaration.rows(named))

    problem = problem_of(declaration, function, 12)
    f, g, h = problem.evaluate([4])
    assert declaration.outputs() == ["y", "z"]
    assert (f, g.tolist(), h.tolist(), problem.best_known) == (10, [-8, -90, 1], [6], 12)
    assert problem.maximize
    assert problem.constraint_names == ["y >= 2", "y <= 100", "x <= 3", "z = 1"]


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"variables": ["x"]}, "one entry a name"),
        ({"variables": {"x": [0, 1]}}, r"variables.x is \[0, 1\]; expected \{min: 0, max: 1\}"),
        ({"variables": {"x": {"min": 0}}}, "expected {min"),
        ({"variables": {"x": {"lower": 0, "upper": 1}}}, "Did you mean 'min'"),
        ({"variables": {"x": {"min": 2, "max": 1}}}, "Swap them"),
        ({"variables": {"x": {"min": 0, "max": "5 mm"}}}, "variables.x.max is '5 mm'"),
        ({"variables": {"x": {"min": 0.5, "max": 3, "integer": True}}}, "whole numbers"),
        ({"variables": {True: {"min": 0, "max": 1}}}, "Quote it"),  # YAML's `on`
        ({"limits": {"y": {"max": 1, 5: None}}}, "decimal point"),  # {max: 1,5}
        ({"limits": {"y": {"max:1": None}}}, "space after each colon"),
        ({"limits": {"y": {"max": 1, "equals": 1}}}, "{equals: 3} or"),
        ({"limits": {"y": 250}}, "expected {max: 250}"),
        ({"limits": {"y": {"max": 1, "tolerance": 1}}}, "{equals: 3, tolerance: 0.1}"),
        ({"variables": {"x": {"values": ["oak", False]}}}, "put each one in quotes"),
        ({"variables": {"x": {"values": ["oak"]}}, "limits": {"x": {"max": 1}}}, "takes labels"),
        ({"variables": {"x": {"values": [1], "start": 1}, "z": {"values": [1]}}}, "z has no start"),
        ({"maximize": "y"}, "name one objective"),
        ({"minimize": "x"}, "name an output too"),
    ],
)
def test_a_bad_declaration_is_refused(keys, message):
    with pytest.raises(ProblemError, match=message):
        declare(**KEYS | keys)
