import numpy as np
import pytest
from pymoo.constraints.as_penalty import ConstraintsAsPenalty
from pymoo.problems import get_problem

from feasibly import Choice, Problem, ProblemError, Real, from_pymoo, minimize

# Density and allowed stress. Titanium has the least ratio, and its neighbours the greatest.
METALS = {"aluminium": (2.7, 250), "lead": (11.3, 15), "titanium": (4.5, 800), "tin": (7.3, 20)}


def tie_rod(x):
    density, allowed = METALS[x[0]]
    return density * x[1], [1000 / x[1] - allowed]


ROD = Problem(tie_rod, [Choice(METALS, "metal"), Real(0.1, 100, "area")], budget=2000)


def test_every_algorithm_takes_labels(algorithm):
    result = minimize(ROD, algorithm=algorithm, x0=["tin", 60], seed=0)
    assert result.success and result.x[0] in METALS and result.fun <= 7.3 * 60
    assert ROD.evaluate(result.x)[0] == result.fun


@pytest.mark.parametrize("seed", range(4))
def test_hybrid_assumes_no_order_among_labels(seed):
    rng = np.random.default_rng(seed)
    labels = [f"grade {k}" for k in range(12)]
    tables = [dict(zip(labels, rng.permutation(12), strict=True)) for _ in range(3)]

    def cost(x):
        return sum(table[label] for table, label in zip(tables, x, strict=False)) + x[3] ** 2

    result = minimize(Problem(cost, [*[Choice(labels)] * 3, Real(-1, 1)]), budget=1200, seed=seed)
    assert result.fun < 1e-9


def test_the_best_metal_and_its_area():
    assert minimize(ROD, seed=0).x.tolist() == ["titanium", pytest.approx(1.25)]


def test_numbers_and_objects_as_labels():
    alloys = Problem(lambda x: np.abs(x - 6061).sum(), [Choice([7075, 2024, 6061], ordered=False)])
    assert minimize(alloys, budget=30, seed=0).x.tolist() == [6061]
    sections = Problem(lambda x: np.prod(x[0]), [Choice([(3, 4), (1, 5), (2, 3), (1, 5)])])
    assert minimize(sections, budget=30, seed=0).x[0] == (1, 5) and sections.upper == [2]


def test_an_unknown_label_and_a_compiled_function_are_refused():
    with pytest.raises(ProblemError, match="metal is 'gold'; expected one of 'aluminium'"):
        ROD.evaluate(["gold", 1])
    with pytest.raises(ProblemError, match="numbers only"):
        Problem(tie_rod, ROD.variables, compile=True)


def area(x):
    return x[0] * x[1], (x[0] + x[1] - 6,)


@pytest.mark.parametrize("compiled", [False, True])
def test_a_maximum_keeps_its_sign(compiled):
    field, seen = Problem(area, [Real(0, 9)] * 2, maximize=True, compile=compiled), []
    result = minimize(field, budget=300, seed=0, callback=lambda so_far: seen.append(so_far.fun))
    assert result.fun == pytest.approx(9) == seen[-1] and field.evaluate([2, 3])[0] == 6
    assert minimize(np.sum, [(0, 2)], maximize=True, budget=50).fun == 2


def test_pymoos_constraints_as_a_penalty():
    theirs, x = ConstraintsAsPenalty(get_problem("g6"), penalty=100.0), np.array([20.0, 10.0])
    f, g, h = from_pymoo(theirs).evaluate(x)
    assert f == pytest.approx(0 + 100 * (14**2 + 5**2 - 82.81)) and len(g) == len(h) == 0
