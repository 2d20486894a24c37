"""Decides which of the local moves goes next.

Each move has a cost: the evaluations that it has used, discounted whenever it improved the best
point. The move with the least weighted cost goes next, so the budget flows to what is working.
The scheme is ours.
"""

from algorithms.hybrid import settings


class Turns:
    """Keeps the cost of each move that has a weight, and says which goes next."""

    def __init__(self, weights: dict[str, float], n: int) -> None:
        self.weights = weights
        self._costs = {move: settings.FIRST_COSTS[move] * (n + 1) for move in weights}
        self._successes = dict.fromkeys(weights, 0)
        self.spent = 0.0  # what the costs have grown by, without the trend's

    @property
    def next(self) -> str:
        return min(self.weights, key=lambda move: self._costs[move] * self.weights[move])

    @property
    def favourite(self) -> str:
        """The move that has succeeded most often."""
        return max(self._successes, key=self._successes.__getitem__)

    def charge(self, move: str, evaluations: float, succeeded: bool) -> None:
        cost = self._costs[move] + evaluations + settings.TURN_COST
        if succeeded:
            self._successes[move] += 1
            cost /= settings.SUCCESS_DISCOUNT
        if move != "trend":  # it samples as a population does, and would starve the other moves
            self.spent += cost - self._costs[move]
        self._costs[move] = cost
