"""VEGA on islands: each subpopulation evolves by itself, and migrants replace mating across them.

The paper proposes this (its §6 and §8) and gives no design, so the design is ours. On the Ray
engine each island lives in an actor of its own, and on the serial engine they take turns. Both give
the same result for a seed. A problem with no constraints has one island. Beyond `max_islands`,
neighbouring constraints are tied.

Every `interval` generations, an island sends `migrants` strings to each neighbour: copies of its
fittest, if elitism keeps it, and of random children. They replace random children of the neighbour,
and are evaluated there with the rest. They take at most half of its places: if more arrive, it
takes a random sample. A `ring` goes one way, and a `star` to and from the objective's island.
"""

from dataclasses import dataclass, replace
from functools import partial
from typing import Annotated, Literal, NamedTuple

import numpy as np
from numpy.random import Generator

from algorithms.core.run.capabilities import capabilities_of
from algorithms.core.run.evaluator import Evaluator
from algorithms.core.run.islands import Evaluate
from algorithms.core.run.parameters import Count, Positive, Probability, Range
from algorithms.vega import Size, vega
from algorithms.vega.breeding import Breeder
from algorithms.vega.digits import Decimals, Digits, Strings
from algorithms.vega.selection import Assignment, Selection, assign_constraints
from problems.types import Indices

Topology = Literal["ring", "star", "complete"]


@replace(capabilities_of(vega), islands=True)
def vega_islands(
    evaluate: Evaluator,
    rng: Generator,
    subpopulation: Size,
    crossover: Probability,
    mutation: Probability,
    b: Positive,
    decimals: Decimals,
    tied: list[list[int]],
    topology: Topology,
    interval: Count,
    migrants: Annotated[int, Range(0)],
    max_islands: Annotated[int, Range(2)],
    selection: Selection = "cases",
    elitism: bool = True,
) -> None:
    digits = Digits(evaluate, decimals)
    breed = Breeder(digits, crossover, mutation, b, selection, elitism)
    probe = evaluate(digits.points(digits.random(rng, 1)))  # to count the constraints
    assignment = assign_constraints(probe, tied, max_islands)
    first = partial(digits.random, count=subpopulation, first=evaluate.x0)
    islands = [
        _Island(own, first(own), assignment[k : k + 1], breed, migrants)
        for k, own in enumerate(np.random.default_rng(rng.integers(2**63)).spawn(len(assignment)))
    ]
    step, sources = evaluate.settle(islands), _sources(topology, len(islands))
    size = len(islands) * subpopulation
    leaving = np.empty((len(islands), 0, len(digits.low)), np.int8)
    while True:
        # Near the end a step is shorter, so that the islands share what is left evenly.
        counts = range(evaluate.used, evaluate.budget, size)[:interval]
        ages = [min((used + size) / evaluate.budget, 1.0) for used in counts]
        messages = [_Message(leaving[rows].reshape(-1, len(digits.low)), ages) for rows in sources]
        leaving = np.array(step([len(ages) * subpopulation] * len(islands), messages))


def _sources(topology: Topology, count: int) -> list[Indices]:
    """Return the islands from which each one receives migrants. Island 0 is the objective's."""
    receiver, sender = np.indices((count, count))
    linked = {
        "ring": sender == (receiver - 1) % count,
        "star": (sender == 0) | (receiver == 0),
        "complete": True,
    }[topology] & (sender != receiver)
    return [np.flatnonzero(row) for row in linked]


class _Message(NamedTuple):
    arrivals: Strings
    ages: list[float]  # t / T after each generation to run


@dataclass
class _Island:
    rng: Generator
    strings: Strings  # not yet evaluated: the fittest, if it is kept, then children in random order
    assignment: Assignment
    breed: Breeder
    migrants: int

    def step(self, evaluate: Evaluate, message: _Message) -> Strings:
        """Take the arrivals in, run some generations, and return the migrants that leave."""
        arrivals, room = message.arrivals, len(self.strings) // 2
        if len(arrivals) > room:
            arrivals = arrivals[self.rng.permutation(len(arrivals))[:room]]
        self.strings[len(self.strings) - len(arrivals) :] = arrivals
        for age in message.ages:
            scored = evaluate(self.breed.digits.points(self.strings))
            self.strings = self.breed(self.rng, self.strings, scored, self.assignment, age)
        return self.strings[: self.migrants]
