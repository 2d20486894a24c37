"""Learns which inequalities bound the objective's domain, so that descents can keep clear of them.

Such an inequality has been violated at a point that had no objective, and never at one that had.
"""

import numpy as np

from algorithms.core.run.ledger import Ledger
from algorithms.core.run.population import Population
from problems.types import Array


class Domain:
    """Holds what descents have learnt of where f has no value, and where it jumps.

    `limits`, shape (m + p,), marks the inequalities that seem to bound f's domain, or is None.

    jumps: for a variable and whether it rises, its two values about the last jump found in f.
    """

    def __init__(self, ledger: Ledger) -> None:
        count, m = len(ledger.usual), ledger.inequalities
        self._suspected, self._cleared = np.zeros(count, bool), np.arange(count) >= m
        self._suspected[m - ledger.prechecks : m] = True
        self.jumps: dict[tuple[int, bool], Array] = {}
        self.limits = self._suspected.copy() if ledger.prechecks else None

    def learn(self, point: Population) -> None:
        if not 0 < point.violation[0] < np.inf:
            return
        evidence = self._suspected if point.f[0] == np.inf else self._cleared
        evidence |= point.values[0, 1:] > 0
        limits = self._suspected & ~self._cleared
        self.limits = limits if limits.any() else None
