"""VEGA for constraints: one subpopulation for the objective, and one for each constraint.

Coello Coello, Treating Constraints as Objectives for Single-Objective Evolutionary Optimization.

One subpopulation selects by the objective alone. Each of the others selects by its own constraint's
violation, failing that by the number of violated constraints, and failing that by the objective.
Points are strings of decimal digits, bred by binary tournaments, uniform crossover and non-uniform
mutation. The paper has 10 to 40 strings in a subpopulation, and 2 to 4 decimals.

`tied` lists groups of constraints that share a subpopulation, which selects by the sum of their
violations. The g's are numbered from 1, and the h's follow. Constraints are counted at the first
evaluation, so a number past the last one is found only then, and fails the run.

Our choices:

- The paper tries both rates from 0.1 to 0.9 without defining them. Here `crossover` is the chance
  that a pair swaps a digit, and `mutation` the chance that a string has one digit mutated.
- A feasible string beats one that violates only others' constraints, which beats one that violates
  its own. With `selection=scalar`, the last two compare by the paper's fitness as one number: the
  amount by which a string violates its own constraint, or else how many it violates.
- Each string plays two tournaments inside its subpopulation. The winners mate across all of them.
- The string that elitism keeps is evaluated again with the rest.
- A mutation's step is rounded up, so that it is still 1 at the end of a run. Its t / T is the share
  of the budget used.
"""

from typing import Annotated, Any

import numpy as np
from numpy.random import Generator

from algorithms.core.run.capabilities import Capabilities
from algorithms.core.run.evaluator import Evaluator
from algorithms.core.run.parameters import Positive, Probability, Range
from algorithms.vega.breeding import Breeder
from algorithms.vega.digits import Decimals, Digits
from algorithms.vega.selection import Selection, assign_constraints, check_tied

Size = Annotated[int, Range(2)]


def _check(parameters: dict[str, Any]) -> None:
    check_tied(parameters["tied"])


@Capabilities(check=_check, added_later=("selection", "elitism"))
def vega(
    evaluate: Evaluator,
    rng: Generator,
    subpopulation: Size,
    crossover: Probability,
    mutation: Probability,
    b: Positive,
    decimals: Decimals,
    tied: list[list[int]],
    selection: Selection = "cases",
    elitism: bool = True,
) -> None:
    digits = Digits(evaluate, decimals)
    breed = Breeder(digits, crossover, mutation, b, selection, elitism)
    strings = digits.random(rng, subpopulation, evaluate.x0)
    scored = evaluate(digits.points(strings))  # the objective's; now we can count the constraints
    assignment = assign_constraints(scored, tied)
    if len(assignment) > 1:
        others = digits.random(rng, subpopulation * (len(assignment) - 1))
        strings = np.concatenate([strings, others])
        scored += evaluate(digits.points(others))
    while True:
        strings = breed(rng, strings, scored, assignment, evaluate.used / evaluate.budget)
        scored = evaluate(digits.points(strings))
