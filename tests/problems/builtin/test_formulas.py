"""The problems that no table pins down, against other implementations, at arbitrary points."""

import itertools

import numpy as np
import pygmo
import pytest
from hypothesis import given
from hypothesis import strategies as st

import problems
from problems.catalog import catalog


def points(name, **parameters):
    problem = problems.get(name, **parameters)
    return st.tuples(*map(st.floats, problem.lower.tolist(), problem.upper.tolist())).map(np.array)


def test_there_are_42():
    assert len(catalog()) == 42


@pytest.mark.parametrize("name", catalog())
def test_a_problem_says_what_it_is(name):
    problem = problems.get(name)
    _, g, h = problem.evaluate(problem.lower * 0.3 + problem.upper * 0.7)
    assert problem.source and problem.compile
    assert all(variable.name for variable in problem.variables)
    assert len(problem.constraint_names) in (0, len(g) + len(h))
    assert (problem.best_known is None) == (name == "g20")


@given(points("ackley", n=7))
def test_ackley(x):
    (theirs,) = pygmo.problem(pygmo.ackley(7)).fitness(x)
    assert problems.get("ackley", n=7).evaluate(x)[0] == pytest.approx(theirs, abs=1e-12)


@given(points("schwefel", n=3))
def test_schwefel(x):
    (theirs,) = pygmo.problem(pygmo.schwefel(3)).fitness(x)
    rounded = 3 * (418.9829 - 418.9828872724338)  # the paper's constant, less pygmo's
    assert problems.get("schwefel", n=3).evaluate(x)[0] == pytest.approx(theirs + rounded, abs=1e-9)


@given(points("griewank"))
def test_griewank_is_pygmos_with_400_for_4000(x):
    (theirs,) = pygmo.problem(pygmo.griewank(10)).fitness(x)
    steeper = x @ x * (1 / 400 - 1 / 4000)
    assert problems.get("griewank").evaluate(x)[0] == pytest.approx(theirs + steeper, abs=1e-12)


def test_two_n_minima_by_hand():
    assert problems.get("two_n_minima", n=2).evaluate([1, -2])[0] == (-10 - 58) / 2


def solved(nodes, bars, areas, E, loads):
    """Stresses and displacements of a plane truss whose first nodes, those with `loads`, move."""
    nodes = np.array(nodes, dtype=float)
    K, rows = np.zeros((nodes.size, nodes.size)), []
    for (i, j), area in zip(bars, areas, strict=True):
        length = np.linalg.norm(nodes[j] - nodes[i])
        row = np.zeros_like(nodes)
        row[j], row[i] = (nodes[j] - nodes[i]) / length, (nodes[i] - nodes[j]) / length
        K += E * area / length * np.outer(row, row)
        rows.append(E / length * row.ravel())
    u = np.zeros(nodes.size)
    u[: len(loads)] = np.linalg.solve(K[: len(loads), : len(loads)], loads)
    return np.array(rows) @ u, u


@given(points("ten_bar_truss"))
def test_the_ten_bar_truss_against_a_general_solver(areas):
    nodes = [(720, 360), (720, 0), (360, 360), (360, 0), (0, 360), (0, 0)]
    bars = [(4, 2), (2, 0), (5, 3), (3, 1), (2, 3), (0, 1), (4, 3), (5, 2), (2, 1), (3, 0)]
    stress, u = solved(nodes, bars, areas, 1e4, [0, 0, 0, -100, 0, 0, 0, -100])
    _, g, _ = problems.get("ten_bar_truss").evaluate(areas)
    np.testing.assert_allclose(g, [*(abs(stress) - 25), *(abs(u) - 2)], rtol=1e-7, atol=1e-7)


@given(st.floats(0.01, 1), st.floats(0.01, 1))
def test_the_three_bar_truss_against_a_general_solver(outer, middle):
    nodes, bars = [(0, 0), (-100, 100), (0, 100), (100, 100)], [(0, 1), (0, 2), (0, 3)]
    s1, s2, s3 = solved(nodes, bars, [outer, middle, outer], 1, [2**0.5, -(2**0.5)])[0]
    f, g, _ = problems.get("three_bar_truss").evaluate([outer, middle])
    assert f == pytest.approx(2 * outer * np.hypot(100, 100) + middle * 100)
    np.testing.assert_allclose(g + 2, [s1, -s3, s2], rtol=1e-9)


@pytest.mark.parametrize(
    ("a", "factor"), [(1.0, 1), (1.5, 0.85), (1.55, 0.81), (2.0, 0.6), (4, 0.5)]
)
def test_the_belleville_springs_deflection_follows_its_table(a, factor):
    _, g, _ = problems.get("belleville_spring").evaluate([0.4 / a, 0.4, 9, 12])
    assert g[2] == pytest.approx(0.2 - factor * 0.4)


@given(points("circuit").map(np.round))
def test_the_circuit_gate_by_gate(x):
    gates = x.astype(int).reshape(5, 5, 3).tolist()
    errors = []
    for inputs in itertools.product((0, 1), repeat=3):
        signals = inputs
        for column in gates:
            pairs = [(signals[a - 1], signals[b - 1], kind) for a, b, kind in column]
            signals = [(a & b, a | b, a ^ b, 1 - a, a)[kind] for a, b, kind in pairs]
        errors.append(signals[0] - (sum(inputs) == 2))
    f, _, h = problems.get("circuit").evaluate(x)
    assert (f, h.tolist()) == (sum(kind != 4 for c in gates for *_, kind in c), errors)


@pytest.mark.parametrize(
    ("name", "parameters", "message"),
    [
        ("ackley", {"n": 0}, "at least 1"),
        ("ackley", {"n": 2.5}, "whole number"),
        ("thrust_bearing", {"constant": 1}, "8.112e6"),
    ],
)
def test_a_bad_parameter_is_refused(name, parameters, message):
    with pytest.raises(problems.ProblemError, match=message):
        problems.get(name, **parameters)
