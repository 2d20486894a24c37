"""One run in this process with a store behind it."""

import contextlib
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

from algorithms.core.run.outcome import Outcome
from algorithms.core.run.solving import slots_of
from problems import Problem
from problems.identity.checksums import digest
from problems.start import Start
from runner.engines.evaluating.memory import memory_for
from runner.engines.evaluating.orders import Crew
from runner.engines.evaluating.pace import Pace
from runner.engines.evaluating.record import Record, other_kernel
from runner.engines.evaluating.source import ConcurrentSource, Source
from runner.engines.provenance import provenance, with_provenance
from runner.engines.recording.keeper import Keeper
from runner.engines.recording.outbox import Message, Outbox
from runner.engines.runs import Run, success
from runner.errors import UsageError
from runner.plan import Case, Component, Plan
from runner.plan.frozen.cases import Origin
from runner.plan.starts import with_start
from runner.plan.starts.pins import pin
from runner.plan.usercode.fingerprints import fingerprint
from runner.single.arguments import Method
from runner.single.wording import warn_caller
from runner.store import Store, declarations
from runner.store.history import journals_notice
from runner.terminal.phrases import counted, listing


class Keeping:
    """A run's place in a store. `retry` is as for Keeper."""

    def __init__(self, folder: Path, run: Run, problem: Problem, retry: bool | None = None) -> None:
        self.store, self.run, self._problem = Store(folder.absolute()), run, problem
        self.store.check_writable()
        self.keeper = Keeper(self.store, retry)
        self._outbox = Outbox(self._receive)

    @contextlib.contextmanager
    def source(self, crew: Crew | None = None) -> Iterator[Source]:
        """If the store fills up, that is a warning at the end, so that the result is not lost."""
        problem, model = self._problem, self._problem.model()
        self._outbox = Outbox(self._receive, idle=crew is not None)
        memory = memory_for(problem, model, {}, self.keeper.recalled(self.run, {}))
        parts = problem, model, memory, Record(self.run, problem, model, self._outbox.post, True)
        source = ConcurrentSource(*parts, crew) if crew else Source(*parts, Pace(always=True))
        try:
            with (
                self._outbox.sending(capture=False),
                self._outbox.attributed_to(self.run),
                contextlib.closing(source),
            ):
                yield source
        finally:
            rescued = self.keeper.rescue()
            if self.keeper.error:
                warn_caller(f"{self.keeper.error}{rescued}")

    def start_from(self, given: Any) -> Start | None:
        """Make the earlier simulations that were `given` a part of the run, and of its id.

        Then warn if the run may not find its own stored evaluations again.
        """
        if given is not None:
            (case,) = with_start([self.run.case], given, self._problem, self.store.folder)
            pin([case], self.store.folder)
            self.run = self.run._replace(case=case)
        if warning := other_kernel(self.keeper.attempts(self.run)):
            warn_caller(warning)
        return self.run.case.start

    def flush(self) -> None:
        """Return only when the store has every evaluation so far."""
        self._outbox.flush()
        self.keeper.receive([])
        if self.keeper.error:
            raise self.keeper.error

    def as_a_new_run(self) -> None:
        """A noisy run that is stored whole is not resumed: it is made again, as one more."""
        run, repeat = self.run, 1
        while self.store.has(self.run.id):
            repeat += 1
            problem = replace(run.case.problem, params={"repeat": repeat})
            self.run = run._replace(case=replace(run.case, problem=problem))

    def notices(self, versioned: bool) -> list[str]:
        """Of what the store holds that this run cannot use, or uses on trust."""
        part, counts = self.run.case.problem, self.store.evaluations.counts
        found = [journals_notice(self.store.folder)]
        if any(model == part.model for model, _ in counts):
            opaque = () if versioned else fingerprint(self._problem.model().identity).opaque
            if opaque and not part.noisy:
                found.append(
                    f"stored evaluations are reused, though a change inside the function's "
                    f"{listing(sorted(opaque))} would not show. Give a version=, and change it then"
                )
        elif counts:
            declared = declarations([self.store.folder])
            others = set(declared["model"][declared["problem"] == part.name])
            if stale := sum(count for (model, _), count in counts.items() if model in others):
                found.append(
                    f"{self.store.folder} has {counted(stale, 'evaluation')} of {part.name} from "
                    "other code, values or files. They are kept, and not reused"
                )
        return list(filter(None, found))

    def add(self, outcome: Outcome, seconds: float, parallel: int = 1) -> None:
        plan = Plan((self.run.case,), self.store.folder, "serial", parallel=parallel)
        row = success(self.run, self._problem, outcome, seconds)
        try:
            self.store.add([with_provenance(row, provenance(plan))])
        except UsageError as error:
            warn_caller(str(error))

    def _receive(self, messages: list[Message]) -> None:
        self.keeper.receive([parcel for message in messages for parcel in message.parcels])


def run_of(
    method: Method, problem: Problem, name: str, model: str, budget: int, seed: int, parallel: int
) -> Run:
    """The run of a Problem that no plan names."""
    limits = getattr(problem.function, "constraints", ())
    fields: list[Any] = [
        [vars(variable) for variable in problem.variables],
        [(limit.lower, limit.upper) for limit in limits if hasattr(limit, "lower")],
        *(
            problem.x0_points(),
            problem.tolerance,
            problem.precheck,
            problem.maximize,
            problem.noisy,
        ),
    ]
    code = digest({"model": model, "fields": fingerprint(fields).digest})
    part = Component(name, Origin(), {}, code, model=model, noisy=bool(problem.noisy))
    best = None if problem.best_known is None else problem.sign * float(problem.best_known)
    case = Case(
        method.component(), part, budget, None, best, (seed,),
        maximize=bool(problem.maximize), slots=slots_of(method.function, parallel),
    )  # fmt: skip
    return Run(case, seed)
