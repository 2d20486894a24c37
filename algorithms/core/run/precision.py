"""Measures how precise a function is near a point, and so how tightly an equality can be met.

A few values along a short line have third differences that are all noise, as in Moré and Wild
(2011), Estimating Computational Noise. The line grows until the equalities change by more than
their noise, or their last printed digit. Lengths are shares of each variable's size.
"""

from typing import NamedTuple

import numpy as np

from algorithms.core.run.differences import continuous
from algorithms.core.run.evaluator import Evaluator, referee_of
from algorithms.core.run.ledger import TIGHT_BAND
from algorithms.core.run.population import Population
from problems.types import Array

LENGTHS = (1e-8, 1e-5, 1e-3, 3e-2, 0.5)
# Uneven, so that a straight line's rounding errors cannot all be the same.
PLACES = np.array([0.0, 0.131, 0.307, 0.472, 0.689, 0.838, 1.0])
ORDER = 3  # of the differences that are taken for noise
FEWEST_STEPS = 4  # so many of the values must differ from the one before, to show the noise,
LONG_ENOUGH = 3e-2  # but on a line of this length one will do, and none is longer if it does
CLEAR = 20  # a change is clear of the noise if it is this many times as large
NOISE_BAND = 3.0  # the band of a noisy equality, over the largest noise that was seen
STEP_BAND = 0.501  # that of a rounded one, over its last digit: it admits the nearest value alone
LEAST_SIZE = 1e-4  # a variable near 0 counts as this share of its scale in size
WIDE, ZERO = 1e5, 1e-12  # in a wider range, only a value below ZERO is near 0, on a scale of 1
IRRATIONAL = 0.618  # its multiples vary the line's direction, so that terms do not cancel


class Precision(NamedTuple):
    """How precise a function is. `size` and `band` have an entry for each of f, g... and h...

    size: the change that a line of length 1 would give, at this slope.
    band: what noise or rounding can account for.
    step: for a rough function, the difference step that balances noise against curvature; else 0.
    """

    size: Array
    band: Array
    step: float


def sizes(evaluate: Evaluator, x: Array, scale: Array | None = None) -> Array:
    """Return the variables' sizes at x. `scale` is by default their ranges, unless very wide."""
    width = evaluate.upper - evaluate.lower
    if scale is None:
        scale = np.where(width <= WIDE, width, np.where(np.abs(x) < ZERO, 1.0, 0.0))
    return np.minimum(np.maximum(np.abs(x), LEAST_SIZE * scale), width)


def measure(evaluate: Evaluator, point: Population, size: Array, wanted: np.ndarray) -> Precision:
    """Measure the precision of each of `point.values`, on a line long enough for those `wanted`."""
    x, free = point.x[0], continuous(evaluate)
    direction = np.zeros(len(x))
    direction[free] = (size * (1 + np.arange(len(x)) * IRRATIONAL % 1) / 2)[free]
    direction *= np.where(evaluate.upper - x >= x - evaluate.lower, 1, -1)
    slope, band, unclear = np.zeros(len(wanted)), np.zeros(len(wanted)), np.ones(len(wanted), bool)
    for length in LENGTHS:
        values = _along(evaluate, point, length * direction)
        if values is None:
            break
        change, noise = np.abs(values[-1] - values[0]), _noise(values)
        steps = (np.diff(values, axis=0) != 0).sum(axis=0)
        enough = 1 if length >= LONG_ENOUGH else FEWEST_STEPS
        for j in np.flatnonzero(unclear & (steps >= enough)):
            digit = _last_digit(values[:, j], noise[j])
            found = STEP_BAND * digit or NOISE_BAND * noise[j]
            slope[j], band[j] = change[j] / length, min(band[j] or found, found)
            unclear[j] = change[j] < CLEAR * noise[j] and length < LONG_ENOUGH
        if not (unclear & wanted).any():
            break
    rough = wanted & (slope > 0) & (length > LENGTHS[0])
    noise_share = (band[rough] / slope[rough]).max(initial=0)
    return Precision(slope, band, min(noise_share**0.5, LONG_ENOUGH))


def tighten(evaluate: Evaluator, point: Population, size: Array) -> None:
    """Set the bands of the exact equalities to what the function allows near `point`."""
    ledger = referee_of(evaluate).ledger
    wanted = exact_columns(evaluate)
    wanted[len(wanted) - len(ledger.exact) :] &= ~ledger.flat
    found = measure(evaluate, point, size, wanted)
    bands = np.maximum(TIGHT_BAND * found.size, found.band)[1 + ledger.inequalities :]
    ledger.flat = (bands == 0) & evaluate.discrete.any()
    # One that no continuous variable moves has only the rounding of its own arithmetic.
    fixed = (
        ledger.tolerance if ledger.measured else TIGHT_BAND * ledger.usual[ledger.inequalities :]
    )
    ledger.set_bands(np.where(bands > 0, bands, fixed))
    ledger.measured, ledger.rough_step = True, found.step


def presume_exact(evaluate: Evaluator) -> None:
    """Give the exact equalities the bands of a function with no noise, unless they are measured."""
    ledger = referee_of(evaluate).ledger
    if not ledger.measured:
        ledger.set_bands(TIGHT_BAND * ledger.usual[ledger.inequalities :])
        ledger.measured = True


def rough_steps(evaluate: Evaluator, x: Array, size: Array) -> Array | None:
    """Return difference steps long enough for the exact equalities' noise, if they have any."""
    if not (share := referee_of(evaluate).ledger.rough_step):
        return None
    steps = share * size
    return np.where(x + steps <= evaluate.upper, steps, -steps)


def exact_columns(evaluate: Evaluator) -> np.ndarray:
    """Return which of f, g... and h... are exact equalities."""
    ledger = referee_of(evaluate).ledger
    return np.concatenate([np.zeros(1 + ledger.inequalities, bool), ledger.exact])


def _along(evaluate: Evaluator, point: Population, line: Array) -> Array | None:
    """Return the values at each of PLACES, or backwards if some fail. None if those fail too."""
    for way in (line, -line):
        x = point.x + PLACES[1:, None] * way
        if ((evaluate.lower <= x) & (x <= evaluate.upper)).all():
            found = evaluate(x)
            if (found.f < np.inf).all():
                return np.vstack([point.values, found.values])
    return None


def _noise(values: Array) -> Array:
    """Return each column's largest divided difference, scaled so that noise keeps its deviation."""
    weights, differences = np.eye(len(PLACES)), values - values[0]
    for order in range(1, ORDER + 1):
        spans = (PLACES[order:] - PLACES[:-order])[:, None]
        weights, differences = (np.diff(a, axis=0) / spans for a in (weights, differences))
    return (np.abs(differences) / np.sqrt((weights**2).sum(axis=1))[:, None]).max(axis=0)


def _last_digit(values: Array, noise: float) -> float:
    """Return the step that all the values are multiples of, if it explains their noise, or 0."""
    digit, negligible = 0.0, noise / CLEAR
    for gap in np.abs(np.diff(values)).tolist():
        while gap > negligible:  # Euclid's algorithm
            digit, gap = gap, min(digit % gap, -digit % gap)
    return digit if digit >= noise else 0.0
