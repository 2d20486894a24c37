"""The built-in problems, by suite. Each module lists its problems in `__all__`."""

from collections.abc import Callable, Sequence
from typing import Any

from problems.problem import BENCHMARK_TOLERANCE, Problem
from problems.types import Returned
from problems.variables import Variable


def benchmark(
    function: Callable[..., Returned], variables: Sequence[Variable], **fields: Any
) -> Problem:
    """Return a compiled Problem, with the tolerance under which its results were published."""
    return Problem(function, variables, compile=True, tolerance=BENCHMARK_TOLERANCE, **fields)
