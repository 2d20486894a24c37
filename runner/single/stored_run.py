"""The place in a store of a run that `minimize` or an `Optimizer` makes in this process."""

from collections.abc import Collection
from dataclasses import replace
from pathlib import Path

from problems import Problem
from runner.engines.local_store import LocalStore
from runner.engines.runs import Run, Solved
from runner.plan import stale
from runner.plan.cases.planner import plan_of
from runner.plan.frozen.cases import Settings
from runner.plan.starts.pins import pin
from runner.single.messages import warn_caller
from runner.store import declarations
from runner.store.declared import Declared, storable
from runner.store.history import journals_notice
from runner.store.reader import case_of
from runner.terminal.console import say
from runner.terminal.phrases import counted, listing


class StoredRun:
    """Opens a store and notes a run in it, as a sweep notes its plan.

    `retry` is as for `EvaluationWriter`.
    """

    def __init__(
        self, run: Run, problem: Problem, folder: Path, parallel: int, retry: bool | None
    ) -> None:
        self.local = LocalStore(folder, retry, warn_caller)
        self.store, self.run, self._problem = self.local.store, run, problem
        self._plan = plan_of([run.case], Settings(self.store.folder, parallel=parallel), here=True)
        pin([run.case], self.store.folder)
        self.store.add_sources(stale.source_rows(self._plan))
        if not self.store.has(run.id) and (why := stale.notice(self.store, self._plan, [run.case])):
            say(why)
        self.local.check_kernel(run)

    def resume_from_earlier_release(self, finished_too: bool) -> None:
        """Let a noisy run replay the draws that it made under the id of an earlier release.

        Any other run finds its evaluations by their model, which no release changes.
        """
        case, evaluations = self.run.case, self.store.evaluations
        model, seed = case.problem.model, self.run.stored_seed
        if not (case.problem.noisy and evaluations.counts[model, seed]):
            return
        declared = declarations([self.store.folder])
        texts = zip(declared["case"], declared["declaration"], strict=True)
        old = {one for one, text in texts if not Declared.from_json(text).current_ids}
        algorithm = storable(case.algorithm.name)
        for row in reversed(evaluations.of(model, seed)):
            same = case_of(row["run_id"]) in old and row["algorithm"] == algorithm
            if same and (finished_too or not self.store.has(row["run_id"])):
                self.run = self.run._replace(former_id=row["run_id"])
                return

    def repeat_if_noisy(self) -> None:
        """Make a noisy run that is stored whole into one more run, with new draws."""
        case, repeat = self.run.case, 1
        while case.problem.noisy and self.store.has(self.run.id):
            repeat += 1
            problem = replace(case.problem, params=case.problem.params | {"repeat": repeat})
            self.run = Run(replace(case, problem=problem), self.run.seed)

    def warn_of_stored_evaluations(self, opaque: Collection[str]) -> None:
        """Warn of those that this run cannot use, and of those that it uses on trust.

        `opaque` are the classes of the function's objects whose state cannot be seen.
        """
        part, counts = self.run.case.problem, self.store.evaluations.counts
        if notice := journals_notice(self.store.folder):
            warn_caller(notice)
        if any(model == part.model for model, _ in counts):
            if opaque and not part.noisy:
                warn_caller(
                    f"stored evaluations are reused, though a change inside the function's "
                    f"{listing(sorted(opaque))} would not show. Give a version=, and change it then"
                )
        elif counts and not part.origin.builtin:
            declared = declarations([self.store.folder])
            others = set(declared["model"][declared["problem"] == part.name])
            if unused := sum(count for (model, _), count in counts.items() if model in others):
                warn_caller(
                    f"{self.store.folder} has {counted(unused, 'evaluation')} of {part.name} from "
                    "other code, values or files. They are kept, and not reused"
                )

    def add(self, solved: Solved) -> None:
        """Write the finished run's row, unless the store has it."""
        self.local.add(self.run, self._problem, solved, self._plan)
