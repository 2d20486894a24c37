"""What a run found, and what its user should know about that."""

from dataclasses import dataclass

import numpy as np

from algorithms.core.run.evaluator import Evaluator, referee_of
from algorithms.core.run.finishing import Finished
from algorithms.core.run.population import Population, rank
from algorithms.core.run.referee import Referee
from algorithms.core.run.violations import DEMOTED, DEMOTION
from problems import Problem
from problems.problem import BENCHMARK_TOLERANCE
from problems.types import Array

ACTIVE = 1e-6  # an inequality is active within this share of its size
ACTIVE_ERRORS = 8  # or, if it is an estimate, within this many standard errors
WIDE = 1e-3  # a given band is wide if the best point needs this share of the equality's size
LOOSE = 1e-8  # an equality that should have been exact is reported if it misses by this share
COARSE = 1e-5  # or by this share, if its function is too rough to be more exact
RUNAWAY = 1e20  # a variable this large has followed an objective that has no least value
# A run's end is this share of it, or this many times n + 1 evaluations if more, up to half of it.
RECENT_SHARE, RECENT_GRADIENTS = 0.1, 3
GAIN = 1e-5  # a run is still improving if it gained this, relatively, in that end


@dataclass(frozen=True)
class Outcome:
    """The best point of a run by the feasibility rules, and how the run got there."""

    x: Array
    objective: float  # as minimised
    violation: float
    g: Array
    h: Array
    evaluations: int
    failed_evaluations: int  # points with a NaN or infinite value
    trace: Array
    skipped_evaluations: int  # points that failed the precheck
    tolerance: Array  # the band within which each equality counted as met
    active: np.ndarray  # which g's are at their limit
    improving: bool
    stopped: str  # why it ended early, if it did
    warnings: tuple[str, ...]
    estimated: bool = (
        False  # objective, g and h are a surrogate's estimates at x, an evaluated point
    )
    unmet_equalities: tuple[int, ...] = ()  # of a benchmark, at each tenth of the budget


def outcome(
    problem: Problem, evaluate: Evaluator, finished: Finished | None = None, improving: bool = False
) -> Outcome:
    """Return the outcome of the run so far.

    `improving` says that the search was still improving before its last steps.
    """
    referee = referee_of(evaluate)
    ledger = referee.ledger
    if not ledger.used:
        raise ValueError("the algorithm returned without evaluating a point")
    ledger.close_first_batch()
    best, trace, sizes = ledger.best(), ledger.trace(), ledger.usual
    improving = improving or (finished is None and still_improving(referee))
    if recommended := ledger.recommended:
        best, improving = ledger.rated(recommended.x[None], recommended.values[None]), False
        trace = _ending_at(trace, best)
    elif finished:
        sizes = np.where(finished.sizes[1:] > 0, finished.sizes[1:], sizes)
        improving |= bool(best.f[0] < finished.point.f[0] - GAIN * abs(best.f[0]))
        point = ledger.rated(finished.point.x, finished.point.values)  # the bands may have changed
        if _is_worth_its_price(point, finished.price, best, ledger.x0()):
            best = point
            trace = _ending_at(trace, best)
    violation, m = float(best.violation[0]), ledger.inequalities
    reach = ACTIVE * sizes[:m]
    if recommended:
        reach = np.maximum(reach, ACTIVE_ERRORS * recommended.errors[1 : 1 + m])
    if best.f[0] == np.inf:
        violation /= DEMOTION
    trace[(trace[:, 1] == np.inf) & (trace[:, 2] > DEMOTED), 2] = np.inf
    trace[-1, 2] = violation
    return Outcome(
        best.x[0], float(best.values[0, 0]), violation, best.g[0], best.h[0],
        ledger.used, ledger.failed, trace, ledger.skipped, ledger.tolerance,
        np.abs(best.g[0]) <= reach, improving, referee.stopped,
        tuple(_warnings(problem, referee, best, sizes[m:])), recommended is not None,
        ledger.unmet_equalities(),
    )  # fmt: skip


def still_improving(referee: Referee) -> bool:
    """Return whether the best point gained anything of note towards the end of the run so far."""
    used, trace = referee.ledger.used, referee.ledger.trace()
    recent = max(RECENT_SHARE * used, RECENT_GRADIENTS * (len(referee.space.lower) + 1))
    earlier = trace[trace[:, 0] <= max(used - min(recent, used / 2), 1)]
    (_, old_f, old_violation), (_, f, violation) = earlier[-1], trace[-1]
    if old_violation:
        return bool(violation < (1 - GAIN) * old_violation)
    # An f that is falling to 0 is measured against all that it has fallen.
    fallen = trace[trace[:, 2] == 0][0, 1] - f
    return bool(old_f - f > GAIN * max(abs(f), GAIN * fallen))


def _ending_at(trace: Array, point: Population) -> Array:
    """Return the trace, with `point` in place of its first row that is as good, and no more."""
    violation, f = rank(point)
    behind = (trace[:, 2] > violation) | ((trace[:, 2] == violation) & (trace[:, 1] > f))
    trace = trace[: behind.sum() + 1]
    trace[-1, 1:] = f, violation
    return trace


def _is_worth_its_price(point: Population, price: float, best: Population, x0: Population) -> bool:
    """Return whether `point` is feasible, within `price` of the best f, and no worse than x0."""
    cheap = best.f[0] <= point.f[0] <= best.f[0] + price
    return bool(
        cheap and point.feasible[0] and best.feasible[0] and (point.f[0] <= x0.f[x0.feasible]).all()
    )


def _warnings(problem: Problem, referee: Referee, best: Population, sizes: Array) -> list[str]:
    """Return what the user should know about the result. `sizes` are those of the equalities."""
    ledger, found = referee.ledger, []
    if error := referee.guard.first_error:
        found.append(f"the function raised {error}. Such points count as failed evaluations")
    if problem.noisy and not (ledger.recommended or best.violation[0]):
        found.append(
            "the problem is noisy, and the best design is the luckiest draw, so it may be "
            "infeasible. surrogate reports a design by its estimates"
        )
    if ledger.recommended and not problem.noisy:
        found.append(
            "the function gave different values at one point, so the best design's figures are "
            "estimates. Mark the problem as noisy"
        )
    if ledger.recommended and not (ledger.recommended.confident or best.violation[0]):
        found.append(
            "the best design is within the noise of a limit, so it may be infeasible. "
            "Give the run more evaluations"
        )
    names = problem.names_of_constraints(best.g.size, best.h.size)[best.g.size :]
    # A benchmark's best known value was found with its band, which is part of its definition.
    protocol = problem.best_known is not None and problem.tolerance == BENCHMARK_TOLERANCE
    equalities = zip(names, best.h[0], sizes, ledger.exact, ledger.tolerance, strict=True)
    for name, h, size, exact, band in equalities:
        if best.violation[0]:
            if exact and band < abs(h) < WIDE * size:
                found.append(
                    f"{name} is {h:.3g}, not 0. If that is near enough, give it a tolerance"
                )
        elif exact and ledger.measured:
            if ledger.rough_step and abs(h) > COARSE * size:
                found.append(f"{name} is {h:.3g}: the function's noise or rounding allows no less")
        elif exact and abs(h) > LOOSE * size:
            found.append(
                f"{name} is {h:.3g}, not 0: the run ended before the steps that make it exact. "
                "Give it more evaluations, or use hybrid"
            )
        elif not (exact or protocol) and abs(h) > WIDE * size:
            found.append(
                f"the best point is feasible only by a wide tolerance: {name} is {h:.3g}, about "
                f"{abs(h) / size:.1%} of its size. Give a smaller tolerance, or none"
            )
    for j in np.flatnonzero(problem.space.open & (np.abs(best.x[0]) > RUNAWAY))[:1]:
        found.append(
            f"{problem.names[j]} ran to {best.x[0, j]:.3g}, so the problem may have no optimum. "
            "Is a bound or a constraint missing?"
        )
    return found
