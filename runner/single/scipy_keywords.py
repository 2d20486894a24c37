"""The keywords of SciPy's minimize and differential_evolution: each works, or says what does."""

import functools
import inspect
from collections.abc import Callable
from typing import Any, TypeVar, cast

from runner.engines.ray.cpus import allotted
from runner.errors import UsageError, unknown

Function = TypeVar("Function", bound=Callable[..., Any])

_DE = "write algorithm='scipy_de', options={{{}}}".format
_BUDGET = "write budget=N, the number of evaluations"
_CONVERGENCE = (
    "a run uses its whole budget, so write budget=N, or stop it from a callback. "
    "For a band on the equalities, write tolerance="
)
CONVERGENCE = ("tol", "atol", "ftol", "xtol", "gtol", "catol")
INSTEAD = {
    "method": "write algorithm=, with a name from `feasibly list algorithms`, or leave it out",
    "maxiter": _BUDGET,
    **dict.fromkeys(CONVERGENCE, _CONVERGENCE),
    "strategy": _DE("'strategy': 'best1bin'"),
    "popsize": _DE("'popsize': 15"),
    "mutation": _DE("'mutation_low': 0.5, 'mutation_high': 1"),
    "recombination": _DE("'recombination': 0.7"),
    "updating": _DE("'updating': 'deferred'"),
    "polish": "leave it out. The default algorithm, hybrid, polishes its own results",
    "init": "write x0=, with one row for each point to start from",
    "vectorized": "write feasibly.Problem(..., batch=True), whose x has one row a point",
}
RENAMED = {
    "func": "fun",
    "rng": "seed",
    "maxfev": "budget",
    "maxfun": "budget",
    "workers": "parallel",
}
IDLE = {"updating": "deferred", "vectorized": False}  # values that ask for nothing, as does None
DERIVATIVES = ("jac", "hess", "hessp")  # accepted, and not used


def _workers(given: Any) -> Any:
    if callable(given):
        raise UsageError("workers takes a number here, and no map: write parallel=N")
    return allotted() if given == -1 else given


def with_scipy_keywords(minimize: Function) -> Function:
    signature = inspect.signature(minimize)

    @functools.wraps(minimize)
    def translated(*args: Any, **given: Any) -> Any:
        keywords: dict[str, Any] = {}
        for name, value in given.items():
            ours = RENAMED.get(name, name)
            if ours != name and ours in given:
                raise UsageError(f"{name} and {ours} mean the same: give only {ours}")
            idle = value is None or (name in IDLE and value == IDLE[name])
            if ours in signature.parameters:
                keywords[ours] = _workers(value) if name == "workers" else value
            elif name not in (*INSTEAD, *DERIVATIVES):
                raise unknown("argument", name, signature.parameters, " of minimize")
            elif name in INSTEAD and not idle:
                raise UsageError(f"minimize has no {name}: {INSTEAD[name]}")
        try:
            bound = signature.bind(*args, **keywords)
        except TypeError as error:
            raise UsageError(
                f"minimize: {error}. Its first arguments are fun, bounds and constraints, and a "
                "start is x0=. For SciPy's order, call scipy.optimize.minimize with "
                "method=feasibly.method"
            ) from None
        if given.get("jac") is True and callable(fun := bound.arguments["fun"]):
            bound.arguments["fun"] = functools.wraps(fun)(lambda *arguments: fun(*arguments)[0])
        return minimize(*bound.args, **bound.kwargs)

    return cast(Function, translated)
