"""What an algorithm can reach through its evaluator, and that none of it gets round the budget."""

import re
from contextlib import suppress

import numpy as np
import pytest
from threadpoolctl import threadpool_limits

from algorithms.core.run.contract import CHECKS
from algorithms.core.run.evaluator import Stop, View
from algorithms.core.run.solving import solve
from algorithms.core.space.numbering import numbered, unnumbered
from feasibly import Capabilities, Choice, Evaluator, Problem, Real
from harness import ROOT
from runner.machine.blas import on_one_thread

DOCUMENTED = {
    *("lower", "upper", "discrete", "labelled", "listed", "x0", "noisy", "parallel"),
    *("budget", "used", "snap", "best", "earlier", "settle"),
}


def public(thing):
    return {name for name in dir(thing) if not name.startswith("_")}


def reachable(thing, depth=4):
    """Yield the thing, and all that its public attributes and its items lead to."""
    yield thing
    if depth and isinstance(thing, list | tuple):
        for item in thing:
            yield from reachable(item, depth - 1)
    elif depth and not isinstance(thing, np.ndarray | np.generic | int | float | str):
        for name in public(thing):
            yield from reachable(getattr(thing, name), depth - 1)


class Island:
    def step(self, evaluate, action):
        action(evaluate)


def on_one_blas_thread(evaluate, action):
    algorithm = Capabilities(blas="numpy")(lambda given, rng: action(given))
    with threadpool_limits(2):
        on_one_thread(algorithm)(evaluate, None)


WAYS = {
    "plain": lambda evaluate, action: action(evaluate),
    "view": lambda evaluate, action: action(View(evaluate)),
    "numbered": lambda evaluate, action: action(numbered(evaluate)),
    "island": lambda evaluate, action: evaluate.settle([Island()])([0], [action]),
    "one thread": on_one_blas_thread,
}


def test_the_reference_lists_each_name():
    page = (ROOT / "docs/api.md").read_text("utf-8")
    entry = page.partition("### Evaluator\n")[2].partition("\n### ")[0]
    heads = ", ".join(re.findall(r"^- `([a-z][\w, ]*)", entry, re.MULTILINE))
    assert set(heads.split(", ")) == DOCUMENTED


@pytest.mark.parametrize("way", WAYS)
def test_nothing_public_evaluates_for_free(way):
    calls, counts = [], []

    def probe(evaluate):
        assert isinstance(evaluate, Evaluator) and public(evaluate) == DOCUMENTED
        point = np.array([[0.5, 1.0]])
        for thing in [*reachable(evaluate), *reachable(evaluate(point))]:
            for arguments in (), (point,), (point[0],):
                with suppress(Exception):
                    thing(*arguments)
            counts.append((len(calls), evaluate.used))
        for name in ("used", "budget"):
            with pytest.raises(AttributeError):
                setattr(evaluate, name, 0)

    problem = Problem(lambda x: calls.append(x) or x[0], [Real(0, 1), Choice([1, 4])])
    found = solve(lambda evaluate, rng: WAYS[way](evaluate, probe), {}, problem, 100, 0)
    assert len(counts) > len(DOCUMENTED) and all(made == used for made, used in counts)
    assert found.evaluations == len(calls) == 3  # the probe's own, and the evaluator's two


def test_the_contract_suite_shows_the_same_names():
    def algorithm(evaluate, rng):
        assert isinstance(evaluate, Evaluator) and public(evaluate) == DOCUMENTED
        while True:
            evaluate(evaluate.lower)

    CHECKS["takes a budget smaller than its population"](algorithm, {})


@pytest.mark.parametrize("tolerance", [None, 1e-4])
def test_overwriting_all_that_it_is_shown_does_not_change_the_run(tolerance):
    def search(evaluate, rng, spoil):
        while True:
            points = evaluate(rng.uniform([-2, -2, 0], [2, 2, 5], (10, 3)))
            things = [evaluate, points, evaluate.best(), evaluate.earlier()] if spoil else []
            for thing in reachable(things):
                if isinstance(thing, np.ndarray):
                    thing[...] = 1e6

    def circle(x):
        return x[0] + x[2], [0.3 - x[1]], [x[0] ** 2 + x[1] ** 2 - 1]

    variables = [Real(-1.5, 1.5), Real(-1.5, 1.5), Choice([1, 4])]
    problem = Problem(circle, variables, tolerance=tolerance, x0=[1, 1, 4])
    kept, spoilt = (solve(search, {"spoil": s}, problem, 300, 0) for s in (False, True))
    np.testing.assert_equal(vars(spoilt), vars(kept))
    assert problem.lower.tolist() == [-1.5, -1.5, 1]


def test_best_is_the_snapped_best_point_and_costs_nothing():
    problem = Problem(lambda x: (x.sum(), [1 - x[0]]), [Real(0, 9), Choice([10, 40, 70])])
    evaluate = Evaluator(problem, 5)
    assert len(evaluate.best()) == 0
    evaluate([[0, 10], [2, 45], [5, 66]])
    assert (evaluate.best().x.tolist(), evaluate.best().f.tolist()) == ([[2, 40]], [42])
    view = numbered(evaluate)
    assert (view.best().x.tolist(), view.upper.tolist(), view.used) == ([[2, 1]], [9, 2], 3)
    assert unnumbered(view.best().x[0], evaluate.listed).tolist() == [2, 40]
    with pytest.raises(Stop):
        view([[1, 0]] * 3)
    assert (evaluate.best().x.tolist(), evaluate.used) == ([[1, 10]], 5)
