"""Five functions of n variables with many local minima and no constraints."""

from collections.abc import Callable
from math import cos, e, exp, pi, sin, sqrt
from numbers import Integral

from problems.builtin import benchmark
from problems.builtin.papers import ARDE
from problems.problem import Problem
from problems.returns import ProblemError
from problems.types import Array
from problems.variables import Real

__all__ = ["ackley", "griewank", "michalewicz", "schwefel", "two_n_minima"]


def _scalable(
    function: Callable[[Array], float],
    n: int,
    bounds: tuple[float, float],
    best_known: Callable[[int], float | None],
    equation: str,
    budget: int = 15_000,
) -> Problem:
    if isinstance(n, bool) or not isinstance(n, Integral) or n < 1:
        raise ProblemError(
            f"{function.__name__.lstrip('_')}: n is the number of variables, so it must be a "
            f"whole number, at least 1, not {n!r}"
        )
    return benchmark(
        function,
        [Real(*bounds, f"x{j}") for j in range(1, n + 1)],
        best_known=best_known(n),
        budget=budget,
        source=f"{ARDE}, equation {equation}",
    )


def _schwefel(x: Array) -> float:
    f = 0.0
    for xi in x:
        f += 418.9829 - xi * sin(sqrt(abs(xi)))
    return f


def schwefel(n: int = 2) -> Problem:
    # Not 0, because the constant 418.9829 is rounded.
    return _scalable(_schwefel, n, (-500, 500), lambda n: 1.27275662e-5 * n, "14", budget=2000)


def _two_n_minima(x: Array) -> float:
    f = 0.0
    for xi in x:
        f += (xi**4 - 16 * xi**2 + 5 * xi) / 2
    return f


def two_n_minima(n: int = 10) -> Problem:
    return _scalable(_two_n_minima, n, (-5, 5), lambda n: -39.1661657037714 * n, "A1")


def _griewank(x: Array) -> float:
    squares, product = 0.0, 1.0
    for i in range(len(x)):
        squares += x[i] ** 2
        product *= cos(x[i] / sqrt(i + 1))
    return 1 + squares / 400 - product  # most other sources divide by 4000


def griewank(n: int = 10) -> Problem:
    return _scalable(_griewank, n, (-10, 10), lambda n: 0.0, "A3")


def _ackley(x: Array) -> float:
    squares, cosines = 0.0, 0.0
    for xi in x:
        squares += xi**2
        cosines += cos(2 * pi * xi)
    return 20 - 20 * exp(-0.2 * sqrt(squares / len(x))) + e - exp(cosines / len(x))


def ackley(n: int = 10) -> Problem:
    return _scalable(_ackley, n, (-30, 30), lambda n: 0.0, "A5")


def _michalewicz(x: Array) -> float:
    f = 0.0
    for i in range(len(x)):
        f -= sin(x[i]) * sin((i + 1) * x[i] ** 2 / pi) ** 20
    return f


def michalewicz(n: int = 5) -> Problem:
    best_known = {2: -1.8013034101, 5: -4.6876581791, 10: -9.6601517156}
    return _scalable(_michalewicz, n, (0, pi), best_known.get, "A7")
