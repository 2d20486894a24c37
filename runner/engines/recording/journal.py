"""Notes each slow evaluation as it ends, and replays those of an earlier try of the same run.

A run depends on its seed and on the values that it is given, so a second try asks for the same
points, gets the same values, and carries on where the first one stopped.
"""

from collections import Counter, defaultdict, deque
from collections.abc import Callable, Sequence
from itertools import dropwhile

import numpy as np

from problems import Problem
from problems.calling import failed_at_a_point, finished_rows, keep_rows, stacked
from problems.types import Array, Values, ValueSource
from runner.engines.timing import Stopwatch

SLOW = 1e-3  # seconds an evaluation, from which a journal costs little beside it

Entry = tuple[list[float], list[float], int]  # x, [f, g..., h...], the number of g's


def journalled(
    problem: Problem, earlier: Sequence[Entry], post: Callable[[list[Entry]], None]
) -> ValueSource:
    source = problem.value_source()
    # A noisy simulator may have answered the same point twice, and differently.
    known: dict[tuple[float, ...], deque[Entry]] = defaultdict(deque)
    # Failures before any success are tried again: their cause, such as a licence, may be mended.
    for entry in dropwhile(lambda entry: not np.isfinite(entry[1]).all(), earlier):
        known[tuple(entry[0])].append(entry)
    slow = True  # until a first evaluation says otherwise

    def evaluate(points: Array) -> Values:
        nonlocal slow
        watch = Stopwatch()
        values, m = source(points)
        slow = watch.seconds >= SLOW * len(points)
        if slow:
            post([(x, row, m) for x, row in zip(points.tolist(), values.tolist(), strict=True)])
        return values, m

    def recall(x: tuple[float, ...]) -> Entry:
        entry = known[x].popleft()
        if not known[x]:
            del known[x]
        return entry

    def replay(points: Array) -> Values:
        wanted = list(map(tuple, points.tolist())) if known else []
        if not wanted or any(len(known.get(x, ())) < n for x, n in Counter(wanted).items()):
            return evaluate(points)
        entries = list(map(recall, wanted))
        return np.array([values for _, values, _ in entries], float), entries[0][2]

    def table(points: Array) -> Values:
        parts, done = list[Values](), 0
        while done < len(points):
            count = 1 if (slow or known) and not problem.batch else len(points) - done
            try:
                parts.append(replay(points[done : done + count]))
            except BaseException as error:
                if count == 1 or failed_at_a_point(error):
                    parts += filter(None, [finished_rows(error)])
                    keep_rows(error, stacked(parts) if parts else None)
                raise
            done += count
        return stacked(parts)

    return table
