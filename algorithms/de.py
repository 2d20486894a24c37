"""Differential evolution, DE/rand/1/bin, with feasibility rules.

Storn and Price (1997), Differential Evolution: A Simple and Efficient Heuristic for Global
Optimization over Continuous Spaces. The rules are from Deb (2000), An Efficient Constraint
Handling Method for Genetic Algorithms.

docs/algorithms.md lists the choices that are ours.
"""

from typing import Annotated

from numpy.random import Generator

from algorithms.core.evaluator import Evaluator
from algorithms.core.operators import Repair, rand1bin_inside, select, uniform
from algorithms.core.parameters import Probability, Range, Weight


def de(
    evaluate: Evaluator,
    rng: Generator,
    population: Annotated[int, Range(4)],
    F: Weight,
    CR: Probability,
    bounds: Repair,
) -> None:
    lower, upper = evaluate.lower, evaluate.upper
    parents = evaluate(uniform(rng, population, lower, upper))
    while True:
        trial = rand1bin_inside(rng, parents.x, F, CR, lower, upper, bounds)
        select(parents, evaluate(trial))
