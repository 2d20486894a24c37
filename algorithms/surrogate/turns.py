"""Chooses the kinds of step for each round.

Steps stay in the trust region while that promises a gain. Once it is spent they take turns with
steps anywhere in the box, and the ending goes to the best point again.

optimum         that of the local surrogates
safe            the same, well inside the constraints
draw            the optimum of a random draw from them
restoration     the shortest step to feasibility
distant draw    the optimum of a draw from the surrogates of the whole box
gap             a point far from all others
restart         the same, with a new trust region about it
"""

from itertools import cycle, islice

from algorithms.surrogate import settings
from algorithms.surrogate.archive import Archive
from algorithms.surrogate.proposals import Proposal
from algorithms.surrogate.trust import TrustRegion
from problems.types import Array


class Turns:
    """Chooses each round's kinds of step, given the `optimum` of the local surrogates.

    ending: the budget is nearly used. It is set from outside.
    converged: when the trust region was last spent, it promised next to nothing.
    """

    def __init__(self, archive: Archive, trust: TrustRegion) -> None:
        self._archive, self._trust, self.ending, self.converged = archive, trust, False, False
        self._cycles = {state: cycle(kinds) for state, kinds in settings.CYCLES.items()}

    def is_spent(self, optimum: Proposal) -> bool:
        """Return whether the trust region promises no clear gain on the best point."""
        archive, trust, f = self._archive, self._trust, optimum.predicted[0]
        best, centre = self._best_and_centre()
        if trust.stale:
            return True
        if not archive.feasible(best):
            now, then = (
                (archive.excess(y) * optimum.penalties).sum() for y in (centre, optimum.predicted)
            )
            return then > settings.STUCK_VIOLATION * now and trust.idle >= settings.STUCK_ROUNDS
        # Behind the best point, a search may go on while only its radius holds it back.
        held = trust.step_to(optimum.u) > settings.AT_THE_EDGE * trust.radius
        moving = abs(f - centre[0]) > archive.minor_gain and trust.centre != archive.best()
        return f > best[0] - archive.minor_gain and (self.ending or not (held and moving))

    def goes_home(self, optimum: Proposal) -> bool:
        """Return whether a spent trust region has no hope to beat the best point, and goes back."""
        archive, trust, best = self._archive, self._trust, self._archive.best()
        if trust.centre == best or not archive.feasible(archive.values[best]):
            return False
        too_late = trust.distance(best) > trust.radius and (trust.stale or self.ending)
        return too_late or optimum.predicted[0] >= archive.values[best, 0]

    def kinds(self, optimum: Proposal, spent: bool, count: int) -> list[str]:
        first = self._first(optimum, spent) or ("optimum" if count > 1 else "")
        others = self._cycles[self._state(optimum, spent)]
        return [first, *islice(others, count - 1)] if first else [next(others)]

    def _first(self, optimum: Proposal, spent: bool) -> str:
        """Return the step that cannot wait for its turn, if there is one."""
        archive, failures = self._archive, self._trust.failures
        best, centre = self._best_and_centre()
        feasible, gain = archive.feasible(best), archive.minor_gain
        if self.ending and feasible and archive.noisy:
            return "safe"
        settled = self.ending or abs(optimum.predicted[0] - centre[0]) < gain
        ahead = not feasible or centre[0] < best[0] - (0 if self.ending else gain)
        if settled and ahead and optimum.feasible and failures < 2 and not archive.feasible(centre):
            return "restoration"
        # After every second failure a draw gives the surrogates a new direction to learn from.
        return "" if spent else "draw" if failures and failures % 2 == 0 else "optimum"

    def _state(self, optimum: Proposal, spent: bool) -> str:
        archive, best = self._archive, self._best_and_centre()[0]
        if not archive.feasible(best):
            return "stuck" if spent else "gaining"
        if self.ending:
            return "noisy ending" if archive.noisy else "ending"
        if not spent:
            return "gaining"
        gain = abs(best[0] - optimum.predicted[0])
        self.converged = gain < settings.CONVERGED_GAIN * archive.minor_gain
        return "noisy spent" if archive.noisy else "converged" if self.converged else "spent"

    def _best_and_centre(self) -> tuple[Array, Array]:
        values = self._archive.values
        return values[self._archive.best()], values[self._trust.centre]
