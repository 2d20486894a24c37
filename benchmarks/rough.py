"""Rough versions of a smooth problem, with the faults that a simulator's outputs have."""

from dataclasses import replace

import numpy as np

from problems import Problem
from problems.types import Array, Returned

KINDS = {
    "rounded": "every output rounded to four significant digits",
    "rippled": "f times 1 + r/1000, where r in [-1, 1] has about 160 waves along each variable",
    "holed": "NaN in oblique slabs that fill a third of the box, wherever the optimum may be",
    "all": "all three at once",
}


def roughen(problem: Problem, kind: str) -> Problem:
    """Return `problem` with one of the KINDS of roughness. Its optimum is no longer known."""
    source, lower, width = problem.value_source(), problem.lower, problem.upper - problem.lower
    slant = np.sqrt(np.arange(2, len(lower) + 2))

    def rough(x: Array) -> Returned:
        values, m = source(x)
        unit = (x - lower) / width
        with np.errstate(all="ignore"):
            if kind in ("rippled", "all"):
                values[:, 0] *= 1 + np.sin(1000 * unit + slant).mean(axis=1) / 1000
            if kind in ("rounded", "all"):
                scale = 10 ** (3 - np.floor(np.log10(np.maximum(np.abs(values), 1e-300))))
                values = np.rint(values * scale) / scale
            if kind in ("holed", "all"):
                values[np.sin(5 * (unit * slant).sum(axis=1)) > 0.5] = np.nan
        return values[:, 0], values[:, 1 : 1 + m], values[:, 1 + m :]

    return replace(problem, function=rough, args=(), batch=True, compile=False, best_known=None)
