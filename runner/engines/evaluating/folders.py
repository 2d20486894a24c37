"""Chooses which scratch folders go to the store: those of failures, and that of the best design.

A design is known to be the best only some evaluations later, so the latest folders wait here.
"""

from problems import Problem
from problems.model import Evaluation
from problems.types import Array
from runner.engines.outbox import Outbox
from runner.store.declared import Key, Keys, folder_name

MOST_FAILED = 50  # folders of failures, in one attempt at a run
MOST_WAITING, MOST_BYTES = 500, 10**9


class Folders:
    """The scratch folders of one attempt at a run. `model` is the digest of its model."""

    def __init__(self, model: str, problem: Problem, outbox: Outbox) -> None:
        self._model, self._keys, self._outbox = model, Keys(problem), outbox
        self._waiting: dict[Key, bytes] = {}
        self._failed = 0
        self._best: tuple[Key, bytes] | None = None

    def offer(self, key: Key, evaluation: Evaluation) -> None:
        """Send a failure's folder at once. Hold any other, in case its design proves the best."""
        if not evaluation.folder:
            return
        if evaluation.error:
            self._failed += 1
            if self._failed <= MOST_FAILED:
                self._send(key, evaluation.error, evaluation.folder)
            return
        waiting = self._waiting
        waiting[key] = evaluation.folder
        while len(waiting) > MOST_WAITING or sum(map(len, waiting.values())) > MOST_BYTES:
            del waiting[next(iter(waiting))]

    def note_best(self, x: Array) -> None:
        """Send the folder of the new best design, and have the former one removed."""
        (key,) = self._keys.of(x[None])
        # A noisy design may be evaluated again, and then keeps the folder that it has.
        if key in self._waiting and not (self._best and self._best[0] == key):
            former, self._best = self._best, (key, self._waiting.pop(key))
            self._send(key, "", self._best[1])
            if former:
                self._send(former[0], "", b"")
                self._waiting[former[0]] = former[1]  # other bands may make it the best again

    def _send(self, key: Key, error: str, zipped: bytes) -> None:
        self._outbox.add(folders=[(folder_name(self._model, key, error), zipped)], urgent=True)
