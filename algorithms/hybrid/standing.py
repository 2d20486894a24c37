"""Comparing single points, each a Population of one."""

from algorithms.core.population import Population


def rank(point: Population) -> tuple[float, float]:
    """The violation and f, which sort points by the feasibility rules."""
    return point.violation.item(), point.f.item()


def gains(new: Population, old: Population, fraction: float) -> bool:
    """Whether `new` beats `old` by this fraction of its f, or by 1% of its violation."""
    (violation, f), (old_violation, old_f) = rank(new), rank(old)
    if old_violation > 0:
        return violation < 0.99 * old_violation
    return violation == 0 and f < old_f - fraction * abs(old_f)
