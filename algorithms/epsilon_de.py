"""εDE, the winner of the CEC 2006 competition.

Takahama and Sakai (2006), Constrained Optimization by the ε Constrained Differential Evolution
with Gradient-Based Mutation and Feasible Elites. Steps and equations are numbered as there.

ε is 0 on a problem without equalities, as in the paper's §IV.C.

Our choices: an equality's violation counts from its tolerance on. A trial point wins a tie.
Gradients are forward differences along the continuous variables. `redraw` is the rule for bounds
that matches the paper's counts of evaluations best.
"""

from typing import Annotated

import numpy as np
from numpy.random import Generator

from algorithms.core.operators.randomness import Random, below, draw, stochastic
from algorithms.core.operators.variation import Repair, repair, select_within, three_others, uniform
from algorithms.core.run.capabilities import Capabilities
from algorithms.core.run.differences import continuous, forward
from algorithms.core.run.evaluator import Evaluator
from algorithms.core.run.parameters import Count, Positive, Probability, Range, Weight
from algorithms.core.run.population import Population
from problems.jit import compiled
from problems.types import Array, Indices


@Capabilities(blas="numpy")
def epsilon_de(
    evaluate: Evaluator,
    rng: Generator,
    population: Annotated[int, Range(4)],
    F: Weight,
    CR: Probability,
    Tc: Annotated[float, Range(0, 1, open=True)],
    cp: Positive,
    Pg: Probability,
    Rg: Count,
    elites: Annotated[int, Range(0)],
    bounds: Repair,
) -> None:
    lower, upper = evaluate.lower, evaluate.upper
    parents = evaluate(uniform(rng, population, lower, upper))  # step 0
    order = parents.violation.argsort(kind="stable")
    theta = max(population // 5 - 1, 0)
    first = parents.violation[order[theta]]  # (11): the θ-th, θ = 0.2 N
    epsilon = first = float(first) if parents.h.size and parents.f[order[theta]] < np.inf else 0.0
    elite_x, elite_violation = parents.x[order[:elites]], parents.violation[order[:elites]]
    generation, last = 0, Tc * evaluate.budget / population
    while True:
        donors = np.concatenate((parents.x, elite_x)) if epsilon else parents.x
        x, chosen = _rand1exp(rng, donors, parents.violation, epsilon, F, CR, Pg)  # steps 2, 3
        trial = evaluate(repair(rng, x, parents.x, lower, upper, bounds))
        for i in chosen:  # step 4
            trial[i : i + 1] = _gradient_mutation(evaluate, trial[i : i + 1], epsilon, Rg)
        select_within(parents, trial, epsilon)  # step 5, by the comparison (6)
        if epsilon and elites:
            _renew(elite_x, elite_violation, trial.x, trial.violation)  # step 5
        generation += 1
        epsilon = first * max(0.0, 1 - generation / last) ** cp  # step 6, (11)


def _gradient_mutation(
    evaluate: Evaluator, point: Population, epsilon: float, repeats: int
) -> Population:
    """Take Newton steps on the violated inequalities and all equalities, until ε-feasible."""
    free = continuous(evaluate)
    for _ in range(repeats):
        if not (len(free) and epsilon < point.violation[0] and point.f[0] < np.inf):
            break
        x, constraints = point.x[0].copy(), point.values[0, 1:]
        rows = constraints > 0
        rows[point.inequalities :] = True
        slopes = forward(evaluate, point, free, evaluate.upper - evaluate.lower)[1:]
        x[free] -= np.linalg.lstsq(slopes[rows], constraints[rows])[0]  # (10), by pseudoinverse
        point = evaluate(x)
    return point


@stochastic
def _rand1exp(
    rng: Random, donors: Array, violation: Array, epsilon: float, F: float, CR: float, Pg: float
) -> tuple[Array, Indices]:
    """Return a trial point for each parent, and the rows that get the gradient-based mutation.

    The first rows of `donors` are the parents, one for each `violation`; the rest are the elites.
    """
    size, n = len(violation), donors.shape[1]
    trial, chosen, count = np.empty((size, n)), np.empty(size, np.int64), 0
    for i in range(size):
        for j in range(n):
            trial[i, j] = donors[i, j]
        p1, p2, p3 = three_others(rng, len(donors), i)
        j = below(rng, n)
        for _ in range(n):
            trial[i, j] = donors[p1, j] + F * (donors[p2, j] - donors[p3, j])  # (12)
            j = j + 1 if j + 1 < n else 0
            if draw(rng) >= CR:
                break
        if violation[i] > epsilon and draw(rng) < Pg:
            chosen[count] = i
            count += 1
    return trial, chosen[:count]


@compiled
def _renew(x: Array, violation: Array, new_x: Array, new_violation: Array) -> None:
    """Replace the least feasible elite with each trial point that violates less, in place."""
    for i in range(len(new_x)):
        worst = 0
        for k in range(len(x)):
            worst = k if violation[k] > violation[worst] else worst
        if new_violation[i] < violation[worst]:
            violation[worst] = new_violation[i]
            for j in range(x.shape[1]):
                x[worst, j] = new_x[i, j]
