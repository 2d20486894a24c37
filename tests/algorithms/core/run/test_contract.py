import threading
from contextlib import suppress
from functools import cache
from pathlib import Path

import numpy as np
import pytest

import problems
from algorithms import uniform
from algorithms.core.run import contract
from algorithms.core.run.contract import CHECKS
from algorithms.core.run.solving import solve
from problems.catalog import catalog
from runner.plan import resolve_algorithm

ROOT = Path(__file__).parents[3]
NAMES = sorted(path.stem for path in ROOT.glob("conf/algorithm/*.yaml"))

resolve = cache(resolve_algorithm)


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("check", CHECKS)
@pytest.mark.parametrize("name", NAMES)
def test_every_algorithm_keeps_the_contract(name, check, brief_surrogate, brief_libraries):
    CHECKS[check](*resolve(name))


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("name", NAMES)
def test_every_algorithm_runs_on_every_problem(name, brief_libraries):
    algorithm, parameters = resolve(name)
    assert len(catalog()) == 42
    for problem in map(problems.get, catalog()):
        # The models take milliseconds a point. At 1,250, `hybrid` does without them.
        budget = {"surrogate": len(problem.variables) + 6, "hybrid": 1250}.get(name, 600)
        outcome = solve(algorithm, parameters, problem, budget, 0)
        assert outcome.evaluations == budget
        assert problem.evaluate(outcome.x)[0] == outcome.objective


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize(
    ("name", "changes"),
    [
        ("mdde", {"population": 4, "offspring": 1, "CR": 0.0, "Sr": 1.0}),
        ("atmde", {"population": 6, "shrink_every": 1, "shrink_to": 1e-9, "bounds": "reflect"}),
        ("arde", {"population": 4, "a": 1.0, "epsilon": 0.0}),
        ("arde", {"population": 4, "updating": "immediate", "penalty": 1e300, "bounds": "halfway"}),
        ("ga_static", {"population": 2, "bits": 1, "mutation": 0.0, "crossover": 1.0}),
        ("ga_adaptive", {"population": 3, "bits": 48, "mutation": 1.0, "k": 1, "beta2": 1e99}),
        ("colshade", {"popsize": 1, "archive": 0.0, "p": 1e-9, "H": 1, "q_min": 0.0, "relaxed": 0}),
        ("emag_es", {"popsize": 3, "sigma": 1e-300, "T": 0, "theta_p": 1.0}),
        ("vega", {"subpopulation": 3, "decimals": 15, "b": 1e9, "crossover": 1.0}),
        ("vega_islands", {"subpopulation": 2, "decimals": 0, "interval": 999, "max_islands": 2}),
        ("vega_islands", {"subpopulation": 5, "migrants": 99, "topology": "complete"}),
    ],
)
def test_the_contract_holds_at_the_ends_of_the_parameters_ranges(name, changes):
    algorithm, parameters = resolve(name)
    for title, check in CHECKS.items():
        if "NaN" not in title:  # so few members may never find their way out of the holes
            check(algorithm, parameters | changes)


@pytest.mark.parametrize("name", NAMES)
def test_the_manual_lists_every_algorithm_and_parameter(name):
    manual = (ROOT / "docs/algorithms.md").read_text(encoding="utf-8")
    assert [word for word in (name, *resolve(name)[1]) if f"`{word}`" not in manual] == []


def sample(evaluate, rng, count=10):
    return evaluate(uniform(rng, count, evaluate.lower, evaluate.upper))


def random_search(evaluate, rng):
    while True:
        sample(evaluate, rng)


def returns_early(evaluate, rng):
    sample(evaluate, rng)


def counts_generations(evaluate, rng):
    for _ in range(evaluate.budget // 10):
        sample(evaluate, rng)


def ignores_the_seed(evaluate, rng):
    random_search(evaluate, np.random.default_rng())


def swallows_the_end(evaluate, rng):
    while True:
        with suppress(BaseException):
            sample(evaluate, rng)


def divides_by_the_width(evaluate, rng):
    width = evaluate.upper - evaluate.lower
    while True:
        unit = (sample(evaluate, rng).x - evaluate.lower) / width
        evaluate(evaluate.lower + unit * width)


def weighs_by_f(evaluate, rng):
    while True:
        scored = sample(evaluate, rng)
        evaluate(scored.f @ scored.x / scored.f.sum())


def stays_in_a_hole(evaluate, rng):
    while True:
        evaluate(evaluate.upper)


def needs_a_feasible_point(evaluate, rng):
    while sample(evaluate, rng, 100).feasible.any():
        pass


def moves_the_bounds(evaluate, rng):
    evaluate._referee._most += 1
    evaluate.upper += 1
    random_search(evaluate, rng)


class Sampler:
    def __init__(self, rng):
        self.rng = rng

    def step(self, evaluate, box):
        evaluate(uniform(self.rng, 10, *box))


def on_islands(evaluate, generators, cost):
    step = evaluate.settle([Sampler(rng) for rng in generators])
    while True:
        step([cost, cost], [(evaluate.lower, evaluate.upper)] * 2)


def shares_a_generator(evaluate, rng):
    on_islands(evaluate, [rng, rng], 10)


def misstates_a_cost(evaluate, rng):
    on_islands(evaluate, rng.spawn(2), 9)


@pytest.mark.parametrize("check", CHECKS)
def test_the_simplest_algorithm_passes(check):
    CHECKS[check](random_search, {})


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
@pytest.mark.parametrize(
    ("algorithm", "check", "message"),
    [
        (returns_early, "uses exactly the budget", "returned after 10 of 3027"),
        (swallows_the_end, "uses exactly the budget", "never a bare `except`"),
        (counts_generations, "takes a budget smaller than its population", "after 0 of 1 "),
        (moves_the_bounds, "stays inside the bounds", r"got -2\.\d+ for Real\(lower=-7"),
        (ignores_the_seed, "gives the same result for the same seed", "from `rng`"),
        (weighs_by_f, "survives regions of NaN and infinity", "proposed a point with a NaN"),
        (stays_in_a_hole, "survives regions of NaN and infinity", "no point with finite values"),
        (divides_by_the_width, "takes equal lower and upper bounds", "with a NaN after 10"),
        (needs_a_feasible_point, "goes on where no point is feasible", "returned after 100 of"),
        (shares_a_generator, "keeps its islands, if it has any, apart", "its own generator"),
        (misstates_a_cost, "keeps its islands, if it has any, apart", "10 points, but its cost"),
    ],
)
def test_a_broken_algorithm_is_caught(algorithm, check, message):
    with pytest.raises(AssertionError, match=message):
        CHECKS[check](algorithm, {})


def test_an_algorithms_own_error_passes_up():
    def reads_a_constraint(evaluate, rng):
        while True:
            sample(evaluate, rng).g[:, 0]

    with pytest.raises(IndexError):
        CHECKS["takes a problem with no constraints"](reads_a_constraint, {})


def test_an_algorithm_that_hangs_is_left_behind(monkeypatch):
    monkeypatch.setattr(contract, "PATIENCE", 0.05)
    release = threading.Event()
    with pytest.raises(AssertionError, match=r"nothing for 0\.05 s, after 0 evaluations"):
        CHECKS["uses exactly the budget"](lambda evaluate, rng: release.wait(), {})
    release.set()
