"""Notices rough outputs, and deals with noise: in the values, the bands and the reported design."""

import numpy as np

from algorithms.core.run import precision
from algorithms.core.run.evaluator import Evaluator, referee_of
from algorithms.core.run.ledger import TIGHT_BAND, Recommended
from algorithms.core.space.numbering import unnumbered
from algorithms.surrogate import settings
from algorithms.surrogate.archive import FAILURE, Archive
from algorithms.surrogate.surrogates import Surrogates
from problems.types import Array, Indices


class Roughness:
    """Counts the short steps whose outputs were far from what the surrogates had predicted."""

    def __init__(self, archive: Archive) -> None:
        first = archive.observed[:, :FAILURE]
        self._archive, self._spread = archive, np.fmax.reduce(first) - np.fmin.reduce(first)
        self._misses, self._examined = 0, False

    @property
    def shown(self) -> bool:
        return self._misses >= settings.ROUGH_STEPS

    def note(self, row: int, step: float, predicted: Array) -> None:
        misses = np.abs(self._archive.observed[row] - predicted)[:FAILURE]
        allowed = settings.ROUGH_MISS * max(step, settings.LEAST_TELLING_STEP) * self._spread
        if 0 < step < settings.SHORT_STEP and (misses > allowed).any():
            self._misses += 1

    def examine(self, evaluate: Evaluator, row: int) -> None:
        """Evaluate a row again once roughness has shown, to tell whether it is random noise.

        If it is not random, and keeps the exact equalities from being met, measure their bands.
        """
        archive, ledger = self._archive, referee_of(evaluate).ledger
        if self._examined or not self.shown:
            return
        self._examined, again = True, evaluate(archive.x[row])
        first = archive.observed[row, :FAILURE]
        if (np.abs(again.values[0] - first) > settings.LEAST_NOISE * self._spread).any():
            archive.noisy = True
            archive.add(again)
        elif ledger.exact.any() and ledger.best().violation[0] and again.f[0] < np.inf:
            precision.tighten(evaluate, again, precision.sizes(evaluate, again.x[0]))


def smooth(evaluate: Evaluator, archive: Archive, surrogates: Surrogates, centre: int) -> None:
    """Let the surrogates' estimates stand for their points' values.

    An exact equality's band becomes the standard deviation of its noise at the `centre`.
    """
    ledger, outputs = referee_of(evaluate).ledger, surrogates.outputs
    real = outputs < archive.values.shape[1] + FAILURE
    cells = np.ix_(surrogates.rows, outputs[real])
    archive.errors[surrogates.rows] = 0  # a constraint that has no surrogate is far from its limit
    archive.values[cells], archive.errors[cells] = (
        surrogates.estimates[:, real],
        surrogates.errors[:, real],
    )
    if ledger.exact.any():
        noise, m = np.zeros(archive.values.shape[1]), ledger.inequalities
        noise[outputs] = surrogates.noise[np.abs(surrogates.rows - centre).argmin()]
        ledger.set_bands(np.fmax(noise[1 + m : FAILURE], TIGHT_BAND * ledger.usual[m:]))


def recommend(evaluate: Evaluator, archive: Archive, rows: Indices) -> None:
    """Report the best of `rows` that is feasible with confidence, or else by the estimates."""
    rows = rows[archive.own[rows] & (archive.errors[rows, 0] < np.inf)]
    if not len(rows):
        return
    referee = referee_of(evaluate)
    values, m = archive.values[rows], referee.ledger.inequalities
    cautious = values.copy()
    cautious[:, 0] += archive.errors[rows, 0]
    cautious[:, 1 : 1 + m] += settings.CONFIDENCE * archive.errors[rows, 1 : 1 + m]
    i = archive.order(cautious)[0]
    if not (confident := archive.feasible(cautious[i])):
        i = archive.order(values)[0]
    estimates = values[i, :FAILURE], archive.errors[rows[i], :FAILURE]
    x = unnumbered(archive.x[rows[i]], referee.space.listed)
    referee.ledger.recommended = Recommended(x, *estimates, confident)
