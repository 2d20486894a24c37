"""Sentences that `minimize` and the command line both use."""

IMPROVING = "The search was still improving when its budget ended: a larger one may gain more."


def stopped_early(reason: str) -> str:
    return f"The run stopped early, since {reason}."
