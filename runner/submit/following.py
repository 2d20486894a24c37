"""Waits for a job's end, through the times when its scheduler does not answer."""

import time
from collections.abc import Callable, Iterable
from typing import NamedTuple

from runner.errors import UsageError
from runner.submit.records import JobRecord
from runner.terminal.console import say, warn

FIRST_PAUSE, GROWTH, LONGEST_PAUSE = 1.0, 1.1, 30.0  # seconds between looks


class State(NamedTuple):
    words: str
    over: bool


class Unanswered(UsageError):
    """The scheduler did not answer, so it is unknown whether it carried out the request."""


def until_over(record: JobRecord, look: Callable[[], Iterable[State]], patience: float) -> State:
    """Call `look` until the job is over, print each new state, and return the last.

    Raises Unanswered once the scheduler has not answered for `patience` seconds.
    """
    said, pause, silent_since = "", FIRST_PAUSE, None
    while True:
        try:
            for state in look():
                if state.over:
                    return state
                if state.words != said:
                    say(f"{record}: {state.words}")
                said, silent_since = state.words, None
        except Unanswered as error:
            if silent_since is None:
                said, silent_since = "", time.monotonic()
                warn(f"{error}. Still following {record}")
            elif time.monotonic() - silent_since > patience:
                raise Unanswered(
                    f"{error}. After {patience / 60:.0f} minutes of that, {record} is no longer "
                    "followed. It may be running: ask with `status` later"
                ) from None
        time.sleep(pause)
        pause = min(pause * GROWTH, LONGEST_PAUSE)
