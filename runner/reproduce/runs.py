"""Our runs behind one column of a paper's table."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from problems.types import Array
from runner.report.analysis.traces import Traces
from runner.report.standings.protocols import CEC2006_SUCCESS


@dataclass(frozen=True)
class Runs:
    """frame: finished runs, as the store has them.
    altered: how their budget, target or problem differs from the paper's, if it does.
    """

    frame: pd.DataFrame
    altered: str = ""

    def __len__(self) -> int:
        return len(self.frame)

    @property
    def best_known(self) -> float | None:
        known = self.frame["best_known"].dropna()
        return float(known.iloc[0]) if len(known) else None

    @property
    def feasible(self) -> Array:
        """A mask of the runs."""
        return self.frame["feasible"].to_numpy(bool)

    @property
    def objectives(self) -> Array:
        """Of the feasible runs."""
        return self.frame["objective"].to_numpy(float)[self.feasible]

    def within(self, error: Any = CEC2006_SUCCESS) -> Array:
        """A mask of the feasible runs that are this close to the best known."""
        errors = self.frame["objective"] - self.frame["best_known"].astype(float)
        return self.feasible & (errors <= error).to_numpy(bool)

    @property
    def reached(self) -> Array:
        """A mask of the runs that stopped at their target."""
        return self.within(self.frame["target"].astype(float))

    @property
    def evaluations(self) -> Array:
        """Those that each run took to its target, or NaN if it never got there."""
        return np.where(self.reached, self.frame["evaluations"].to_numpy(float), np.nan)

    def winner(self) -> pd.Series:
        """The best run by the feasibility rules."""
        return self.frame.sort_values(["violation", "objective"], kind="stable").iloc[0]

    def progress(self, evaluations: Array) -> tuple[Array, Array]:
        """The objective and violation of each run's best point so far: (runs, evaluations)."""
        return Traces(self.frame, np.arange(len(self))).best_so_far(evaluations)
