"""SciPy's `differential_evolution`, counted by our evaluator.

Storn and Price (1997), with Lampinen's (2002) rule for constraints, as SciPy ships them.

SciPy's own `nfev` leaves out the infeasible points. Here every point that it asks about counts, and
its objective comes with its constraints at no further cost. While no member is feasible, SciPy asks
about the whole population again each generation, and that counts too.

Our choices: there is no polish and no tolerance, so it runs until all members have the same f, and
then restarts. It replaces a generation at a time, which is faster than SciPy's default. An equality
is its tolerance band. A failed point breaks every constraint by an infinite amount.
"""

from typing import Annotated, Literal

import numpy as np
from numpy.random import Generator

from algorithms.core.operators.variation import uniform
from algorithms.core.run.evaluator import Evaluator
from algorithms.core.run.parameters import Count, Probability, Range
from problems.types import Array

Strategy = Literal[
    "best1bin", "best1exp", "best2bin", "best2exp", "rand1bin", "rand1exp", "rand2bin", "rand2exp",
    "randtobest1bin", "randtobest1exp", "currenttobest1bin", "currenttobest1exp",
]  # fmt: skip
Mutation = Annotated[float, Range(0, 1.99)]  # SciPy refuses 2


def _inset_x0(evaluate: Evaluator, x: Array) -> Array | None:
    """Return x a little inside the bounds, or None if the problem has no x0.

    SciPy's rescaling can put a point that is on a bound outside it, and then refuse the point.
    """
    inset = 1e-12 * (evaluate.upper - evaluate.lower)
    return np.clip(x, evaluate.lower + inset, evaluate.upper - inset) if len(evaluate.x0) else None


class _Carried(BaseException):
    """Takes a problem's own error past SciPy, which would put a misleading one in its place."""


def scipy_de(
    evaluate: Evaluator,
    rng: Generator,
    strategy: Strategy,
    popsize: Count,
    mutation_low: Mutation,
    mutation_high: Mutation,
    recombination: Probability,
    updating: Literal["deferred", "immediate"],
) -> None:
    from scipy.optimize import Bounds, NonlinearConstraint, differential_evolution

    n = len(evaluate.lower)
    first = evaluate(uniform(rng, 1, evaluate.lower, evaluate.upper))
    constrained, x0 = first.values.shape[1] > 1, _inset_x0(evaluate, first.x[0])
    known: dict[bytes, float] = {}  # f at the feasible points, which SciPy asks for next
    answered = False

    def ask(x: Array) -> Array:
        """Evaluate x, of shape (n,) or (n, k). Returns each excess, shape (m + p[, k])."""
        nonlocal answered
        points = x.reshape(n, -1).T
        try:
            found = evaluate(points)
        except (TypeError, ValueError) as error:
            raise _Carried(error) from None
        if answered:
            known.clear()
            answered = False
        wanted = found.feasible | (not constrained)
        keys = map(np.ndarray.tobytes, points[wanted])
        known.update(zip(keys, found.f[wanted].tolist(), strict=True))
        excess = np.hstack([found.g, np.abs(found.h) - found.tolerance])
        undefined = found.f == np.inf  # such a point has only its violation to go by
        excess[undefined] = found.violation[undefined, None]
        return excess.T if x.ndim == 2 else excess[0]

    def objective(x: Array) -> Array | float:
        nonlocal answered
        if not constrained:
            ask(x)
        answered = True
        f = [known[point.tobytes()] for point in x.reshape(n, -1).T]
        return np.array(f) if x.ndim == 2 else f[0]

    while True:
        try:
            with np.errstate(all="ignore"):
                differential_evolution(
                    objective,
                    Bounds(evaluate.lower, evaluate.upper),
                    constraints=NonlinearConstraint(ask, -np.inf, 0) if constrained else (),
                    strategy=strategy,
                    # Its two-difference strategies need six members, and it only ensures five.
                    popsize=max(popsize, 6) if "2" in strategy else popsize,
                    mutation=(mutation_low, mutation_high),
                    recombination=recombination,
                    updating=updating,
                    vectorized=updating == "deferred",
                    maxiter=evaluate.budget,
                    tol=0,
                    polish=False,
                    x0=x0,
                    rng=rng,
                )
        except _Carried as carried:
            raise carried.args[0] from None
        x0 = None
