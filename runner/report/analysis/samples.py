"""Holds a sample, the runs of one algorithm at one setting on one problem, and its statistics."""

import math
from dataclasses import dataclass, field
from decimal import Decimal

import numpy as np

from problems.types import Array
from runner.report.analysis.names import Key, Settings
from runner.report.analysis.ranking import ABSOLUTE
from runner.report.analysis.runs import Runs


@dataclass(eq=False)
class Sample:
    """The stored runs of one algorithm, at one setting, on one problem.

    `finished`, `objective` and `violation` cover the finished runs, best first.
    An infeasible run's objective is infinite here, so that it cannot pass for a result.
    """

    key: Key
    problem: str
    name: str  # the algorithm, and its swept settings
    swept: Settings
    best_known: float | None
    finished: Runs
    objective: Array
    violation: Array
    failures: Runs
    missing: int
    outdated: int  # runs made by other versions of the code, and left out
    sign: float = 1.0  # -1 if maximised. Multiply an objective by it to get the user's own value
    stopped: Array = field(default_factory=lambda: np.empty(0))  # stopped runs' objectives
    warnings: list[str] = field(default_factory=list)  # each run's first warning, if it has one
    machines: set[str] = field(default_factory=set)  # empty unless its problem ran on several

    @property
    def runs(self) -> int:
        return len(self.finished)

    @property
    def feasible(self) -> Array:
        """Return the objectives of the feasible runs."""
        return self.objective[self.violation == 0]

    def middle(self) -> tuple[float, float]:
        """Return the violation and objective of the median run, which also serve as a sort key."""
        if not self.runs:
            return math.inf, math.inf
        low, high = (self.runs - 1) // 2, self.runs // 2
        f, v = self.objective, self.violation
        return v.item(high), f.item(low) / 2 + f.item(high) / 2

    def statistics(self) -> dict[str, float]:
        """Return the best, median, mean, worst and standard deviation of the objectives.

        A statistic is infinite where the run in that place is infeasible, and NaN where there is no
        value.
        """
        f = self.feasible
        with np.errstate(over="ignore", invalid="ignore"):
            spread = f - f[:1]  # equal values then have exactly their mean, and no deviation
            # Dividing by this keeps the squares from overflowing or vanishing.
            size = float(spread.max(initial=0)) or 1.0
            return {
                "best": self.objective.item(0) if self.runs else math.nan,
                "median": self.middle()[1] if self.runs else math.nan,
                "mean": float(f[0] + spread.mean()) if len(f) else math.nan,
                "worst": self.objective.item(-1) if self.runs else math.nan,
                "std": size * float((spread / size).std(ddof=1)) if len(f) > 1 else math.nan,
            }

    def shown_statistics(self) -> dict[str, float]:
        """Return `statistics` with the user's own sign, which differs on a maximised problem."""
        return {
            name: value if name == "std" or math.isinf(value) else self.sign * value + 0.0
            for name, value in self.statistics().items()
        }

    def beats_best_known(self) -> bool:
        known = self.best_known
        return known is not None and bool((self.objective[:1] < known - margin(known)).any())


def margin(best_known: float) -> float:
    """Return how far rounding may have moved a best known value.

    That is a unit of its last digit, kept between 1e-9 and 1e-6 of the value.
    """
    digit = 10.0 ** int(Decimal(repr(best_known)).as_tuple().exponent)
    return min(max(digit, 1e-9 * abs(best_known)), 1e-6 * abs(best_known)) + ABSOLUTE


def best_known(samples: list[Sample]) -> float | None:
    return min((s.best_known for s in samples if s.best_known is not None), default=None)


def leading(samples: list[Sample], count: int) -> list[Sample]:
    """Return all the samples, or the `count` with the best medians if there are more."""
    return samples if len(samples) <= count else sorted(samples, key=Sample.middle)[:count]
