"""Keeps an output's hyperparameters from round to round, and fits them as far as work allows.

Work is counted in operations and not in seconds, so that a seed fixes the result.
"""

import math

import numpy as np

from algorithms.surrogate import settings
from algorithms.surrogate.likelihood import BEND, FEATURES, NOISE, Sample, climb
from problems.types import Array


class Hyperparameters:
    """One output's θ for d features, as likelihood.py lays it out."""

    def __init__(self, d: int) -> None:
        self._d, self._theta, self._steps = d, np.zeros(FEATURES + 2 * d), np.empty(0)
        self._range: tuple[float, float] | None = None  # the output's least value and span
        self._credit, self._fits, self._fresh_at = 0.0, d, 0.0

    def fit(self, sample: Sample, least: float, span: float, noisy: bool, work: float) -> Array:
        """Go on from the last θ, and now and then try fresh fits. Unspent `work` is saved.

        A power law is linear only if its features and its output are all warped, so a climb from
        no warps seldom finds it. The fresh fits do.
        """
        prior, best = self._prior(sample, noisy), -np.inf
        self._keep_pole(least, span)
        self._theta[BEND] = np.clip(self._theta[BEND], *prior[2:, BEND])
        cost = len(sample.y) ** 2 * (self._d + settings.WORK_FEATURES)
        self._credit, self._fits = self._credit + work, self._fits + 1
        iterations = min(int(self._credit / cost), settings.MOST_ITERATIONS)
        if self._fresh_at and iterations >= settings.LEAST_ITERATIONS:
            self._steps = np.maximum(self._steps, settings.WARM_STEP)
            best = climb(sample, self._theta, self._steps, prior, iterations)
            self._credit -= iterations * cost
        cost *= len(settings.FRESH_BENDS) * settings.FRESH_ITERATIONS
        if not self._fresh_at or (self._fits >= self._fresh_at and self._credit >= cost):
            self._credit, self._fresh_at = (
                max(self._credit - cost, 0),
                settings.FRESH_GROWTH * self._fits,
            )
            self._fit_afresh(sample, prior, best)
        return self._theta

    def _fit_afresh(self, sample: Sample, prior: Array, best: float) -> None:
        for features, output in settings.FRESH_BENDS:
            theta, steps = prior[0].copy(), np.full(prior.shape[1], settings.FRESH_STEP)
            theta[FEATURES + self._d :], theta[BEND] = features, np.clip(output, *prior[2:, BEND])
            value = climb(sample, theta, steps, prior, settings.FRESH_ITERATIONS)
            if value > best or not len(self._steps):
                best, self._theta, self._steps = value, theta, steps

    def _keep_pole(self, least: float, span: float) -> None:
        """Change the output's bend so that its logarithm has the same pole in the new range."""
        old, self._range = self._range, (least, span)
        if old and self._theta[BEND]:
            pole = old[0] - old[1] / math.expm1(self._theta[BEND])
            if not least <= pole <= least + span:
                self._theta[BEND] = np.log1p(span / (least - pole))

    def _prior(self, sample: Sample, noisy: bool) -> Array:
        """Return the prior of θ, in the four rows that `climb` takes."""
        d, logs, bends = self._d, settings.LOG_RANGE, settings.BEND_RANGE
        noise = settings.NOISY_PRIOR if noisy else settings.NOISE_PRIOR
        most_noise = settings.MOST_NOISY if noisy else settings.MOST_NOISE
        rows = [
            *((*amplitude, *logs) for amplitude in settings.AMPLITUDE_PRIORS),
            *((*noise, logs[0], 2 * math.log(most)) for most in most_noise),
            (*settings.REMOTE_PRIOR, logs[0], 0.0),
            (*settings.OUTPUT_BEND_PRIOR, *bends),
            *[(*settings.RELEVANCE_PRIOR, *logs)] * d,
            *[(*settings.FEATURE_BEND_PRIOR, *bends)] * d,
        ]
        prior = np.array(rows).T.copy()
        prior[0, NOISE + 1] -= 2 * math.log(sample.size.max() or 1)
        prior[0, FEATURES : FEATURES + d] -= math.log(d) / 2
        if len(set(sample.y.tolist())) < settings.FEWEST_LEVELS:
            prior[2:, BEND] = 0
        return prior
