"""Takes actors' messages to the driver, which they cannot call, each exactly once.

Messages go through an inbox, so that they are stored while a run lasts. The inbox may die with some
in it, so an actor keeps each until the driver has it, and returns the rest with its results.
"""

import contextlib
import threading
import uuid
from collections import Counter, deque
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

import ray
from ray.exceptions import RayError

from runner.engines.recording.outbox import Message


class Letter(NamedTuple):
    sender: str
    number: int  # from 0
    contents: Sequence["Message | Letter"]  # a host passes on the letters of its islands


class Inbox:
    def __init__(self) -> None:
        self._letters: list[Letter] = []
        self._received: Counter[str] = Counter()

    def put(self, letter: Letter) -> int:
        """Returns how many of this sender's first letters the driver has."""
        self._letters.append(letter)
        return self._received[letter.sender]

    def take(self, received: Counter[str]) -> list[Letter]:
        letters, self._letters, self._received = self._letters, [], received
        return letters


class Sender:
    """An actor's end."""

    def __init__(self, inbox: Any) -> None:
        self._inbox, self._name, self._sent = inbox, uuid.uuid4().hex, 0
        self._kept: deque[Letter] = deque()
        self._receipt: Any = None
        self._lock = threading.Lock()

    def send(self, contents: Sequence[Message | Letter]) -> None:
        if not contents:
            return
        with self._lock:
            self._kept.append(letter := Letter(self._name, self._sent, contents))
            self._sent += 1
            call = self._inbox.put.remote(letter)
            if self._receipt and ray.wait([self._receipt], timeout=0)[0]:
                with contextlib.suppress(RayError):
                    received = ray.get(self._receipt)
                    while self._kept[0].number < received:
                        self._kept.popleft()
                self._receipt = None
            self._receipt = self._receipt or call

    def hand_over(self) -> list[Letter]:
        """Those that the driver may not have. Whoever takes them sees that it gets them."""
        with self._lock:
            letters, self._kept = list(self._kept), deque()
        return letters


class Receiver:
    """The driver's end. `received` counts each sender's letters up to the first that is missing."""

    def __init__(self) -> None:
        self.received: Counter[str] = Counter()
        self._ahead: set[tuple[str, int]] = set()  # those that came after a missing one

    def new(self, letters: Iterable[Message | Letter]) -> Iterator[Message]:
        """The messages that have not come before."""
        for letter in letters:
            if isinstance(letter, Message):
                yield letter
                continue
            sender, number, contents = letter
            if number >= self.received[sender] and (sender, number) not in self._ahead:
                self._ahead.add((sender, number))
                while (following := (sender, self.received[sender])) in self._ahead:
                    self._ahead.remove(following)
                    self.received[sender] += 1
                yield from self.new(contents)


inbox = ray.remote(num_cpus=0, max_restarts=-1, max_task_retries=-1)(Inbox)
