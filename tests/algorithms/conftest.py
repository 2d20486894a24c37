from functools import cache

import numpy as np
import pytest

import problems
from algorithms.core.run.evaluator import Evaluator
from algorithms.core.run.solving import solve
from problems import Problem, Real
from runner.plan import resolve_algorithm


@pytest.fixture
def rng():
    return np.random.default_rng(0)


@pytest.fixture(scope="session")
def scored():
    """Turns rows [f, g..., h...] into a Population, whose x holds each row's number."""

    def population(rows, equalities=0):
        table = np.array(rows, float)
        split = table.shape[1] - equalities

        def look_up(x):
            values = table[x[:, 0].astype(int)]
            return values[:, 0], values[:, 1:split], values[:, split:]

        problem = Problem(look_up, [Real(0, len(table))], batch=True, tolerance=1e-4)
        return Evaluator(problem, len(table) + 1)(np.arange(len(table))[:, None])

    return population


@pytest.fixture(scope="session")
def box():
    """Turns variables into an Evaluator over them."""
    return lambda *variables: Evaluator(Problem(lambda x: 0.0, variables), 10**6)


@pytest.fixture(scope="session")
def run():
    """One run of a built-in algorithm on a built-in problem, with some parameters changed."""
    resolve = cache(resolve_algorithm)

    def once(algorithm, problem, seed=0, budget=None, target=None, **changes):
        function, defaults = resolve(algorithm)
        problem = problems.get(problem) if isinstance(problem, str) else problem
        return solve(function, defaults | changes, problem, budget or problem.budget, seed, target)

    return once
