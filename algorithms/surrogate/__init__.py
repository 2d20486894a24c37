"""A trust-region search on Gaussian processes of the objective and of each constraint.

docs/algorithms.md has the sources and the pseudocode.

settings        every tuning constant of the search
search          one round
turns           which kinds of step it takes
design          the first points
trust           the trust region: its centre, its radius, and how far it has come
local           steps within it
distant         steps anywhere in the box
proposals       from models to a point, with margins and whole numbers
subproblem      minimises the models
models          the models of the outputs that matter, built from fitting and posterior
fitting         each output's hyperparameters, and the work that they get
likelihood      their posterior density and its slopes
posterior       predictions, uncertainty and random draws
kernel          the covariance, and the warps
cholesky        the linear algebra
archive         the evaluated points
encoding        variables as features
noise           detects it, and picks the design to report
failures        the edge of a region where evaluations fail
views           evaluators that record other code's points, or fill its spare slots

Throughout, n counts variables, d features, m inequalities and p equalities.
"""

import math

import numpy as np
from numpy.random import Generator

from algorithms.core.operators.numbering import numbered
from algorithms.core.run.capabilities import Capabilities
from algorithms.core.run.evaluator import Evaluator
from algorithms.surrogate import settings
from algorithms.surrogate.search import Search


@Capabilities(open_bounds=True, fills_slots=True)
def surrogate(evaluate: Evaluator, rng: Generator) -> None:
    while (evaluate.lower == evaluate.upper).all():  # the box is a single point
        evaluate(evaluate.lower)
    evaluate.margin = True
    with np.errstate(all="ignore"):
        search = Search(numbered(evaluate), rng)
        slots, modelled = evaluate.parallel, search.allowance * evaluate.parallel
        closing = evaluate.budget - settings.CLOSING * (search.encoding.d + 1) * slots
        if modelled < closing:  # the models would take too long for all of a large budget
            search.run(modelled)
            while (left := closing - evaluate.used) > 0:
                count = slots * math.ceil(evaluate.used / settings.RANDOM_BATCHES / slots)
                search.learn(search.evaluate(search.random_steps(min(count, left))))
                search.learn(search.evaluate(search.propose(slots)))
        search.run(evaluate.budget)
