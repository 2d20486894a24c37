"""One run of any algorithm on any problem, from before its first point to its outcome."""

import dataclasses
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numpy as np

from algorithms.core.run import finishing, precision
from algorithms.core.run.capabilities import capabilities_of
from algorithms.core.run.earlier import EarlierRows
from algorithms.core.run.evaluator import Algorithm, Evaluator, Host, View, referee_of
from algorithms.core.run.islands import in_process
from algorithms.core.run.ledger import SEARCH_BAND
from algorithms.core.run.outcome import Outcome, outcome, still_improving
from algorithms.core.run.referee import INTERRUPTED, Stop
from algorithms.core.run.watch import Watch
from problems import Problem
from problems.start import Start
from problems.types import ValueSource

PRECHECK_TRIES = 100_000  # points at which to try the precheck, in search of one that passes
BAND_CHECKS = (0.1, 0.3)  # the shares of the budget at which a search's bands are checked
TOO_WIDE = 100  # a band so many times wider than the best point's size warrants is replaced


class _Restart(BaseException):
    """Restarts the algorithm, since new bands have changed the rank of each point it holds."""


def solve(
    algorithm: Algorithm,
    parameters: dict[str, Any],
    problem: Problem,
    budget: int,
    seed: int | np.random.Generator | None,
    target: float | None = None,
    source: ValueSource | None = None,
    host: Host = in_process,
    watch: Watch | None = None,
    parallel: int = 1,
    start: Start | None = None,
    alert: Callable[[str], None] | None = None,
) -> Outcome:
    """Run an algorithm on a problem, and return the outcome.

    With a `target`, the run ends at the first feasible f that close to the best known.

    With a `watch`, Ctrl-C stops it too, and is not raised. The best row of a `start` joins x0.
    If that shows the start to be of no use, `alert` hears at once what the outcome warns of.
    """
    rng = np.random.default_rng(seed)
    if earlier := EarlierRows(problem, start, alert) if start else None:
        problem = earlier.with_best()
    if problem.precheck:
        entry = _pass_the_precheck(algorithm, parameters, problem, rng)
        if entry.violation:
            return _never_passed(entry)
        x0 = problem.x0_points()  # the one that passes goes first, to show the constraints
        x0 = np.vstack([entry.x, x0[(x0 != entry.x).any(axis=1)]])
        problem = dataclasses.replace(problem, x0=problem.space.design(x0))
    slots = slots_of(algorithm, parallel)
    evaluate = Evaluator(problem, budget, target, source, host, watch, slots, earlier)
    referee, ours = referee_of(evaluate), View(evaluate)  # the algorithm may change its own bounds
    ending = _Ending(ours)
    if earlier:
        referee.pause_at(0, lambda: earlier.confirm(ours))
    try:
        while not _returned(algorithm, evaluate, rng, parameters):
            pass
        ending.finish()
    except Stop:
        pass
    except KeyboardInterrupt:
        if not (watch and evaluate.used):
            raise
        referee.stopped = INTERRUPTED
    found = outcome(problem, ours, ending.finished, ending.improving)
    doubts = earlier.warnings(referee.ledger) if earlier else []
    return dataclasses.replace(found, warnings=(*doubts, *found.warnings)) if doubts else found


def slots_of(algorithm: object, parallel: int) -> int:
    """Return the `parallel` that an algorithm is shown, which is 1 unless it fills slots."""
    return parallel if capabilities_of(algorithm).fills_slots else 1


def _returned(
    algorithm: Algorithm, evaluate: Evaluator, rng: np.random.Generator, parameters: dict[str, Any]
) -> bool:
    with suppress(_Restart):
        algorithm(evaluate, rng, **parameters)
        return True
    return False


class _Ending:
    """Pauses the run to check the bands of exact equalities, and for the last steps."""

    def __init__(self, evaluate: Evaluator) -> None:
        self._evaluate, self._referee, self.improving = evaluate, referee_of(evaluate), False
        self.finished: finishing.Finished | None = None
        self._tried = False
        self._referee.pause_at(0, self._plan)  # once the first call has shown the constraints

    def finish(self) -> None:
        evaluate, referee = self._evaluate, self._referee
        if evaluate.used and not self._tried:
            self._tried, improving = True, still_improving(referee)
            # This stands if the budget ends during the last steps.
            self.improving = improving and bool(referee.ledger.exact.any())
            with np.errstate(all="ignore"):
                self.finished = finishing.finish(evaluate)
            self.improving = improving and self.finished is not None

    def _plan(self) -> None:
        evaluate, ledger = self._evaluate, self._referee.ledger
        loose, reserve = ledger.exact.any() and not ledger.measured, finishing.reserve(evaluate)
        if reserve > evaluate.budget / 2 or not len(ledger.usual):
            return
        if loose or self._referee.margin or ledger.exact.any():
            self._referee.pause_at(evaluate.budget - reserve, self.finish)
        for share in BAND_CHECKS:
            if loose and share * evaluate.budget > 2 * reserve:
                self._referee.pause_at(int(share * evaluate.budget), self._check_bands)

    def _check_bands(self) -> None:
        """Narrow any band that is far too wide at the best point, and then restart the algorithm.

        The first bands are taken from all over the box, so they may be wider than the answer
        itself.
        """
        evaluate, ledger = self._evaluate, self._referee.ledger
        if ledger.measured or (best := ledger.best()).violation[0]:
            return
        size = precision.sizes(evaluate, best.x[0])
        found = precision.measure(evaluate, best, size, precision.exact_columns(evaluate))
        first = 1 + ledger.inequalities
        bands = np.maximum(SEARCH_BAND * (found.size[first:] + abs(best.h[0])), found.band[first:])
        too_wide = ledger.exact & (bands > 0) & (ledger.tolerance > TOO_WIDE * bands)
        if too_wide.any():
            ledger.set_bands(np.where(too_wide, bands, ledger.tolerance))
            raise _Restart


def _pass_the_precheck(
    algorithm: Algorithm, parameters: dict[str, Any], problem: Problem, rng: np.random.Generator
) -> Outcome:
    """Search for a point that passes the precheck, or else the nearest, outside the budget."""
    cheap = dataclasses.replace(
        problem, precheck=None, best_known=0, tolerance=1.0,
        maximize=False, compile=False, noisy=False,
    )  # fmt: skip
    source = problem.precheck_source()
    return solve(algorithm, parameters, cheap, PRECHECK_TRIES, rng, target=0, source=source)


def _never_passed(nearest: Outcome) -> Outcome:
    why = f"none of {nearest.evaluations:,} points passed the precheck"
    return dataclasses.replace(
        nearest, objective=np.nan, evaluations=1, skipped_evaluations=1, failed_evaluations=0,
        trace=np.array([[1, np.inf, nearest.violation]]), improving=False,
        warnings=(f"{why}, so the function was never called. Give an x0 that passes",),
    )  # fmt: skip
