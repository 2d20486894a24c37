"""The Python interface: `minimize` with SciPy's arguments, then a sweep over closures.

python examples/from_python.py
"""

from scipy.optimize import LinearConstraint

import feasibly
from feasibly import Problem, Real

result = feasibly.minimize(
    lambda x: (x[0] - 1) ** 2 + (x[1] - 2.5) ** 2,
    bounds=[(0, 10), (0, 10)],
    constraints=[
        {"type": "ineq", "fun": lambda x: x[0] - 2 * x[1] + 2},  # as in SciPy: >= 0
        LinearConstraint([[1, 2]], ub=6),
    ],
    budget=2000,
    seed=0,
)
print(result.x.round(4), round(result.fun, 6), result.success)


def disc(radius):
    return Problem(lambda x: (x[0] + x[1], [x @ x - radius**2]), [Real(-5, 5)] * 2, budget=2000)


runs = feasibly.sweep("algorithm=de,mdde", "runs=5", problem={"small": disc(1), "large": disc(3)})
print(runs.groupby(["problem", "algorithm"]).objective.median().round(2))
