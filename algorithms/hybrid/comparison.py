"""Compares single points, each a Population of one."""

from algorithms.core.run.population import Population, rank
from algorithms.hybrid import settings


def improves(new: Population, old: Population, gain: float) -> bool:
    """Return whether `new` is clearly better than `old`.

    If `old` is feasible, `new` must be too, with f below f_old - gain |f_old|. If not, `new` must
    have less than VIOLATION_GAIN times its violation.
    """
    (violation, f), (old_violation, old_f) = rank(new), rank(old)
    if old_violation > 0:
        return violation < settings.VIOLATION_GAIN * old_violation
    return violation == 0 and f < old_f - gain * abs(old_f)
