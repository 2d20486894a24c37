"""MDDE: differential evolution with several offspring a parent, and a diversity mechanism.

Mezura-Montes, Coello Coello and Velázquez-Reyes, Increasing Successful Offspring and Diversity in
Differential Evolution for Engineering Design. Line numbers are those of its Figure 1.

Each parent has several children by DE/rand/1/bin, and the best of them challenges it. With chance
`Sr` the objective alone decides, which keeps promising infeasible points in the population. F is
drawn once a generation. `offspring=1` gives the paper's "traditional DE".

Our choices: the paper gives no rule for bounds, and `redraw`, with whole generations, reproduces
its tables. The paper truncates a discrete variable, where we round it.
"""

from typing import Annotated, Any

import numpy as np
from numpy.random import Generator

from algorithms.core.operators.randomness import Random, draw, stochastic
from algorithms.core.operators.variation import Repair, rand1bin, repair, uniform
from algorithms.core.run.capabilities import Capabilities
from algorithms.core.run.evaluator import Evaluator
from algorithms.core.run.parameters import Count, Probability, Range, Weight
from algorithms.core.run.population import better
from problems.types import Array, Indices


def _check(parameters: dict[str, Any]) -> None:
    low, high = parameters["F_min"], parameters["F_max"]
    if low > high:
        raise ValueError(f"F_min ({low}) is above F_max ({high}). For a fixed F, make them equal")


@Capabilities(check=_check)
def mdde(
    evaluate: Evaluator,
    rng: Generator,
    population: Annotated[int, Range(4)],
    offspring: Count,
    F_min: Weight,
    F_max: Weight,
    CR: Probability,
    Sr: Probability,
    bounds: Repair,
) -> None:
    lower, upper = evaluate.lower, evaluate.upper
    parents = evaluate(uniform(rng, population, lower, upper))  # lines 3-4
    while True:
        F = F_min + rng.random() * (F_max - F_min)  # line 6
        trial = np.concatenate([rand1bin(rng, parents.x, F, CR) for _ in range(offspring)])  # 8-17
        repair(rng, trial, parents.x, lower, upper, bounds)
        pool = parents + evaluate(trial)
        parents = pool[_survivors(rng, pool.f, pool.violation, population, Sr)]


@stochastic
def _survivors(rng: Random, f: Array, violation: Array, size: int, Sr: float) -> Indices:
    """Return the row that takes each parent's place. i's children are i + size, i + 2 size…"""
    rows = np.empty(size, np.int64)
    for i in range(size):
        u = i + size
        for child in range(u + size, len(f), size):  # lines 18-24
            if better(f[child], violation[child], f[u], violation[u]):
                u = child
        if draw(rng) < Sr:  # lines 26-31: the objective alone decides
            rows[i] = u if f[u] <= f[i] else i
        else:  # lines 33-37
            rows[i] = u if better(f[u], violation[u], f[i], violation[i]) else i
    return rows
