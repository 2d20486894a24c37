"""Stands between a search and a function that cannot be evaluated everywhere.

A point that fails the precheck never reaches the function, and an arithmetic error on a bound
does not end the run. Either gives a row of NaN for what was not computed.
"""

from contextlib import suppress

import numpy as np

from problems.calling import failed_at_a_point, finished_rows, keep_rows, stacked
from problems.returns import ProblemError
from problems.types import Array, Lookahead, Values, ValueSource
from problems.variables import Space


class NoValuesYet(ProblemError):
    """No point has been evaluated, so the length of a row is unknown. Try more points."""


class NoResult(ProblemError):
    """An evaluation failed and gave nothing, not even NaN. The run goes on without it."""


class Guarded:
    """Applies the precheck and the objective's sign to a ValueSource.

    Its rows are [sign f, g..., the precheck's g..., h...].

    prechecks: how many g's are the precheck's, once that is known.
    """

    def __init__(
        self, source: ValueSource, precheck: ValueSource | None, space: Space, sign: float
    ) -> None:
        self.function = Tolerant(source, space)
        self.precheck = None if precheck is None else Tolerant(precheck, space)
        self.prechecks, self._sign = 0, sign
        self.lookahead = source if isinstance(source, Lookahead) else None

    @property
    def first_error(self) -> str:
        """The first error that was tolerated, or an empty string."""
        return self.function.first_error or (self.precheck.first_error if self.precheck else "")

    def __call__(self, points: Array) -> Values:
        if self.precheck is None and self._sign > 0:
            return self.function(points)
        cheap = np.empty((len(points), 0))
        if self.precheck:
            try:
                cheap = self.precheck(points)[0][:, 1:]
            except BaseException as error:
                keep_rows(error, None)  # those are not the function's
                raise
            self.prechecks = cheap.shape[1]
        passed = np.flatnonzero((cheap <= 0).all(axis=1))
        try:
            found = self.function(points[passed]) if len(passed) else self.function.blank(0)
        except BaseException as error:
            if done := finished_rows(error):
                count = len(done[0])
                keep_rows(error, self._joined(done, passed[:count], cheap[: passed[count - 1] + 1]))
            raise
        return self._joined(found, passed, cheap)

    def expect(self, points: Array) -> None:
        """Tell the source which of these points it will be asked for next."""
        if self.lookahead and len(points):
            with suppress(Exception):  # an error of the precheck comes again, in its turn
                if self.precheck:
                    points = points[(self.precheck(points)[0][:, 1:] <= 0).all(axis=1)]
                self.lookahead.expect(self.function.not_failed(points))

    def _joined(self, found: Values, passed: np.ndarray, cheap: Array) -> Values:
        rows, m = self.function.blank(len(cheap))
        rows[passed] = found[0]
        rows[:, 0] *= self._sign
        return np.hstack([rows[:, : 1 + m], cheap, rows[:, 1 + m :]]), m + self.prechecks


class Tolerant:
    """Wraps a ValueSource, and gives NaN where the search has caused an arithmetic error.

    That is exactly on a bound, as with log(0), or anywhere if a variable has an open bound, since
    the search then chooses how far to go. Any other error is a fault of the function, and passes.

    shape: the length of a row and its number of g's, once a point has shown them.
    """

    def __init__(self, source: ValueSource, space: Space) -> None:
        self._source, self._space = source, space
        self.shape: tuple[int, int] | None = None
        self.first_error = ""
        self._early: dict[bytes, BaseException] = {}  # points that failed before any had values

    def __call__(self, points: Array) -> Values:
        parts: list[Values | None] = []  # None stands for one point that failed
        done, most = 0, 1 if self.shape is None and self._early else len(points)
        while done < len(points):
            batch = points[done : done + most]
            if self.shape is None and batch[0].tobytes() in self._early:
                parts.append(None)
            else:
                try:
                    parts.append(found := self._shaped(self._source(batch)))
                    if len(batch) == len(points):
                        return found
                except BaseException as error:
                    located = len(batch) == 1 or failed_at_a_point(error)
                    if rows := finished_rows(error):
                        parts.append(self._shaped(rows))
                    keep_rows(error, self._stacked(parts) if parts and self.shape else None)
                    if not (_is_arithmetic(error) or isinstance(error, NoResult)):
                        raise
                    if located:
                        self._excuse(error, batch[len(rows[0]) if rows else 0])
                        parts.append(None)
                    else:  # a batch function does not say which point it was
                        most = 1
            done = sum(len(part[0]) if part else 1 for part in parts)
        return self._stacked(parts)

    def not_failed(self, points: Array) -> Array:
        """Return the points that a call would pass to the source, leaving out known failures."""
        early = self._early if self.shape is None else ()
        return points[[point.tobytes() not in early for point in points]]

    def blank(self, count: int) -> Values:
        """Return `count` rows of NaN. Raises NoValuesYet if the length of a row is unknown."""
        if self.shape is None:
            cause = next(iter(self._early.values()), None)
            raise NoValuesYet("no point has passed the precheck. Give one as x0") from cause
        return np.full((count, self.shape[0]), np.nan), self.shape[1]

    def _shaped(self, found: Values) -> Values:
        self.shape = found[0].shape[1], found[1]
        return found

    def _stacked(self, parts: list[Values | None]) -> Values:
        return stacked([part or self.blank(1) for part in parts])

    def _excuse(self, error: BaseException, point: Array) -> None:
        """Note an error at this point, or raise it if it cannot be excused."""
        if not isinstance(error, NoResult):
            self._note(error, point)
        if self.shape is None:
            self._early[point.tobytes()] = error

    def _note(self, error: BaseException, point: Array) -> None:
        space = self._space
        on_bound = (point == space.lower) | (point == space.upper)
        on_bound &= (space.lower < space.upper) & ~space.labelled
        if not (on_bound.any() or space.open.any()):
            error.add_note("If the function is undefined there, return NaN or give a precheck")
            raise error
        where = f"at x = {space.design(point).tolist()}"
        if on_bound.any():
            where += ", on a bound"
        self.first_error = self.first_error or f"{type(error).__name__} ({error}) {where}"


def _is_arithmetic(error: BaseException) -> bool:
    domain = isinstance(error, ValueError) and "domain error" in str(error)
    return domain or isinstance(error, ArithmeticError | np.linalg.LinAlgError)
