"""What `minimize` adds to the calls of a plain Python function.

python -m benchmarks.minimize
"""

from benchmarks.measure import each, line, spread  # isort: skip

from functools import partial
from typing import Any

import numpy as np
from scipy.optimize import NonlinearConstraint

import runner
from problems import Problem, Real

CALLS, ROUNDS = 50_000, 9


def objective(x: Any) -> float:
    return (
        x[0] ** 2 + x[1] ** 2 + x[0] * x[1] - 14 * x[0] - 16 * x[1] + (x[2] - 10) ** 2
        + 4 * (x[3] - 5) ** 2 + (x[4] - 3) ** 2 + 2 * (x[5] - 1) ** 2 + 5 * x[6] ** 2
        + 7 * (x[7] - 11) ** 2 + 2 * (x[8] - 10) ** 2 + (x[9] - 7) ** 2 + 45
    )  # fmt: skip


def constraints(x: Any) -> list[float]:
    return [
        -105 + 4 * x[0] + 5 * x[1] - 3 * x[6] + 9 * x[7],
        10 * x[0] - 8 * x[1] - 17 * x[6] + 2 * x[7],
        -8 * x[0] + 2 * x[1] + 5 * x[8] - 2 * x[9] - 12,
        3 * (x[0] - 2) ** 2 + 4 * (x[1] - 3) ** 2 + 2 * x[2] ** 2 - 7 * x[3] - 120,
        5 * x[0] ** 2 + 8 * x[1] + (x[2] - 6) ** 2 - 2 * x[3] - 40,
        x[0] ** 2 + 2 * (x[1] - 2) ** 2 - 2 * x[0] * x[1] + 14 * x[4] - 6 * x[5],
        0.5 * (x[0] - 8) ** 2 + 2 * (x[1] - 4) ** 2 + 3 * x[4] ** 2 - x[5] - 30,
        -3 * x[0] + 6 * x[1] + 12 * (x[8] - 8) ** 2 - 7 * x[9],
    ]


def g07(x: Any) -> tuple[float, list[float]]:
    return objective(x), constraints(x)


def bare_loop(points: Any) -> int:
    for x in points:
        g07(x)
    return len(points)


def main() -> None:
    forms = {
        "as a Problem": [Problem(g07, [Real(-10, 10)] * 10)],
        "as SciPy's arguments": [
            objective,
            [(-10, 10)] * 10,
            NonlinearConstraint(constraints, -np.inf, 0),
        ],
    }
    bare = partial(bare_loop, np.random.default_rng(0).uniform(-10, 10, (CALLS, 10)))
    print("minimize with de on g07 in plain Python, over a bare loop of as many calls")
    for name, arguments in forms.items():

        def run(arguments: Any = arguments) -> int:
            return runner.minimize(*arguments, algorithm="de", budget=CALLS, seed=0).nfev

        run()
        line(name, spread([each(run) / each(bare) for _ in range(ROUNDS)]), "at most 1.3")


if __name__ == "__main__":
    main()
