"""Gives access to some of the stored runs: their columns, their traces and their best run."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from problems.types import Array
from runner.report.analysis.traces import Traces
from runner.store.schema import TRACE_COLUMNS


@dataclass(frozen=True, eq=False)
class Runs:
    """Some rows of a table of runs, in a chosen order. `Results` decides which, and hands them out.

    `runs["seed"]` is a column of the store, as an array with a value for each run.
    """

    _frame: pd.DataFrame
    _rows: NDArray[np.intp]
    _arrays: dict[str, np.ndarray]  # whole columns, converted once for all selections of the frame

    @classmethod
    def of(cls, frame: pd.DataFrame) -> "Runs":
        """Return all the rows of a table that has the store's columns."""
        return cls(frame, np.arange(len(frame)), {})

    def __len__(self) -> int:
        return len(self._rows)

    def __getitem__(self, column: str) -> np.ndarray:
        if column not in self._arrays:
            self._arrays[column] = self._frame[column].to_numpy()
        return self._arrays[column][self._rows]

    def take(self, which: np.ndarray | slice) -> "Runs":
        """Return the runs that a mask, an array of positions or a slice picks."""
        return replace(self, _rows=self._rows[which])

    def by_seed(self) -> "Runs":
        """Return the same runs in order of seed."""
        return self.take(np.argsort(self["seed"], kind="stable"))

    def row(self, position: int) -> pd.Series:
        """Return every column of one run."""
        return self._frame.iloc[self._rows[position]]

    def winner(self) -> pd.Series:
        """Return the row of the best run: the least violation, and then the least objective."""
        return self.row(np.lexsort((self["objective"], self["violation"]))[0])

    def traces(self) -> Traces:
        """Return the runs' traces. There must be at least one run."""
        return Traces(*(self[name] for name in TRACE_COLUMNS))

    @property
    def best_known(self) -> float | None:
        """Return the first best known value that the runs have stored, if any has one."""
        known = self["best_known"][~pd.isna(self["best_known"])]
        return float(known[0]) if len(known) else None

    @property
    def feasible(self) -> Array:
        """Return a mask of the feasible runs."""
        return self["feasible"].astype(bool)

    @property
    def objectives(self) -> Array:
        """Return the objectives of the feasible runs."""
        return self["objective"].astype(float)[self.feasible]

    def within(self, error: Any) -> Array:
        """Return a mask of the feasible runs that end at most `error` above the best known."""
        return self.feasible & (self["objective"] - self["best_known"].astype(float) <= error)

    @property
    def reached(self) -> Array:
        """Return a mask of the runs that reached their target."""
        return self.within(self["target"].astype(float))

    @property
    def evaluations_to_target(self) -> Array:
        """Return the evaluations that each run took to reach its target, or NaN if it did not."""
        return np.where(self.reached, self["evaluations"].astype(float), np.nan)
