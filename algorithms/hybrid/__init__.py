"""Local SQP searches and a population search, sharing the budget by what is paying off.

The combination is ours. Its parts are sequential quadratic programming (SQP) with Powell's (1978)
damped BFGS update, and DE with Tanabe and Fukunaga's (2014) L-SHADE adaptation.

Comments in the code give the line numbers below. Names in capitals are constants of settings.py,
and `best` is the best point of the local moves. The evaluator ends the run, wherever it then is.

    hybrid
     0  if evaluations are few, slow or noisy: open with the search of `surrogate`
     1  descend from its best point, or from each x0, or else from a random point
     2  A = LOCAL_BUDGET (n + 1);  make moves up to the allowance A
     3  for ever:
     4      make a population: over the whole box, each with more evaluations than the last,
                or around best once EXPLORATION_SHARE of the budget is used
     5      until its members agree, or its evaluations are used:
     6          run GENERATIONS_A_TURN generations of DE
     7          make moves up to the allowance A + √(A × the evaluations of all populations)
     8      descend from its best member
     9      if that ends well behind best, and most restarts do too:
                make moves for GRANT × its evaluations, within GRANTED_SHARE of the budget;
                if mutation has succeeded most often, anneal first for ANNEALING_SHARE of those

    make moves
    10  while the moves' costs, but for the trend's, have grown by no more than the allowance:
    11      take the move whose cost × weight is least
    12      make it
    13      add its evaluations to its cost; more, if it only came back to best in many variables
    14      if it improved best by SUCCESS_GAIN:
    15          divide its cost by SUCCESS_DISCOUNT

    descend
    16  step inside any constraints that hide the objective;  then repeat, up to a limit:
    17      take finite differences of f, g and h, and update the Hessian
    18      solve the quadratic programme for a step
    19      backtrack until the ℓ1 merit falls enough; on the way, make second-order corrections
                while the Lagrangian shows that they could succeed, and bound any jump in f
    20      failing that, try central differences, then a reset Hessian, and then stop
    21      stop if the steps stall, or are too slow to catch best
    22      if the point is nearly feasible and its f would beat best, step inside the constraints
    23  if the last point is infeasible and its f would beat best, step inside the constraints

So a modest budget goes to local search, and a large one mostly to populations, unless local search
keeps gaining or the populations fall behind it. Where no variable is continuous, a search by
mutation takes the place of each descent on fine differences. Where a bound is open or very wide,
"the box" is one that follows best. After each descent, exact equalities get the bands that the
function's precision allows at best.

settings        every tuning constant
opening         gives the first evaluations to surrogate's search, where that pays
local           the local moves; searches, what they are made of
turns           which move goes next
sqp             one descent: its line search, its end, and the way back to feasibility
subproblem      the quadratic programme that a descent steps on; hessian, its curvature; and merit,
                its measure of progress
bands           how tightly equalities can be met near the best point
domain          which constraints mark where the objective cannot be evaluated
discontinuity   finds a jump in f, and makes it a bound
exchange        changes a few discrete variables at once; combining picks them
trend           follows regressions over a wide window; regression fits them
pricing         looks for an initial point by the Lagrangian
relief          descends on the violation alone
annealing       a walk that may go uphill
mutation        random changes to one point
evolution       the population
comparison      whether one point improves on another

Throughout, n counts variables, m inequalities and p equalities. A point is a Population of one.
"""

from collections.abc import Iterator

import numpy as np
from numpy.random import Generator

from algorithms.core.run.capabilities import Capabilities
from algorithms.core.run.evaluator import Evaluator, referee_of
from algorithms.core.space.numbering import numbered
from algorithms.hybrid import settings
from algorithms.hybrid.evolution import Evolution
from algorithms.hybrid.local import LocalSearch
from algorithms.hybrid.opening import opening


@Capabilities(open_bounds=True, fills_slots=True, uncompiled=True)
def hybrid(evaluate: Evaluator, rng: Generator) -> None:
    while (evaluate.lower == evaluate.upper).all():  # the box is a single point
        evaluate(evaluate.lower)
    referee_of(evaluate).margin = True
    evaluate = numbered(evaluate)
    with np.errstate(all="ignore"):
        evaluate, opened = opening(evaluate, rng)  # line 0
        local = LocalSearch(evaluate, rng, opened)  # line 1
        first = allowance = settings.LOCAL_BUDGET * (len(local.free) + 1)
        evolved = granted = 0.0
        local.make_moves(allowance)  # line 2
        for evolution in _populations(evaluate, rng, local):  # lines 3-4
            while not evolution.over:  # line 5
                evolved += evolution.advance(settings.GENERATIONS_A_TURN)  # line 6
                allowance = first + (first * evolved) ** settings.LOCAL_BUDGET_POWER
                local.make_moves(allowance + granted)  # line 7
            before = local.best
            local.descend(evolution.best, settings.SHORT_FIRST_STEP)  # line 8
            if local.multimodal and local.leads(evolution.best, before):  # line 9
                spent = local.turns.spent
                grant = settings.GRANT * (evaluate.used - evolution.began)
                until = min(evaluate.used + grant, settings.GRANTED_SHARE * evaluate.budget)
                local.anneal(settings.ANNEALING_SHARE * max(until - evaluate.used, 0))
                local.make_moves(spent + grant, settings.GRANTED_SHARE * evaluate.budget)
                granted += max(local.turns.spent - spent, 0)


def _populations(evaluate: Evaluator, rng: Generator, local: LocalSearch) -> Iterator[Evolution]:
    """Yield ever longer-lived populations over the whole box, and then ones around the best."""
    n, budget = len(local.free), evaluate.budget
    trial = max(settings.FIRST_POPULATION_SHARE * budget, settings.LEAST_POPULATION_BUDGET * n)
    allowance = min(settings.POPULATION_BUDGET * n, trial)
    exploration = settings.EXPLORATION_SHARE * budget
    while (left := exploration - evaluate.used) > settings.LEAST_RESTART_SHARE * budget:
        is_last = allowance >= settings.LAST_RESTART_SHARE * left
        # They need not converge far: a descent, or the last populations, will do the rest.
        local.region.follow(local.best.x[0], rng)
        yield Evolution(
            evaluate,
            rng,
            local.region,
            left if is_last else allowance,
            settings.POPULATION_TOLERANCE,
        )
        allowance *= settings.POPULATION_BUDGET_GROWTH
    reserve = min(settings.LAST_DESCENT_BUDGET * (n + 1), budget / settings.LAST_DESCENT_DIVISOR)
    while True:
        left = max(budget - evaluate.used - reserve, 1)
        local.region.follow(local.best.x[0])
        yield Evolution(evaluate, rng, local.region, left, tolerance=0.0, around=local.best)
