"""A trust-region search on Gaussian processes of the objective and of each constraint.

The combination is ours. As in SCBO, each output has a Gaussian process, its surrogate, and draws
from them are minimised in a trust region. As in SACOBRA, outputs are transformed by a logarithm,
steps keep a margin from the constraints, and exploring steps keep a distance from known points. As
in COBYQA, the centre moves by a merit function, and the surrogates contain a full quadratic.

Names in capitals are constants of settings.py. Each free variable is a feature, and a label is one
for each of its values.

     1  evaluate x0, and a Latin hypercube about it or over the box: d + 2 points, less the `start`
     2  each round:
     3      fit f, and each constraint within reach, to the points nearest the trust region's centre
     4      minimise them in the trust region, MARGIN standard deviations inside the constraints
     5      if the centre is nearly optimal but infeasible: take the shortest step to feasibility
     6      else if that optimum promises a gain on the best point: take it, or a draw's optimum
     7      else take, in turn: the optimum of a draw from surrogates of the whole box, a point in
                a gap, a local step, and a restart of the trust region
     8      fill the other parallel slots with draws of other margins and radii, or as in line 7
     9      evaluate; move the centre if the merit fell; shrink the radius, or make it twice the
                step
    10  in the last tenth, go back to the best point and take local steps alone

A linear or separable output is fitted exactly after few points. Each output, and each variable for
each output, goes through a logarithm whose pole is fitted, which makes a power law, such as a
stress, nearly linear. Integers are relaxed, and then rounded a group at a time, and steps also try
the neighbours of the centre's integers and labels. The edge of a region of failures is one more
constraint, and a bound on which every point has failed is approached but not touched. Exact
equalities are met to 1e-10 of their usual size. If rounding prevents that, their precision is
measured, for up to 30 evaluations.

The surrogates get FITTED_ROUNDS (d + 1) rounds, and CLOSING (d + 1) more at the end. A larger
budget goes mostly to random steps about the best point, and is better spent by `hybrid`.

settings        every tuning constant of the search
search          one round
turns           which kinds of step it takes
design          the first points
trust           the trust region: its centre, its radius, and how far it has come
local           steps within it
distant         steps anywhere in the box
proposals       from surrogates to a point, with margins and whole numbers
subproblem      minimises the surrogates
surrogates      the surrogates of the outputs that matter, built from fitting and posterior
fitting         each output's hyperparameters, and the work that they get
likelihood      their posterior density and its slopes
posterior       predictions, uncertainty and random draws
kernel          the covariance, and the warps
cholesky        the linear algebra
archive         the evaluated points
encoding        variables as features
noise           detects it, and picks the design to report
failures        the edge of a region where evaluations fail

Throughout, n counts variables, d features, m inequalities and p equalities.
"""

import math

import numpy as np
from numpy.random import Generator

from algorithms.core.run.capabilities import Capabilities
from algorithms.core.run.evaluator import Evaluator, referee_of
from algorithms.core.space.numbering import numbered
from algorithms.surrogate import settings
from algorithms.surrogate.search import Search


@Capabilities(open_bounds=True, fills_slots=True)
def surrogate(evaluate: Evaluator, rng: Generator) -> None:
    while (evaluate.lower == evaluate.upper).all():  # the box is a single point
        evaluate(evaluate.lower)
    referee_of(evaluate).margin = True
    with np.errstate(all="ignore"):
        search = Search(numbered(evaluate), rng)
        slots, fitted = evaluate.parallel, search.allowance * evaluate.parallel
        closing = evaluate.budget - settings.CLOSING * (search.encoding.d + 1) * slots
        if fitted < closing:  # the surrogates would take too long for all of a large budget
            search.run(fitted)
            while (left := closing - evaluate.used) > 0:
                count = slots * math.ceil(evaluate.used / settings.RANDOM_BATCHES / slots)
                search.learn(search.evaluate(search.random_steps(min(count, left))))
                search.learn(search.evaluate(search.propose(slots)))
        search.run(evaluate.budget)
