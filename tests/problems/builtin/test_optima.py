"""Each best-known value, found again by SciPy or at the point that a paper gives."""

import numpy as np
import pytest
from scipy.optimize import minimize

import problems

# A published design to start from, and which of its variables are discrete and stay.
STARTS = {
    "welded_beam": ([0.20573, 3.470489, 9.036624, 0.20573], []),
    "welded_beam_classic": ([0.244438, 6.237967, 8.288576, 0.244566], []),
    "welded_beam_metric": ([6.2087, 158.44, 210.53, 6.212], []),
    "pressure_vessel": ([0.8125, 0.4375, 41.9768, 182.2845], [0, 1]),
    "spring": ([0.05148, 0.351661, 11.632201], []),
    "speed_reducer": ([3.5, 0.7, 17, 7.3, 7.8, 3.35, 5.29], [2]),
    "speed_reducer_wide": ([3.5, 0.7, 17, 7.33, 7.72, 3.35, 5.29], [2]),
    "three_bar_truss": ([0.8, 0.4], []),
    "thrust_bearing": ([6.271, 5.605, 5.605, 2.938], []),
    "belleville_spring": ([0.204, 0.2, 10.03, 12.01], []),
    "himmelblau": ([78.5958, 33.01, 27.646, 45, 45], []),
    "ten_bar_truss": ([30, 0.1, 22.4, 16.19, 0.1, 0.57, 7.74, 22.15, 20.8, 0.1], []),
}


def polished(problem, start, fixed=()):
    """The least f near `start`, by SLSQP in scaled variables, objective and constraints."""
    start = np.array(start, dtype=float)
    lower, upper = problem.lower / start, problem.upper / start
    lower[list(fixed)] = upper[list(fixed)] = 1
    f0, g0, _ = problem.evaluate(start)
    moves = [problem.evaluate(start * (1 + 0.01 * step))[1] - g0 for step in np.eye(len(start))]
    scale = np.maximum(100 * np.abs(moves).max(axis=0), 1e-6)
    result = minimize(
        lambda u: problem.evaluate(u * start)[0] / abs(f0),
        np.ones(len(start)),
        method="SLSQP",
        jac="3-point",
        bounds=list(zip(lower, upper, strict=True)),
        constraints={"type": "ineq", "fun": lambda u: -problem.evaluate(u * start)[1] / scale},
        options={"ftol": 1e-14, "maxiter": 300},
    )
    f, g, _ = problem.evaluate(result.x * start)
    assert (g / scale).max() < 1e-9
    return f


@pytest.mark.parametrize("name", STARTS)
def test_slsqp_ends_at_the_best_known(name):
    problem = problems.get(name)
    assert polished(problem, *STARTS[name]) == pytest.approx(problem.best_known, rel=1e-8)


def test_the_bearing_with_the_printed_constant():
    problem = problems.get("thrust_bearing", constant=8.122e6)
    assert polished(problem, *STARTS["thrust_bearing"]) == pytest.approx(problem.best_known, 1e-8)


@pytest.mark.parametrize(
    ("name", "x", "printed", "rounding"),
    [  # from section 5.1, the appendix and Tables 1 to 5 of the ARDE paper
        ("schwefel", [420.9687] * 2, 2.55e-5, 5e-8),
        ("two_n_minima", [-2.90354] * 10, -391.661657, 5e-7),
        ("griewank", [0] * 10, 0, 0),
        ("ackley", [0] * 10, 0, 1e-15),
        ("michalewicz", [2.202906, 1.570796, 1.284992, 1.923059, 1.720470], -4.687658, 5e-7),
    ],
)
def test_the_functions_at_their_printed_minima(name, x, printed, rounding):
    problem = problems.get(name)
    f, _, _ = problem.evaluate(x)
    assert abs(f - printed) <= rounding
    assert f == pytest.approx(problem.best_known, abs=1e-8)


@pytest.mark.parametrize("n", [2, 5, 10])
def test_michalewicz_one_variable_at_a_time(n):
    x = np.linspace(0, np.pi, 400_001)
    least = sum((-np.sin(x) * np.sin(i * x**2 / np.pi) ** 20).min() for i in range(1, n + 1))
    assert problems.get("michalewicz", n=n).best_known == pytest.approx(least, abs=1e-6)


def test_no_three_gates_make_the_circuit():
    def outputs(signals, gates):
        made = {s for a in signals for b in signals for s in (a & b, a | b, a ^ b, a ^ 0xFF)}
        if gates == 1:
            return made
        return made.union(*(outputs(signals | {s}, gates - 1) for s in made - signals))

    inputs = {sum(1 << row for row in range(8) if row >> bit & 1) for bit in range(3)}
    wanted = sum(1 << row for row in range(8) if row.bit_count() == 2)
    assert wanted not in outputs(inputs, 3)
    assert wanted in outputs(inputs, int(problems.get("circuit").best_known))
