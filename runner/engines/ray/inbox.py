"""Takes actors' updates to the driver, which an actor cannot call.

Updates go through an inbox actor, so that they are stored while a run lasts. The inbox may die with
some in it. So an actor keeps each update until the driver is known to have it, and returns the rest
with its results. The driver's `EvaluationWriter` drops those that it then gets twice.
"""

import contextlib
from collections import Counter, defaultdict, deque
from typing import Any

import ray
from ray.exceptions import RayError

from runner.engines.outbox import Outbox, Update


class Inbox:
    """Holds updates until the driver takes them."""

    def __init__(self) -> None:
        self._updates: list[Update] = []
        self._received: Counter[str] = Counter()

    def put(self, updates: list[Update]) -> dict[str, int]:
        """Add updates. Return, for each of their senders, how many the driver has without a gap."""
        self._updates += updates
        return {update.sender: self._received[update.sender] for update in updates}

    def take(self, received: Counter[str]) -> list[Update]:
        """Return the waiting updates, and note how many the driver has `received` so far."""
        updates, self._updates, self._received = self._updates, [], received
        return updates


class ActorOutbox(Outbox):
    """An outbox that sends to the inbox, and keeps a copy until the driver has it."""

    def __init__(self, inbox: Any) -> None:
        super().__init__(self.send)
        self._inbox = inbox
        self._copies: dict[str, deque[Update]] = defaultdict(deque)  # by sender
        self._receipt: Any = None  # the answer to one earlier `put`, which is never waited for

    def send(self, updates: list[Update]) -> None:
        """Send this outbox's own updates, or pass on those that an island has handed over."""
        if not updates:
            return
        with self._lock:
            for update in updates:
                self._copies[update.sender].append(update)
            call = self._inbox.put.remote(updates)
            if self._receipt and ray.wait([self._receipt], timeout=0)[0]:
                with contextlib.suppress(RayError):
                    self._drop_copies(ray.get(self._receipt))
                self._receipt = None
            self._receipt = self._receipt or call

    def hand_over(self) -> list[Update]:
        """Flush, and return the updates that the driver may lack. The caller must deliver them."""
        with self._lock:
            self.flush()
            updates = [update for copies in self._copies.values() for update in copies]
            self._copies.clear()
        return updates

    def _drop_copies(self, received: dict[str, int]) -> None:
        for sender, count in received.items():
            copies = self._copies[sender]
            while copies and copies[0].number < count:
                copies.popleft()


inbox = ray.remote(num_cpus=0, max_restarts=-1, max_task_retries=-1)(Inbox)
