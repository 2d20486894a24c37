"""Annotations that say which values a parameter takes. The plan checks them before any run.

A parameter is annotated int, float, bool, str, list[...], a Literal, any of those `| None`, or a
number `Annotated` with a Range.
"""

import math
from dataclasses import dataclass
from typing import Annotated


@dataclass(frozen=True)
class Range:
    """The values that a numeric parameter takes, for use in `Annotated`. Runs check it beforehand.

    Parameters
    ----------
    low, high : float
        The least and the greatest value, both included.
    open : bool
        Leave `low` itself out.

    Examples
    --------
    >>> from typing import Annotated
    >>> def my_de(evaluate, rng, F: Annotated[float, feasibly.Range(0, 2, open=True)] = 0.8): ...
    >>> 0 in feasibly.Range(0, 2, open=True)
    False
    """

    low: float
    high: float = math.inf
    open: bool = False

    def __contains__(self, value: float) -> bool:
        return (value > self.low if self.open else value >= self.low) and value <= self.high

    def __str__(self) -> str:
        low = f"{'above' if self.open else 'at least'} {self.low:,}"
        return low if self.high == math.inf else f"{low} and at most {self.high:,}"


Probability = Annotated[float, Range(0, 1)]
Positive = Annotated[float, Range(0, open=True)]
Count = Annotated[int, Range(1)]
Weight = Annotated[float, Range(0, 2, open=True)]  # differential evolution's F
