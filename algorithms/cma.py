"""pycma's CMA-ES on its augmented Lagrangian, restarted with ever larger populations.

A generation is that of pycma's `ConstrainedFitnessAL`, which `fmin_con2` uses, but its points are
evaluated as one batch. pycma is optional, and is imported only when a run starts.

Whenever one of pycma's criteria ends a search, another begins at a random point, with `growth`
times the offspring. With no `popsize`, the first has pycma's 4 + ⌊3 ln n⌋.

Our choices: the variables are scaled to the unit box. An equality is the two sides of its tolerance
band. The search from an x0 has a `sigma` of at most 0.01. Failed points rank last, by violation.

Two parts of pycma draw from NumPy's global generator, and are not used. In place of
`integer_variables`, a discrete variable gets only a floor on its standard deviation, which is
min(0.2, μ_eff / n) of the gap between its values. The step size is adapted cumulatively at any
size, where pycma changes its rule at 300 variables.
"""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Annotated, Any

import numpy as np
from numpy.random import Generator

from algorithms.core.libraries.slack import Slack
from algorithms.core.run.capabilities import Capabilities
from algorithms.core.run.evaluator import Evaluator
from algorithms.core.run.parameters import Range
from algorithms.core.run.population import Population
from algorithms.core.run.violations import DEMOTION
from algorithms.core.space.initial_points import uniform_initial_points
from algorithms.core.space.subspace import X0_STEP, Subspace
from problems.types import Array

DISCRETE_SPREAD = 0.2  # pycma keeps an integer's standard deviation above this, or above μ_eff / n
SILENT = -10  # pycma's verbosity at which it prints nothing, and reads and writes no file
LEAST_DIMENSION = 2  # pycma does not support 1, so a lone variable gets an idle second one


@Capabilities(requires="cma", blas="numpy")
def cma(
    evaluate: Evaluator,
    rng: Generator,
    popsize: Annotated[int, Range(4)] | None,
    sigma: Annotated[float, Range(0, 1, open=True)],
    growth: Annotated[float, Range(1, 10)],
) -> None:
    free = len(Subspace(evaluate).free)
    size: float = popsize or 4 + int(3 * np.log(max(free, LEAST_DIMENSION)))  # pycma's default
    step = min(sigma, X0_STEP) if len(evaluate.x0) else sigma
    for initial in uniform_initial_points(evaluate, rng):
        if free:
            _descend(evaluate, rng, initial, step, size)
            size, step = size * growth, sigma


def _descend(
    evaluate: Evaluator, rng: Generator, initial: Population, sigma: float, size: float
) -> None:
    """Run in the unit box until one of pycma's own criteria ends it."""
    space, slack = Subspace(evaluate), Slack(initial, 0.0)
    n = max(len(space.free), LEAST_DIMENSION)
    mean = np.resize((initial.x[0, space.free] - space.lower) / space.width, n)
    strategy = _strategy(rng, mean, sigma, int(size), np.resize(_spacing(evaluate)[space.free], n))
    lagrangian = _lagrangian(n)
    while True:
        with _quietly():
            if strategy.stop():
                return
            asked = strategy.ask()
        y = space.lower + np.array(asked)[:, : len(space.free)] * space.width
        found = evaluate(space.points(y))
        with _quietly():
            strategy.tell(asked, _fitness(found, slack, lagrangian).tolist())


def _fitness(found: Population, slack: Slack, lagrangian: Any) -> Array:
    """Return each point's augmented Lagrangian, and adapt its coefficients to the best point."""
    valued, fitness = found.f < np.inf, found.f.copy()
    if len(slack.rows) and valued.any():
        f, g = found.f[valued], -slack(found.values[valued])
        fitness[valued] = penalised = f + [sum(lagrangian(row)) for row in g]
        if not lagrangian.is_initialized:
            lagrangian.set_coefficients(f, g)
        best = penalised.argmin()
        lagrangian.update(f[best], g[best])
    if (failed := ~np.isfinite(fitness)).any():  # these go behind the rest, in order of violation
        worst = 0.0 if failed.all() else fitness[~failed].max()
        behind = 1 + np.log1p(np.nan_to_num(found.violation[failed]) / DEMOTION)
        fitness[failed] = worst + (1 + abs(worst)) * behind
    return fitness


def _spacing(evaluate: Evaluator) -> Array:
    """Return the mean gap between each variable's values over its range, or 0 if continuous."""
    listed = np.array([len(values) for values in evaluate.listed])
    gaps = np.where(listed > 0, listed - 1, evaluate.upper - evaluate.lower)
    return evaluate.discrete / np.maximum(gaps, 1)


def _strategy(rng: Generator, mean: Array, sigma: float, size: int, spacing: Array) -> Any:
    with _quietly():
        from cma import CMAEvolutionStrategy
        from cma.recombination_weights import RecombinationWeights
        from cma.sigma_adaptation import CMAAdaptSigmaCSA

        # Two of its parts draw from NumPy's global generator, and so are not used: the option
        # `integer_variables`, and its default step-size rule from 300 variables on.
        spread = min(DISCRETE_SPREAD, RecombinationWeights(size).mueff / len(mean))
        options = {
            "popsize": size,
            "bounds": [0, 1],
            "minstd": spread * spacing if spacing.any() else 0,
            "tolstagnation": 0,  # as in `fmin_con2`, since the fitness changes as it goes
            "AdaptSigma": CMAAdaptSigmaCSA,
            "randn": lambda *shape: rng.standard_normal(shape),
            "seed": np.nan,
            "verbose": SILENT,
        }
        return CMAEvolutionStrategy(mean, sigma, options)


def _lagrangian(n: int) -> Any:
    from cma import AugmentedLagrangian

    class Unlogged(AugmentedLagrangian):
        # Its constructor turns logging on, and then makes a folder for the logs.
        logging = property(lambda self: 0, lambda self, value: None)

    return Unlogged(n)


@contextmanager
def _quietly() -> Iterator[None]:
    with warnings.catch_warnings(action="ignore"), np.errstate(all="ignore"):
        yield
