"""Finds which changes to the discrete variables may gain together, if their effects add up.

This is a beam search. A switch that goes on may need another to go off, and a unit that one
variable gains may have to come from another, so single changes are seldom enough.
"""

import numpy as np
from numpy.random import Generator

from algorithms.hybrid import settings
from algorithms.hybrid.regression import least_squares
from problems.types import Array, Indices


def combinations(
    rng: Generator,
    variables: Indices,
    costs: Array,
    effects: Array,
    low: Array,
    high: Array,
    most: int,
) -> list[Indices]:
    """Return the best sets of each size from 1 to `most`: shape (sets, changes), best first.

    Each of S changes alters one of `variables`, adds its entry of `costs` to f, and adds its row of
    `effects`, shape (S, r), to r constraints. Their totals should be from `low` to `high`. A set is
    better if it misses those ranges by less, and then if it costs less. Only the sets that miss
    them least are returned.
    """
    sizes = np.abs(effects).max(axis=0)
    longest = most * sizes
    matter = (sizes > 0) & ((low > -longest) | (high < longest))
    effects, low, high = (a[..., matter] / sizes[matter] for a in (effects, low, high))
    priced = _priced(costs, effects, low, high)
    penalty = np.abs(priced).mean() or 1.0
    keys = rng.integers(2**settings.KEY_BITS, size=len(costs))  # their sum names a set
    width = int(np.clip(settings.BEAM_ENTRIES / max(effects.size, 1), 1, settings.BEAM_WIDTH))
    beam, found = np.zeros((1, 0), np.int64), []
    for _ in range(most):
        old, new = (variables[beam][:, :, None] != variables).all(axis=1).nonzero()
        _, first = np.unique(keys[beam].sum(axis=1)[old] + keys[new], return_index=True)
        old, new = old[first], new[first]
        totals = effects[beam].sum(axis=1)[old] + effects[new]
        misses = np.maximum(np.maximum(low - totals, totals - high), 0).sum(axis=1)
        misses = misses.round(settings.TIE_DECIMALS)
        sets = np.column_stack([beam[old], new])
        best = np.lexsort((costs[beam].sum(axis=1)[old] + costs[new], misses))
        best = best[: settings.BEAM_WIDTH]
        found.append((sets[best], misses[best]))
        scores = priced[beam].sum(axis=1)[old] + priced[new] + penalty * misses
        beam = sets[scores.argsort(kind="stable")[:width]]
    least = min(misses.min(initial=np.inf) for _, misses in found)
    return [sets[misses <= least] for sets, misses in found]


def _priced(costs: Array, effects: Array, low: Array, high: Array) -> Array:
    """Return the costs, less the part that is only the price of using up a tight constraint."""
    tight = high < 1
    if not tight.any():
        return costs
    effects = np.ascontiguousarray(effects[:, tight])
    prices = -least_squares(effects, costs[:, None].copy())[0]
    prices = np.where(low[tight] > -np.inf, prices, np.maximum(prices, 0))
    return costs + (effects * prices).sum(axis=1)
