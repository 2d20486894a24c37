"""SciPy's COBYQA from one random point after another.

Ragonneau and Zhang's trust-region SQP method on quadratic surrogates, as SciPy ships it.

From an initial point with no objective, it can follow the constraints to where there is one. The
choices that it shares with `cobyla` are in algorithms/core/libraries/derivative_free.py.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial

from numpy.random import Generator

from algorithms.core.libraries.derivative_free import Radius, check_radii, restart
from algorithms.core.libraries.slack import Margin
from algorithms.core.run.capabilities import Capabilities
from algorithms.core.run.differences import continuous
from algorithms.core.run.evaluator import Evaluator
from algorithms.core.run.parameters import Count


@Capabilities(check=check_radii, blas="scipy.linalg")
def cobyqa(
    evaluate: Evaluator,
    rng: Generator,
    initial_radius: Radius,
    final_radius: Radius,
    evaluations: Count,
    margin: Margin,
) -> None:
    from scipy.optimize import minimize

    options = {
        "initial_tr_radius": initial_radius,
        "final_tr_radius": final_radius,
        "maxfev": evaluations * len(continuous(evaluate)),
    }
    restart(evaluate, rng, partial(minimize, method="COBYQA", options=options), margin, _unlocked)


@contextmanager
def _unlocked() -> Iterator[None]:
    """Let go of the lock by which SciPy allows a process one COBYQA at a time.

    An `Optimizer` waits inside an evaluation for its `tell`, and would hold up any other for ever.
    """
    try:
        from scipy.optimize._cobyqa_py import COBYQA_LOCK
    except ImportError:
        yield
        return
    COBYQA_LOCK.release()
    try:
        yield
    finally:
        COBYQA_LOCK.acquire()
