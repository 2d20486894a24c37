"""A design's multipliers, as `minimize` and the command line give them."""

from dataclasses import replace

from algorithms.core.run.sensitivity import Explanation, explanation
from problems import Problem
from problems.types import Array, ValueSource

NOISY = (
    "The problem is noisy, and this rests on differences of single draws: noise of 0.1% can move "
    "a multiplier by a tenth, and noise of 1% by half or more."
)


def explained(
    problem: Problem, x: Array, ignored: int = 0, source: ValueSource | None = None
) -> Explanation:
    """Return a design's active limits and multipliers, with a caution if the problem is noisy."""
    found = explanation(problem, x, ignored, source)
    return replace(found, note=f"{found.note} {NOISY}".lstrip()) if problem.noisy else found
