"""Which constraints each of VEGA's subpopulations answers for, and how it selects (its §3.1)."""

from typing import Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray

from algorithms.core.operators.randomness import Random, below, stochastic
from algorithms.core.run.population import Population, better
from algorithms.core.run.violations import constraint_violation
from problems import ProblemError
from problems.jit import compiled
from problems.types import Array, Indices

# One row a subpopulation, one column a constraint. The objective's row has none marked.
Assignment: TypeAlias = NDArray[np.bool_]
Selection = Literal["cases", "scalar"]

_FEASIBLE, _VIOLATES_OTHERS, _VIOLATES_OWN, _NO_OBJECTIVE, _UNDEFINED = range(5)


def check_tied(tied: list[list[int]]) -> None:
    numbers = [number for group in tied for number in group]
    if not all(tied) or min(numbers, default=1) < 1 or len(set(numbers)) < len(numbers):
        raise ValueError(
            f"tied is {tied}, but takes groups of constraints such as [[1,2],[3,4]]: "
            "numbered from 1, each at most once, and no group empty"
        )


def assign_constraints(
    sample: Population, tied: list[list[int]], most: int | None = None
) -> Assignment:
    """Return the objective's row, and then a row for each constraint or tied group.

    Neighbouring groups are joined, as evenly as they can be, to leave at `most` that many rows.
    """
    constraints = sample.values.shape[1] - 1
    leader = np.arange(constraints)
    for members in tied:
        if max(members) > constraints:
            raise ProblemError(
                f"tied names constraint {max(members)}, but the problem has {constraints}. "
                "The g's are numbered from 1, and the h's follow"
            )
        leader[np.array(members) - 1] = min(members) - 1
    leaders, group = np.unique(leader, return_inverse=True)
    rows = len(leaders) if most is None else min(len(leaders), most - 1)
    return np.arange(-1, rows)[:, None] == group * rows // max(len(leaders), 1)


@compiled
def fitness(
    f: Array, violation: Array, values: Array, tolerance: Array, assignment: Assignment
) -> tuple[Array, Array]:
    """Return each string's case, and its cost within that. The lower case wins, then the cost.

    The strings are those of equal subpopulations, in the order of `assignment`.
    """
    size = len(f) // len(assignment)
    case, cost = np.empty(len(f)), np.empty(len(f))
    for k in range(len(assignment)):
        constrained = False
        for j in range(assignment.shape[1]):
            constrained |= assignment[k, j]
        for i in range(k * size, (k + 1) * size):
            case[i], cost[i] = _UNDEFINED if violation[i] == np.inf else _FEASIBLE, f[i]
            if f[i] == np.inf and violation[i] < np.inf:
                case[i], cost[i] = _NO_OBJECTIVE, violation[i]
            elif constrained and 0 < violation[i] < np.inf:
                own, v = 0.0, 0.0
                for j in range(assignment.shape[1]):
                    amount = constraint_violation(values, tolerance, i, j)
                    own += amount * assignment[k, j]
                    v += amount > 0
                case[i], cost[i] = (_VIOLATES_OWN, own) if own > 0 else (_VIOLATES_OTHERS, v)
    return case, cost


@compiled
def merge_infeasible(case: Array) -> None:
    """Make one case of the two infeasible ones, in place, as if the fitness were a single number.

    An amount of violation then competes with a count of violated constraints.
    """
    for i in range(len(case)):
        if case[i] == _VIOLATES_OWN:
            case[i] = _VIOLATES_OTHERS


@stochastic
def tournaments(rng: Random, case: Array, cost: Array, size: int) -> tuple[Indices, Indices]:
    """Return the winners of all subpopulations, shuffled together, and the fittest string of each.

    Every string meets the ones a random distance before and after it in its own subpopulation.
    """
    winners, fittest = np.empty(len(case), np.int64), np.empty(len(case) // size, np.int64)
    for k in range(len(fittest)):
        best, distance = k * size, 1 + below(rng, size - 1)
        for i in range(k * size, (k + 1) * size):
            rival = i + distance if i + distance < (k + 1) * size else i + distance - size
            place = below(rng, i + 1)  # Fisher and Yates's shuffle, as the list grows
            winners[i] = winners[place]
            winners[place] = i if better(cost[i], case[i], cost[rival], case[rival]) else rival
            if not better(cost[best], case[best], cost[i], case[i]):  # a tie goes to the newer
                best = i
        fittest[k] = best
    return winners, fittest
