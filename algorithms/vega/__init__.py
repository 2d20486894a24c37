"""VEGA for constraints: one subpopulation for the objective, and one for each constraint.

Coello Coello, Treating Constraints as Objectives for Single-Objective Evolutionary Optimization.

docs/algorithms.md lists the choices that are ours.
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
