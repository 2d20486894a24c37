"""Two plane trusses of least weight. The variables are the bars' cross-sections.

Our copy of the ATMDE paper has no formulas for the three-bar truss, so its lengths, load, allowed
stress and bounds are our choice. So is the numbering of the ten-bar truss's nodes and bars.
"""

from math import sqrt

import numpy as np

from problems.builtin import benchmark
from problems.builtin.papers import ATMDE, VEGA
from problems.jit import compiled
from problems.types import Array, Returned
from problems.variables import Real

__all__ = ["ten_bar_truss", "three_bar_truss"]


def _three_bar_truss(x: Array) -> Returned:
    A1, A2 = x  # the two outer bars, the middle bar
    length, load, allowed = 100, 2, 2
    d = sqrt(2) * A1**2 + 2 * A1 * A2
    return length * (2 * sqrt(2) * A1 + A2), (
        load * (sqrt(2) * A1 + A2) / d - allowed,
        load * A2 / d - allowed,
        load / (A1 + sqrt(2) * A2) - allowed,
    )


three_bar_truss = benchmark(
    _three_bar_truss,
    [Real(0, 1, "A1"), Real(0, 1, "A2")],
    best_known=263.8958434,
    budget=24_000,
    source=f"{ATMDE}, section 5.5",
    constraint_names=("stress 1", "stress 2", "stress 3"),
)

# Inches and kips. Nodes 5 and 6 are pinned, so the unknowns are x and y of nodes 1 to 4.
NODES = {1: (720, 360), 2: (720, 0), 3: (360, 360), 4: (360, 0), 5: (0, 360), 6: (0, 0)}
BARS = ((5, 3), (3, 1), (6, 4), (4, 2), (3, 4), (1, 2), (5, 4), (6, 3), (3, 2), (4, 1))
LOAD = np.array([0, 0, 0, -100.0, 0, 0, 0, -100.0])
E, DENSITY = 1e4, 0.1


def _geometry() -> tuple[Array, Array]:
    """Return each bar's length, and its stretch for a unit move of each of the 8 unknowns."""
    spans = np.array([np.subtract(NODES[end], NODES[start]) for start, end in BARS])
    lengths = np.hypot(*spans.T)
    stretch = np.zeros((len(BARS), len(NODES), 2))
    for bar, (start, end) in enumerate(BARS):
        stretch[bar, end - 1] = spans[bar] / lengths[bar]
        stretch[bar, start - 1] = -spans[bar] / lengths[bar]
    return lengths, stretch[:, :4].reshape(len(BARS), 8).copy()


LENGTH, STRETCH = _geometry()


@compiled
def _displacements(areas: Array) -> Array:
    """Solve K u = LOAD for u. K is positive definite, so elimination needs no pivoting."""
    K, u = np.zeros((8, 8)), LOAD.copy()
    for bar in range(10):
        stiffness = E * areas[bar] / LENGTH[bar]
        for i in range(8):
            if STRETCH[bar, i]:
                for j in range(8):
                    K[i, j] += stiffness * STRETCH[bar, i] * STRETCH[bar, j]
    for pivot in range(8):
        for i in range(pivot + 1, 8):
            factor = K[pivot, i] / K[pivot, pivot]
            u[i] -= factor * u[pivot]
            for j in range(i, 8):  # by symmetry, the upper triangle is enough
                K[i, j] -= factor * K[pivot, j]
    for i in range(7, -1, -1):
        for j in range(i + 1, 8):
            u[i] -= K[i, j] * u[j]
        u[i] /= K[i, i]
    return u


def _ten_bar_truss(areas: Array) -> Returned:
    u = _displacements(areas)
    weight, g = 0.0, np.empty(22)
    for bar in range(10):
        weight += DENSITY * areas[bar] * LENGTH[bar]
        stretch = 0.0
        for i in range(8):
            stretch += STRETCH[bar, i] * u[i]
        g[bar] = abs(E * stretch / LENGTH[bar]) - 25
    for i in range(12):  # the paper counts the pinned nodes too
        g[10 + i] = (abs(u[i]) if i < 8 else 0.0) - 2
    return weight, g


ten_bar_truss = benchmark(
    _ten_bar_truss,
    [Real(0.1, 299, f"A{bar}") for bar in range(1, 11)],
    best_known=5060.8536603,
    budget=23_000,
    source=f"{VEGA}, example 5",
    constraint_names=(
        *(f"stress {bar}" for bar in range(1, 11)),
        *(f"node {node} {axis}" for node in NODES for axis in "xy"),
    ),
)
