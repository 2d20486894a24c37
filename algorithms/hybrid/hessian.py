"""The estimate of the Lagrangian's Hessian, which one subproblem may pass to the next."""

import numpy as np

from algorithms.core.numerics.bfgs import raise_unexplored, update_hessian
from problems.types import Array


class Hessian:
    """A quasi-Newton estimate, `matrix`, of shape (k, k), that counts its `updates`.

    At first it is `guess` times the identity.
    """

    def __init__(self, identity: Array, guess: float) -> None:
        self.matrix, self.updates = identity * guess, 0
        self._unexplored, self._guess = identity.copy(), guess

    def update(self, *step: np.ndarray) -> None:
        """Learn from a `step`, given as the arguments of `update_hessian` after the first."""
        if self.updates < len(self.matrix):
            self._guess = raise_unexplored(self.matrix, self._unexplored, self._guess, *step)
        self._guess *= update_hessian(self.matrix, *step)
        self.updates += 1
