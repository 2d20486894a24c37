"""Turns a run's evaluations into rows for the store, and notes what its user should know."""

import sys
import uuid
from collections.abc import Iterable, Sequence
from datetime import UTC, datetime

from problems import Problem
from problems.model import Evaluation, Model
from runner.engines.evaluating.executors import PointRequest
from runner.engines.evaluating.folders import Folders
from runner.engines.outbox import Outbox
from runner.engines.runs import Row, Run
from runner.machine import blas
from runner.store.declared import Declared, Key, storable
from runner.terminal.phrases import counted, listing

URGENT = 0.05  # seconds; an evaluation that took this long is sent at once
FIRST = 200  # so are a run's first ones, however quick, if all are kept: that costs under a second
SAME_AT_END, SAME_SO_FAR = (
    3,
    10,
)  # designs with one reply that warrant a warning, at the end or early
SAME = (
    "every reply was the same, at {} designs. Does the point reach the solver, and is the output "
    "written anew each time?"
)


class AttemptRecord:
    """The record of one attempt at a run. It puts a row for each new evaluation in the outbox.

    `slow` says that every evaluation is kept, whatever its pace.

    reused, reused_failures: how many evaluations came from the store, and not from this attempt.
    """

    def __init__(
        self, run: Run, problem: Problem, model: Model, outbox: Outbox, slow: bool
    ) -> None:
        self.reused = self.reused_failures = 0
        self.folders = Folders(run.case.problem.model, problem, outbox)
        self._run, self._problem, self._model = run, problem, model
        self._outbox, self._slow = outbox, slow
        self._names = list(map(storable, problem.names))
        self._columns = {
            "model": run.case.problem.model,
            "problem": storable(run.case.problem.name),
            "algorithm": storable(run.case.algorithm.name),
            "run_id": run.id,
            "seed": run.seed,
            "attempt": f"{uuid.uuid4().hex[:12]} {blas.kernel()}".strip(),
        }
        self._count, self._declared = 0, False
        self._own: set[Key] = set()
        self._replies: set[tuple[float, ...]] = set()
        self._designs: set[Key] = set()  # counted only while every reply has been the same

    @property
    def warnings(self) -> tuple[str, ...]:
        """The warning that a simulator gave the same reply at every design, if it did."""
        if len(self._replies) == 1 and len(self._designs) >= SAME_AT_END:
            return (SAME.format(f"{len(self._designs):,}"),)
        return ()

    def made(self, requests: Sequence[PointRequest]) -> None:
        """Send the rows of new evaluations to the store."""
        made = [(request, request.evaluation) for request in requests if request.evaluation]
        for request, evaluation in made:
            self._declare(evaluation)
            if not self._problem.noisy:
                self._own.add(request.key)
            self.folders.offer(request.key, evaluation)
        rows = [self._row(request, evaluation) for request, evaluation in made]
        early = self._slow and self._count <= FIRST
        costly = any(evaluation.seconds >= URGENT for _, evaluation in made)
        self._outbox.add(evaluations=rows, urgent=early or costly)

    def used(self, requests: Sequence[PointRequest]) -> None:
        """Note evaluations that the run has been given, whether new or reused."""
        for request in requests:
            if not (evaluation := request.evaluation):
                continue
            if request.reused and request.key not in self._own:
                self._declare(evaluation)
                self.reused += 1
                self.reused_failures += bool(evaluation.error)
            if self._model.external and len(self._replies) < 2 and not evaluation.error:
                self._compare(request.key, evaluation)

    def _compare(self, key: Key, evaluation: Evaluation) -> None:
        """Note a simulator's reply, and warn early if all have been the same."""
        needed = self._model.declaration(evaluation.outputs).needed(evaluation.outputs)
        self._replies.add(tuple(needed.values()))
        if key not in self._designs:
            self._designs.add(key)
            if len(self._replies) == 1 and len(self._designs) == SAME_SO_FAR:
                print(f"warning: so far {SAME.format(SAME_SO_FAR)}", file=sys.stderr)

    def _declare(self, evaluation: Evaluation) -> None:
        """Send the problem's declaration, once an evaluation has shown which outputs it has."""
        if not self._declared and (evaluation.outputs or self._model.external):
            self._declared = True
            declared = Declared.of(self._problem, self._model, evaluation.outputs, self._slow)
            row = {name: self._columns[name] for name in ("model", "problem")}
            row |= {"case": self._run.case.id, "declaration": declared.to_json()}
            self._outbox.add(declarations=[row | {"declared": datetime.now(UTC)}])

    def _row(self, request: PointRequest, evaluation: Evaluation) -> Row:
        self._count += 1
        design = list(zip(self._names, request.key, strict=True))
        return self._columns | {
            "number": self._count,
            "x": list(zip(self._names, (request.point + 0.0).tolist(), strict=True)),
            "labels": [pair for pair in design if isinstance(pair[1], str)],
            "outputs": [(storable(name), value) for name, value in evaluation.outputs.items()],
            "units": [(storable(name), storable(unit)) for name, unit in evaluation.units.items()],
            "seconds": evaluation.seconds,
            "error": storable(evaluation.error) or None,
            "fault": str(evaluation.fault) or None,
            "finished": datetime.now(UTC),
        }


def other_kernel(attempts: Iterable[str]) -> str:
    """Return a warning if every earlier attempt that names its BLAS kernel had another one."""
    theirs = {attempt.partition(" ")[2] for attempt in attempts} - {""}
    if not theirs or (ours := blas.kernel()) in theirs:
        return ""
    return (
        f"this run's stored evaluations were made with the BLAS kernel {listing(sorted(theirs))}, "
        f"and this machine has {ours or 'another'}. The algorithm may round differently here, and "
        "so pay for new points. To avoid that, resume on the earlier kind of machine, or with its "
        "kernel in OPENBLAS_CORETYPE"
    )


def describe_reuse(count: int, failures: int, retry: str) -> str:
    """Say how many stored evaluations were reused. `retry` is the setting that redoes failures."""
    sentence = f"Reused {counted(count, 'stored evaluation')}"
    if failures:
        sentence += f", {failures:,} of them failed ones"
    return f"{sentence}: {retry} makes those again." if failures and retry else f"{sentence}."
