"""ARDE: DE/rand/1/bin inside an active range that follows the population.

Onuki, Kitayama, Yamazaki and Arakawa, Proposal of Adaptive Range Differential Evolution.

After each generation, a variable with the mean μ, the standard deviation σ and the best value b
gets the range from min(μ, b) − w to max(μ, b) + w, where w = σ √(−2 ln a). σ is at least `epsilon`
of the variable's whole range. A larger `a` gives a narrower range, which is faster, but loses the
global optimum more often.

Our copy of the paper gives neither `a`, nor how the range is applied, nor the penalty. By default
we redraw a variable that leaves the range, and select by the feasibility rules. The paper replaces
parents at once, and has 20 members for Schwefel's function and its two designs.
conf/experiment/arde.yaml follows it in both.
"""

import math
from typing import Annotated

from numpy.random import Generator

from algorithms.core.operators.generations import Evolution, Updating
from algorithms.core.operators.variation import Repair, uniform
from algorithms.core.run.capabilities import Capabilities
from algorithms.core.run.evaluator import Evaluator
from algorithms.core.run.parameters import Positive, Probability, Range, Weight
from problems.jit import compiled
from problems.types import Array


@Capabilities(added_later=("bounds", "updating", "penalty"))
def arde(
    evaluate: Evaluator,
    rng: Generator,
    population: Annotated[int, Range(4)],
    F: Weight,
    CR: Probability,
    a: Annotated[float, Range(0, 1, open=True)],
    epsilon: Probability,
    bounds: Repair = "redraw",
    updating: Updating = "deferred",
    penalty: Positive | None = None,
) -> None:
    lower, upper = evaluate.lower, evaluate.upper
    left, right = lower.copy(), upper.copy()
    x = uniform(rng, population, lower, upper)
    evolution = Evolution(evaluate, rng, x, F, CR, bounds, updating, penalty)
    parents = evolution.parents
    while True:
        evolution.advance(left, right)  # eq. 1-3, inside the range of eq. 11
        set_range(left, right, parents.x, parents.best, lower, upper, a, epsilon)


@compiled
def set_range(
    left: Array,
    right: Array,
    x: Array,
    best: int,
    lower: Array,
    upper: Array,
    a: float,
    epsilon: float,
) -> None:
    """Fill `left` and `right` with the active range of the population `x`."""
    size, n = x.shape
    for j in range(n):
        width = upper[j] - lower[j]
        if width == 0:
            continue
        mean = variance = 0.0
        for i in range(size):
            mean += x[i, j]
        mean /= size
        for i in range(size):
            deviation = (x[i, j] - mean) / width  # in widths, so that no square overflows
            variance += deviation * deviation
        sigma = width * max(math.sqrt(variance / size), epsilon)  # eq. 12, 13
        reach = sigma * math.sqrt(-2 * math.log(a))  # eq. 7, 8
        left[j] = max(min(mean, x[best, j]) - reach, lower[j])  # eq. 10
        right[j] = min(max(mean, x[best, j]) + reach, upper[j])  # eq. 9
