import numpy as np
import pygmo
import pytest
from pymoo.core import variable
from pymoo.core.problem import ElementwiseProblem
from pymoo.core.problem import Problem as PymooProblem
from pymoo.problems import get_problem

from algorithms.core.run.evaluator import Evaluator
from problems import Choice, Integer, ProblemError, Real, from_pygmo, from_pymoo, get


@pytest.mark.parametrize(
    ("wrapped", "name"),
    [
        (lambda: from_pymoo(get_problem("g5")), "g05"),
        (lambda: from_pymoo(get_problem("g6")), "g06"),
        (lambda: from_pygmo(pygmo.cec2006(5)), "g05"),
        (lambda: from_pygmo(pygmo.problem(pygmo.cec2006(11))), "g11"),
    ],
)
def test_a_peers_problem_scores_as_our_own(wrapped, name):
    theirs, ours = wrapped(), get(name)
    x = np.random.default_rng(0).uniform(ours.lower, ours.upper, (5, len(ours.lower)))
    scored, expected = (Evaluator(problem, 10)(x) for problem in (theirs, ours))
    assert scored.f == pytest.approx(expected.f)
    assert scored.violation == pytest.approx(expected.violation)
    assert theirs.best_known == pytest.approx(ours.best_known, rel=1e-6)


def test_an_infeasible_best_point_is_no_best_known():
    assert from_pygmo(pygmo.cec2006(20)).best_known is None


def test_pygmos_integers_come_last_and_its_equalities_first():
    class Mine:
        def fitness(self, x):
            return [x[0] + x[1], 10, 20, 30]

        def get_bounds(self):
            return [0, 1], [1, 5]

        def get_nec(self):
            return 1

        def get_nic(self):
            return 2

        def get_nix(self):
            return 1

    problem = from_pygmo(Mine())
    f, g, h = problem.evaluate([0.5, 2.7])
    assert problem.variables == [Real(0, 1), Integer(1, 5)]
    assert (f, g.tolist(), h.tolist(), problem.best_known) == (3.5, [20, 30], [10], None)


def test_pymoos_integers_arrive_as_integers():
    class Mine(ElementwiseProblem):
        def _evaluate(self, x, out):
            out["F"], out["H"] = [10, 20, 30][x[0]], x[1]

    problem = from_pymoo(Mine(n_var=2, n_eq_constr=1, xl=0, xu=2, vtype=int))
    f, g, h = problem.evaluate([0.8, 2])
    assert (f, g.tolist(), h.tolist(), problem.best_known) == (20, [], [2], None)


def test_pymoos_mixed_variables_arrive_by_name():
    seen = []

    class Mine(ElementwiseProblem):
        def _evaluate(self, x, out):
            seen.append(x)
            out["F"], out["G"] = x["r"], [x["n"]]

    declared = {
        "b": variable.Binary(),
        "metal": variable.Choice(options=["steel", "brass"]),
        "size": variable.Choice(options=[8, 6]),
        "n": variable.Integer(bounds=(1, 4)),
        "r": variable.Real(bounds=(0, 1)),
    }
    problem = from_pymoo(Mine(vars=declared, n_ieq_constr=1))
    f, g, _ = problem.evaluate([1, 1, 7.5, 2.2, 0.5])
    assert repr(seen) == "[{'b': True, 'metal': 'brass', 'size': 8, 'n': 2, 'r': 0.5}]"
    assert (f, g.tolist()) == (0.5, [2])
    assert problem.variables[2] == Choice([6, 8], "size")
    assert "metal = 'steel'" in problem.describe(problem.lower)


@pytest.mark.parametrize(
    ("wrap", "message"),
    [
        (lambda: from_pymoo(get_problem("zdt1")), "2 objectives"),
        (lambda: from_pygmo(pygmo.zdt(1)), "2 objectives"),
        (lambda: from_pymoo(PymooProblem), "problem object"),
        (lambda: from_pymoo(PymooProblem()), "needs n_var"),
        (lambda: from_pygmo(sum), "fitness and get_bounds"),
    ],
)
def test_what_cannot_be_wrapped_is_refused(wrap, message):
    with pytest.raises(ProblemError, match=message):
        wrap()


@pytest.mark.parametrize("mixed", [False, True])
def test_a_pymoo_problem_with_a_pool_gets_batches(mixed):
    from pymoo.core.problem import ElementwiseProblem
    from pymoo.core.variable import Real

    from runner import minimize

    class Bowl(ElementwiseProblem):
        def _evaluate(self, x, out, *args, **kwargs):
            out["F"], out["G"] = (x["a"] ** 2, [0.5 - x["a"]]) if mixed else (x @ x, [0.5 - x[0]])

    def pool(function, points):
        sizes.append(len(points))
        return [function(point) for point in points]

    sizes = []
    keys = {"vars": {"a": Real(bounds=(0, 1))}} if mixed else {"n_var": 2, "xl": 0, "xu": 1}
    pooled, plain = (
        Bowl(n_ieq_constr=1, elementwise_runner=pool, **keys),
        Bowl(n_ieq_constr=1, **keys),
    )
    found = [minimize(from_pymoo(p), algorithm="de", budget=150, seed=0).x for p in (pooled, plain)]
    assert max(sizes) == 50 and sum(sizes) == 150 and found[0].tolist() == found[1].tolist()
