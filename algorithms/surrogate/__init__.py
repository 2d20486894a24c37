"""A trust-region search on Gaussian processes of the objective and of each constraint.

docs/algorithms.md has the sources and the pseudocode.

settings        every tuning constant of the search
search          one round: which kinds of step to take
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
sharing         lets another search's points inform this one, and fills its spare slots

Throughout, n counts variables, d features, m inequalities and p equalities.
"""

import numpy as np
from numpy.random import Generator

from algorithms.core.evaluator import Evaluator
from algorithms.core.numbering import numbered
from algorithms.surrogate.search import Search


def surrogate(evaluate: Evaluator, rng: Generator) -> None:
    while (evaluate.lower == evaluate.upper).all():  # the box is a single point
        evaluate(evaluate.lower)
    evaluate.margin = True
    with np.errstate(all="ignore"):
        search = Search(numbered(evaluate), rng)
        while True:
            search.run(evaluate.budget)


surrogate.open_bounds = surrogate.fills_slots = True  # type: ignore[attr-defined]
