"""Differential evolution, DE/rand/1/bin, with feasibility rules or a static penalty.

Storn and Price (1997), Differential Evolution: A Simple and Efficient Heuristic for Global
Optimization over Continuous Spaces. The rules are from Deb (2000), An Efficient Constraint
Handling Method for Genetic Algorithms.

Our choice: a trial point wins a tie, so that the search can cross a plateau.

With `updating=immediate`, a winner can be a donor in its own generation. But only the few trial
points that do not depend on each other are then evaluated together, so `parallel` gains less.

With a `penalty` w, selection is by f + w × violation. A w below a constraint's Lagrange multiplier
leads the population outside that constraint. The result is still the best feasible point evaluated.
"""

from typing import Annotated

from numpy.random import Generator

from algorithms.core.operators.generations import Evolution, Updating
from algorithms.core.operators.variation import Repair, uniform
from algorithms.core.run.capabilities import Capabilities
from algorithms.core.run.evaluator import Evaluator
from algorithms.core.run.parameters import Positive, Probability, Range, Weight


@Capabilities(added_later=("updating", "penalty"), uncompiled=True)
def de(
    evaluate: Evaluator,
    rng: Generator,
    population: Annotated[int, Range(4)],
    F: Weight,
    CR: Probability,
    bounds: Repair,
    updating: Updating = "deferred",
    penalty: Positive | None = None,
) -> None:
    lower, upper = evaluate.lower, evaluate.upper
    x = uniform(rng, population, lower, upper)
    evolution = Evolution(evaluate, rng, x, F, CR, bounds, updating, penalty)
    while True:
        evolution.advance(lower, upper)
