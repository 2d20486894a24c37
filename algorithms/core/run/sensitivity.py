"""Which limits hold a design back, and what relaxing each would gain: its Lagrange multiplier.

At an optimum, ∇f + Σ λ_i ∇g_i + Σ μ_j ∇h_j = 0 over the active limits, with every λ >= 0. These
are the Karush-Kuhn-Tucker conditions, solved here by least squares on finite differences.
"""

import dataclasses
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from algorithms.core.run import precision
from algorithms.core.run.differences import continuous
from algorithms.core.run.evaluator import Evaluator
from algorithms.core.run.population import Population
from problems import Problem
from problems.types import Array, Indices, ValueSource

STEP = 1e-5  # of the differences, as a share of each variable's size; longer for a rough function
NEAR = 1e-6  # a limit is active within this share of the variables' sizes, or within the noise
RESIDUAL = 1e-2  # the share of the objective's slope that the multipliers may leave unexplained
KINK = 0.05  # slopes on two sides that differ by this share of the gradient show a kink
CURVED = 1e-3  # a smooth f's may differ by this share of f, as they do where its slope is 0
DEPENDENT = 1e-6  # gradients of length 1 are dependent if a singular value is below this


class Limit(NamedTuple):
    """An active constraint or bound, with its Lagrange multiplier.

    `kind` is "inequality", "equality", "lower" or "upper", and `index` counts within that kind.
    """

    name: str
    kind: str
    index: int  # type: ignore[assignment]
    multiplier: float


@dataclass(frozen=True)
class Explanation:
    """The active limits of a design. A multiplier is NaN where `note` says why there is none."""

    limits: list[Limit]
    evaluations: int
    note: str

    def __str__(self) -> str:
        width = max((len(limit.name) for limit in self.limits), default=0)
        lines = [f"  {limit.name:<{width}}  {limit.multiplier:>12.6g}" for limit in self.limits]
        heading = "Active limits, and the objective's gain for each unit that one is relaxed"
        if any(limit.kind == "equality" for limit in self.limits):
            heading += " (an equality: raised)"
        cost = f"This took {self.evaluations:,} further evaluations."
        if not lines:
            return " ".join(filter(None, ["No limit is active.", self.note, cost]))
        return "\n".join([f"{heading}:", *lines, " ".join(filter(None, [self.note, cost]))])


def explanation(
    problem: Problem, x: Array, ignored: int = 0, source: ValueSource | None = None
) -> Explanation:
    """Return the active limits at the snapped point x, with their multipliers.

    This takes about 2 n + 7 evaluations. The last `ignored` g's are left out.
    """
    evaluate = Evaluator(dataclasses.replace(problem, x0=None, tolerance=1.0), 2**62, source=source)
    point, size = evaluate(x), precision.sizes(evaluate, x)
    if point.f[0] == np.inf:
        return Explanation([], evaluate.used, "The design has no value, so it has no slopes.")
    with np.errstate(all="ignore"):
        slopes, bends, noise = _slopes(evaluate, point, size)
    active = _active_constraints(problem, point, slopes, noise, ignored)
    columns = list(active)
    bounds, normals = _active_bounds(problem, x, continuous(evaluate), size)
    limits, rows = [*active.values(), *bounds], np.vstack([slopes[columns], normals])
    kinked = bends[columns] > KINK * np.abs(slopes[columns]).sum(axis=1)
    multipliers, note = _multipliers(slopes[0], bends[0], rows, limits)
    kinked_f = bends[0] > KINK * np.abs(slopes[0]).sum() + CURVED * abs(point.f[0])
    if len(limits) and (kinked.any() or kinked_f):
        multipliers[:] = np.nan
        note = "A function has a kink, a jump or no slope here, so there are no multipliers."
    if evaluate.discrete.any():
        note = f"{note} Discrete variables are held as they are.".lstrip()
    limits = [l._replace(multiplier=float(u)) for l, u in zip(limits, multipliers, strict=True)]
    return Explanation(limits, evaluate.used, note)


def _slopes(evaluate: Evaluator, point: Population, size: Array) -> tuple[Array, Array, Array]:
    """Return the slopes of f, g... and h... by the variables' sizes, their bends and their noise.

    The bend is the most by which the slopes on the two sides of a variable differ, beyond what
    noise explains. It is infinite if a variable could move neither way.
    """
    free, x, width = continuous(evaluate), point.x[0], point.values.shape[1]
    if not len(free):
        return np.zeros((width, 0)), np.zeros(width), np.zeros(width)
    found = precision.measure(evaluate, point, size, np.ones(width, bool))
    step = max(STEP, found.step)
    sides = np.full((2, len(free), width), np.nan)
    for side, way in zip(sides, (step, -step), strict=True):
        ends = x + way * (np.eye(len(x)) * size)[free]
        if (inside := ((evaluate.lower <= ends) & (ends <= evaluate.upper)).all(axis=1)).any():
            side[inside] = (evaluate(ends[inside]).values - point.values) / way
    sides[~np.isfinite(sides)] = np.nan
    forward, backward = np.where(np.isnan(sides), sides[::-1], sides)
    bends = np.nan_to_num(np.abs(forward - backward), nan=np.inf, posinf=np.inf).max(axis=0)
    slopes = np.nan_to_num((forward + backward).T / 2)
    return slopes, np.maximum(bends - 4 * found.band / step, 0), found.band


def _active_constraints(
    problem: Problem, point: Population, slopes: Array, noise: Array, ignored: int
) -> dict[int, Limit]:
    """Return the constraints that are at their limits, each under its column of the values."""
    m, p = point.inequalities, point.h.shape[1]
    names = problem.names_of_constraints(m, p)
    near = NEAR * np.abs(slopes).sum(axis=1) + 2 * noise
    active = [i for i in range(m - ignored) if point.g[0, i] >= -near[1 + i]]
    limits = {1 + i: Limit(names[i], "inequality", i, np.nan) for i in active}
    return limits | {1 + m + j: Limit(names[m + j], "equality", j, np.nan) for j in range(p)}


def _active_bounds(
    problem: Problem, x: Array, free: Indices, size: Array
) -> tuple[list[Limit], Array]:
    """Return the bounds that x lies on, and a row of slopes for each."""
    limits, rows = [], []
    for j in free.tolist():
        for kind, bound, way in ("lower", problem.lower[j], -1), ("upper", problem.upper[j], 1):
            if abs(x[j] - bound) <= NEAR * size[j]:
                name = f"{problem.names[j]} {'>=' if way < 0 else '<='} {bound:.12g}"
                limits.append(Limit(name, kind, j, np.nan))
                rows.append(way * size[j] * (free == j))
    return limits, np.reshape(rows, (len(rows), len(free)))


def _multipliers(
    gradient: Array, bend: float, rows: Array, limits: list[Limit]
) -> tuple[Array, str]:
    """Return the limits' multipliers, and a note if there is something to say about them.

    One is NaN if no continuous variable moves its limit. All are if x is not a smooth optimum.
    """
    from scipy.optimize import lsq_linear

    norms, multipliers = np.linalg.norm(rows, axis=1), np.full(len(rows), np.nan)
    movable, length = norms > 0, float(np.linalg.norm(gradient))
    if not movable.any():
        return multipliers, ""
    normals = (rows[movable] / norms[movable, None]).T
    least = np.array([-np.inf if limit.kind == "equality" else 0.0 for limit in limits])[movable]
    shares = lsq_linear(normals, -gradient / (length or 1), (least, np.inf), method="bvls").x
    # Where the slope is less than its own change over one step, f is flat to first order.
    if np.linalg.norm(normals @ shares * length + gradient) > RESIDUAL * length + bend:
        return multipliers, (
            "These limits do not balance the objective's slope, so there are no multipliers: the "
            "design is not yet an optimum, or not a smooth one."
        )
    multipliers[movable] = shares * length / norms[movable] + 0.0
    if np.linalg.matrix_rank(normals, DEPENDENT) < movable.sum():
        return multipliers, "Some limits repeat others, so relaxing one alone may gain less."
    return multipliers, ""
