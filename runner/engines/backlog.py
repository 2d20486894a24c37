"""What is left to run, and in which order and batches."""

from collections import Counter, deque
from collections.abc import Iterator, Sequence
from dataclasses import replace

from runner.engines.runs import Attempt, Lost, Row, Run, failure
from runner.plan.frozen.cases import Case, size_of
from runner.terminal.phrases import counted

RUN_OVERHEAD = 2e-4  # seconds
MAX_FAILURES = 10  # so many failures, in every case and without one success, end a sweep
MAX_FAILURES_UNTRIED = 200  # even if some cases are yet to be tried


class Backlog:
    """Hands out runs from each case in turn, so that a broken case shows early.

    A sweep that is cut short has then covered its cases evenly. Runs with islands queue apart,
    since only some workers take them.
    """

    def __init__(self, cases: Sequence[Case], retries: int, any_ok: bool = False) -> None:
        self.unfinished = size_of(cases)
        self.builtin = all(case.builtin for case in cases)
        self._retries = retries
        self._turns: dict[bool, deque[tuple[Case, Sequence[int], int]]] = {
            islands: deque(
                (replace(case, seeds=()), case.seeds, 0)
                for case in _diagonally(cases)
                if case.algorithm.islands == islands
            )
            for islands in (False, True)
        }
        self._alone: dict[bool, deque[Run]] = {False: deque(), True: deque()}
        self._losses: Counter[str] = Counter()
        self._rates: dict[tuple[str, str], float] = {}  # seconds for each evaluation of budget
        self._any_ok, self._failures = any_ok, 0
        self._never_failed = {case.id for case in cases}

    @property
    def hopeless(self) -> bool:
        """Whether so many runs have failed, and none succeeded, that the sweep should end."""
        enough = MAX_FAILURES_UNTRIED if self._never_failed else MAX_FAILURES
        return not self._any_ok and self._failures >= enough

    def take(self, seconds: float = 0, most: int = 1, islands: bool = True) -> list[Run]:
        """Return a batch that should take about `seconds`. It is empty only if no run waits."""
        for kind in (True, False) if islands else (False,):
            if self._alone[kind]:
                return [self._alone[kind].popleft()]
            if self._turns[kind]:
                return self._batch(self._turns[kind], seconds, most)
        return []

    def complete(
        self, batch: Sequence[Run], results: Sequence[Attempt]
    ) -> Iterator[tuple[Run, Row]]:
        """Yield the rows to store. Runs that were lost or not reached go back in the queue."""
        for run in batch[len(results) :]:
            self._alone[run.case.algorithm.islands].append(run)
        for run, result in zip(batch, results, strict=False):
            if isinstance(result, Lost):
                self._losses[run.id] += 1
                if (tries := self._losses[run.id]) <= self._retries:
                    self._alone[run.case.algorithm.islands].append(run)
                    continue
                result = failure(run, f"{result} (tried {counted(tries, 'time')})")
            self._count(run.case, result)
            yield run, result

    def _batch(
        self, turns: deque[tuple[Case, Sequence[int], int]], seconds: float, most: int
    ) -> list[Run]:
        batch: list[Run] = []
        while turns and len(batch) < most:
            case, seeds, first = turns[0]
            rate = self._rates.get(_kind(case))
            cost = seconds + RUN_OVERHEAD if rate is None else rate * case.budget + RUN_OVERHEAD
            if batch and cost > seconds:
                break
            count = max(1, min(int(seconds / cost), most - len(batch)))
            batch += [Run(case, seed) for seed in seeds[first : first + count]]
            turns.popleft()
            if first + count < len(seeds):
                turns.append((case, seeds, first + count))
                break
            seconds -= cost * (len(seeds) - first)
        return batch

    def _count(self, case: Case, row: Row) -> None:
        self.unfinished -= 1
        if row["status"] != "failed":
            self._any_ok = True
            rate = row["seconds"] / case.budget
            self._rates[_kind(case)] = max(rate, 0.8 * self._rates.get(_kind(case), 0))
        else:
            self._failures += 1
            self._never_failed.discard(case.id)


def _kind(case: Case) -> tuple[str, str]:
    return case.algorithm.name, case.problem.name


def _diagonally(cases: Sequence[Case]) -> list[Case]:
    """Order cases so that every problem comes once before any repeats, to spread the compiling."""
    seen: Counter[str] = Counter()
    problems = {name: i for i, name in enumerate(dict.fromkeys(c.problem.name for c in cases))}
    sizes = Counter(case.problem.name for case in cases)

    def round_of(case: Case) -> int:
        name = case.problem.name
        seen[name] += 1
        return (seen[name] - 1 - problems[name]) % sizes[name]

    return sorted(cases, key=round_of)
