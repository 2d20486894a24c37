"""Gives a run the simulations of its `start`, once one of them has been made again and agrees."""

import dataclasses
from collections.abc import Callable
from contextlib import suppress

import numpy as np

from algorithms.core.run.evaluator import Evaluator, referee_of
from algorithms.core.run.ledger import SEARCH_BAND, Ledger
from algorithms.core.run.population import Population, better
from problems import Problem
from problems.start import Start, rows_of
from problems.types import Array

ROUNDING = 0.01  # the share by which a table's figure may be off: twice a three-digit rounding
NOISE = 0.1  # that share on a noisy problem, to which the scatter of its rows is added
NEIGHBOURS, SCATTER = 5, 3  # that is SCATTER times the median change to the NEIGHBOURS nearest rows
LEAST_SIZE = 0.01  # a variable near 0 counts as this share of its spread in size
UNSEEN = 1e-3  # no slope is fitted along a direction in which the rows spread this much less
MOST_DECIMALS = 12
UNUSED = "So the search was given none of its rows"


class EarlierRows:
    """Checks the rows of a Start against one run, and serves them as `evaluate.earlier()`.

    `alert` hears at once why the rows are not used, if they are not.
    """

    def __init__(self, problem: Problem, start: Start, alert: Callable[[str], None] | None) -> None:
        self._problem, self._start, self._alert = problem, start, alert
        self._cheap, self._known = _prechecks(problem, start.points)
        self._inside = problem.space.holds(start.points)
        self._allowed = self._inside & self._known & (self._cheap <= 0).all(axis=1)
        self._chosen = self._likely_best()
        self._fault = ""
        self._evaluated: set[int] = set()
        # The outputs, and the rows as the evaluator lays them out, once it has shown how.
        self._columns: dict[str, Array] = {}
        self._values, self._own_inequalities = np.empty((0, 0)), 0

    def with_best(self) -> Problem:
        """Return the problem, with the best row inside the bounds after its own x0."""
        problem, x0 = self._problem, self._problem.x0_points()
        if self._chosen is None or self._is_row(x0, self._chosen).any():
            return problem
        x0 = np.vstack([x0, self._start.points[self._chosen]])
        return dataclasses.replace(problem, x0=problem.space.design(x0))

    def __call__(self, ledger: Ledger) -> tuple[Array, Array]:
        self._review(ledger)
        sound = np.isfinite(self._values).all(axis=1)
        passed = self._known & (self._inside | sound) & (not self._fault)
        return self._start.points[passed], self._values[passed]

    def confirm(self, evaluate: Evaluator) -> None:
        """Evaluate the best row, if the equalities and their bands now show it to be another."""
        if (i := self._better_row(referee_of(evaluate).ledger)) is not None:
            self._evaluated.add(i)  # first, since this evaluation may end the run
            self._compare(i, evaluate(self._start.points[i]))

    def warnings(self, ledger: Ledger) -> list[str]:
        """Return what the user should be told about these rows once the run has ended."""
        name, missed = self._start.name, self._better_row(ledger) is not None
        if self._fault:
            return [self._fault]
        if missed:
            return [f"the run ended before it came to the best row of {name}, which may be better"]
        if self._inside.any() and not self._allowed.any():
            return [f"no row of {name} passes the precheck, so none was simulated to check it"]
        return []

    def _review(self, ledger: Ledger) -> None:
        """Lay the rows out, and compare the chosen one with its evaluation, unless that is done."""
        if not ledger.used:
            raise ValueError("call evaluate.earlier() after the first evaluation")
        if len(self._values):
            return
        start, p = self._start, len(ledger.tolerance)
        self._own_inequalities = m = ledger.inequalities - ledger.prechecks
        self._values = np.full((len(start.points), 1 + ledger.inequalities + p), np.nan)
        try:
            self._columns = start.columns(self._problem, m, p)
        except LookupError as missing:
            self._refuse(f"{start.name} has no column for {missing}. {UNUSED}. Add it")
            return
        if self._known.any():
            self._values = self._laid_out(slice(None), self._columns)
        if self._chosen is not None:
            x0 = ledger.x0()
            if len(again := x0[self._is_row(x0.x, self._chosen)]):
                self._compare(self._chosen, again)

    def _better_row(self, ledger: Ledger) -> int | None:
        """Return the best row's index, if it is yet to be evaluated and beats the run's best."""
        self._review(ledger)
        rows, best = ledger.rated(self._start.points, self._values), ledger.best()
        i = self._best(rows.f, rows.violation)
        if self._fault or i is None or i in self._evaluated:
            return None
        ahead = better(rows.f[i], rows.violation[i], best.f[0], best.violation[0])
        return i if ahead and not self._is_row(ledger.x0().x, i).any() else None

    def _is_row(self, points: Array, i: int) -> np.ndarray:
        return (points == self._start.points[i]).all(axis=1)

    def _laid_out(self, which: slice, columns: dict[str, Array]) -> Array:
        rows = rows_of(self._problem, self._start.points[which], columns)
        rows[:, 0] *= self._problem.sign
        end = 1 + self._own_inequalities
        return np.hstack([rows[:, :end], self._cheap[which], rows[:, end:]])

    def _best(self, f: Array, violation: Array) -> int | None:
        places = np.flatnonzero(self._allowed & np.isfinite(f) & np.isfinite(violation))
        return int(places[np.lexsort((f[places], violation[places]))[0]]) if len(places) else None

    def _likely_best(self) -> int | None:
        """Return the index of the row that seems best, before anything has been evaluated.

        The number of constraints and the equalities' bands are not yet known, so they are guessed.
        """
        problem, start = self._problem, self._start
        m, p = start.likely_counts(problem)
        try:
            rows = rows_of(problem, start.points, start.columns(problem, m, p))
        except LookupError:  # the names do not fit this count, but each is still a constraint
            rows = np.column_stack([start.outputs["f"], *start.titled.values()])
            m, p = len(start.titled), 0
        if not (sound := np.isfinite(rows).all(axis=1)).any():
            return None
        h = np.abs(rows[:, 1 + m :])
        given = np.resize(problem.tolerance or 0.0, p)
        bands = np.where(given > 0, given, SEARCH_BAND * np.median(h[sound], axis=0))
        violation = np.maximum(np.hstack([rows[:, 1 : 1 + m], h - bands]), 0).sum(axis=1)
        return self._best(np.where(sound, problem.sign * rows[:, 0], np.nan), violation)

    def _compare(self, i: int, again: Population) -> None:
        problem, name = self._problem, self._start.name
        table, found = self._values[i], again.values[0]
        design = zip(problem.names, problem.space.design(self._start.points[i]), strict=True)
        where = ", ".join(
            f"{n} = {v:.6g}" if isinstance(v, float) else f"{n} = {v}" for n, v in design
        )
        if again.f[0] == np.inf:
            self._refuse(f"the best row of {name}, at {where}, has failed now. {UNUSED}")
        elif (off := np.abs(found - table) > self._allowance(i)).any():
            j, m = int(off.argmax()), again.inequalities
            constraints = problem.names_of_constraints(m, len(table) - 1 - m)
            what = f"the constraint {constraints[j - 1]}" if j else "the objective"
            sign = 1.0 if j else problem.sign
            self._refuse(
                f"{name} disagrees with the problem: at {where}, {what} is {sign * table[j]:.6g} "
                f"there and {sign * found[j]:.6g} now. {UNUSED}. Check its units and its columns' "
                "names, and that it is from this model"
                + ("" if problem.noisy else ". If the model is noisy, mark it so")
            )

    def _allowance(self, i: int) -> Array:
        """Return how far rounding and noise may put row i's values from a new evaluation's."""
        values, points, row = self._values, self._start.points, slice(i, i + 1)
        share = NOISE if self._problem.noisy else ROUNDING
        outputs = {name: column[row] for name, column in self._columns.items()}
        allowance = np.zeros(values.shape[1])
        for name, output in outputs.items():  # each output's error, as the limits pass it on
            moved = output + share * np.abs(output) + _last_decimal(self._columns[name]) / 2
            change = self._laid_out(row, outputs | {name: moved})[0] - values[i]
            allowance += np.nan_to_num(np.abs(change))
        others = np.isfinite(values).all(axis=1) & (np.arange(len(values)) != i)
        size = np.maximum(np.abs(points[i]), LEAST_SIZE * np.ptp(points, axis=0))
        steps = (points[others] - points[i]) / np.where(size > 0, size, 1)
        changes, distance = values[others] - values[i], np.abs(steps).max(axis=1)
        if (apart := distance > 0).any():  # the variables may be rounded too
            lengths = distance[apart, None]  # so that a far row weighs no more than a near one
            slopes = np.linalg.lstsq(steps[apart] / lengths, changes[apart] / lengths, UNSEEN)[0]
            errors = [_rounding(column, s) for column, s in zip(points.T, size, strict=True)]
            allowance += np.where(self._problem.space.discrete, 0, errors) @ np.abs(slopes)
        if self._problem.noisy and others.any():
            nearest = distance.argsort()[:NEIGHBOURS]
            allowance += SCATTER * np.median(np.abs(changes[nearest]), axis=0)
        return allowance

    def _refuse(self, fault: str) -> None:
        self._fault = fault
        if self._alert:
            self._alert(fault)


def _prechecks(problem: Problem, points: Array) -> tuple[Array, np.ndarray]:
    """Return the precheck's g's at each point, and at which points it did not raise an error."""
    if not problem.precheck:
        return np.empty((len(points), 0)), np.ones(len(points), bool)
    source, found = problem.precheck_source(), {}
    for i, point in enumerate(points):
        with suppress(Exception):
            found[i] = source(point[None])[0][0, 1:]
    cheap = np.full((len(points), len(next(iter(found.values()), ()))), np.nan)
    for i, row in found.items():
        cheap[i] = row
    return cheap, np.isin(np.arange(len(points)), list(found))


def _rounding(column: Array, size: float) -> float:
    """Return how far a variable may have been rounded, as a share of its `size`.

    It is taken to have kept at least three digits.

    The column's figures show it, whether they were cut to so many digits or to so many decimals.
    """
    digits = max(len(np.format_float_scientific(abs(v)).partition("e")[0]) - 1 for v in column)
    last_digit = max(10.0 ** (1 - digits), _last_decimal(column) / (size or 1))
    return min(ROUNDING / 2, last_digit)  # a whole digit, since the fitted slopes are rough


def _last_decimal(column: Array) -> float:
    """Return the place value of the last decimal in any figure, or 0 if they are unrounded."""
    figures = column[np.isfinite(column)]
    rounded = (d for d in range(MOST_DECIMALS) if (figures.round(d) == figures).all())
    return 10.0 ** -next(rounded, np.inf)
