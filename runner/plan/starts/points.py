"""Turns the variables' columns of a table into points."""

import math
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from problems import Problem
from problems.text import fold, tidy
from problems.types import Array
from runner.store.declared import Keys

NEAR = 5e-4  # a figure this close to a step or a bound, relatively, is that rounded to four digits
NEAR_SHARE = 0.01  # if it is also within this share of the least gap between the variable's values


def points_of(problem: Problem, columns: Sequence[Any]) -> tuple[Array, np.ndarray]:
    """Return the points, and for each why it cannot be one of this problem, or else ""."""
    space, labels = problem.space, Keys(problem).labels
    given = np.column_stack(
        [_places(column, labels[j]) if j in labels else column for j, column in enumerate(columns)]
    )
    nearest = space.snap(np.clip(np.nan_to_num(given), space.lower, space.upper))
    gaps = np.where(space.integer, 1, space.upper - space.lower)
    for j, values in enumerate(space.listed):
        gaps[j] = np.diff(values).min(initial=gaps[j]) or np.inf
    near = np.abs(given - nearest) <= np.minimum(NEAR * np.abs(nearest), NEAR_SHARE * gaps)
    faults = np.full(len(given), "", object)
    for j, name in enumerate(problem.names):
        if space.discrete[j]:
            faults[~near[:, j]] = f"{name} is not one of its values"
        if j not in labels:
            faults[np.isnan(given[:, j])] = f"{name} has no value"
    return np.where(near, nearest, given), faults


def _places(cells: Sequence[Any], labels: Sequence[str]) -> Array:
    """Return each cell's place among the labels, by its spelling or else loosely; NaN if none."""
    exact = {tidy(label): j for j, label in enumerate(labels)}
    loose = list(map(_loosely, labels))

    def place(text: str) -> float:
        if text in exact:
            return exact[text]
        return loose.index(key) if loose.count(key := _loosely(text)) == 1 else math.nan

    return np.array([place(str(cell)) for cell in cells], float)


def _loosely(text: str) -> str:
    """Return a label in a form that outlasts a spreadsheet, which may write 6061 as 6061.0."""
    with suppress(ValueError):
        return repr(float(text))
    return fold(text)
