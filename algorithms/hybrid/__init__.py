"""Local SQP searches and a population search, sharing the budget by what is paying off.

The combination is ours, though memetic methods with a local solver have been published before.
Its parts are sequential quadratic programming with Powell's (1978) damped BFGS update, and
differential evolution with Tanabe and Fukunaga's (2014) L-SHADE adaptation, under Takahama and
Sakai's (2006) ε level where there are equalities. It has no parameters.

Our choices:
- Five local moves take turns: a descent from a random start; one on coarse differences, which sees
  through rounding, ripple and noise, and relaxes the discrete variables; one from a mutant of the
  best point; one from the population's best; and a walk by mutation alone.
- A move's debt is the evaluations that it has used. The move with the least weighted debt goes
  next, and a gain of 0.01% forgives three quarters of its debt.
- The moves may owe 100 (n + 1) evaluations before the first population, and after that an amount
  that grows as the square root of what the populations have used. So a small budget goes to local
  search, and a large one mostly to the populations, unless local search keeps gaining.
- Each population starts afresh, with a quarter more evaluations than the last. In the last quarter
  of the budget they start around the best point instead.
- Every finite-difference point counts.
"""

from collections.abc import Iterator

import numpy as np
from numpy.random import Generator

from algorithms.core.evaluator import Evaluator
from algorithms.hybrid.evolution import Evolution
from algorithms.hybrid.local import LocalSearch
from algorithms.hybrid.numbering import numbered


def hybrid(evaluate: Evaluator, rng: Generator) -> None:
    while (evaluate.lower == evaluate.upper).all():  # the box is a single point
        evaluate(evaluate.lower)
    evaluate = numbered(evaluate)
    with np.errstate(all="ignore"):
        local = LocalSearch(evaluate, rng)
        grace, evolved = 100 * (len(local.free) + 1), 0
        local.spend(grace)
        for evolution in _populations(evaluate, rng, local):
            while not evolution.over:
                evolved += evolution.advance(5)
                local.spend(grace + (grace * evolved) ** 0.5, evolution)
            local.descend(evolution.best, stride=0.01)


def _populations(evaluate: Evaluator, rng: Generator, local: LocalSearch) -> Iterator[Evolution]:
    n, budget = len(local.free), evaluate.budget
    allowance = 4000.0 * n
    while (left := 0.75 * budget - evaluate.used) > budget / 16:
        # They need not converge far: a descent, or the last populations, will do the rest.
        yield Evolution(evaluate, rng, allowance if allowance < left / 2 else left, 1e-4)
        allowance *= 1.25
    last_descent = min(30 * (n + 1), budget / 10)
    while True:
        left = max(budget - evaluate.used - last_descent, 1)
        yield Evolution(evaluate, rng, left, 0.0, around=local.best)
