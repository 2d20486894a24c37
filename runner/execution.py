"""Carries out a plan: finds what the store lacks, and has an engine run that."""

import contextlib
import time
from collections.abc import Sequence
from dataclasses import replace

import pandas as pd

from runner import store
from runner.engines import serial
from runner.engines.backlog import Backlog
from runner.engines.evaluating.record import describe_reuse
from runner.engines.interrupts import Interrupts
from runner.engines.provenance import provenance
from runner.engines.ray import engine as on_ray
from runner.engines.ray import session
from runner.engines.ray.cpus import allotted
from runner.engines.recording.progress import Progress
from runner.engines.recording.run_writer import RunWriter
from runner.plan import Case, Plan, stale
from runner.plan.frozen.cases import size_of
from runner.plan.frozen.shards import distinct, share
from runner.plan.starts.pins import pin
from runner.store.history import journals_notice
from runner.terminal.console import say, warn
from runner.terminal.phrases import counted

ENGINES = {"serial": serial.work, "ray": on_ray.work}


def execute(plan: Plan) -> int:
    """Run what is missing or failed. Returns how many of the plan's runs are still not done."""
    target, missing = prepare(plan)
    size, wanted = size_of(share(plan)), size_of(missing)
    if not wanted:
        say(f"Nothing to run: {plan.output} has {'this run' if size == 1 else f'all {size:,}'}.")
        return 0
    if size > 1:
        stored = f" ({size - wanted:,} stored already)" if size > wanted else ""
        say(f"Running {counted(wanted, 'run')} into {plan.output}{stored}.")
    return carry_out(plan, missing, target, any_ok=size > wanted)


def execute_all(plans: Sequence[Plan]) -> int:
    """Run the plans of one command in turn, in one embedded Ray if several need it."""
    embedded = []
    for plan in plans if len(plans) > 1 else ():
        if missing_from(target := store.Store(plan.output.absolute()), plan):
            target.check_writable()
            if plan.engine == "ray":
                embedded.append(plan)
    with contextlib.ExitStack() as stack:
        if len(embedded) > 1 and not (session.running() or any(plan.address for plan in plans)):
            cpus = max(allotted(), *((plan.workers or 1) * plan.cpus for plan in embedded))
            stack.enter_context(session.embedded(cpus))
        return sum(map(execute, plans))


def carry_out(plan: Plan, missing: Sequence[Case], target: store.Store, any_ok: bool) -> int:
    """Run the `missing` cases on the plan's engine, and return how many runs are still not done.

    `any_ok` tells that some run of the plan has succeeded before, so the sweep is not hopeless.
    """
    began, interrupts = time.monotonic(), Interrupts()
    backlog = Backlog(missing, plan.retries, any_ok)
    with (
        interrupts.caught(),
        Progress(missing) as progress,
        RunWriter(target, progress, provenance(plan), plan.retry_failed) as writer,
    ):
        ENGINES[plan.engine](plan, backlog, writer, interrupts)

    if progress.reused:
        say(describe_reuse(progress.reused, progress.reused_failures, "retry_failed=true"))
    if backlog.unfinished:
        warn(f"stopped early, since all {progress.failed} runs so far have failed")
    elif progress.done > 1:
        counts = {"failed": progress.failed, "stopped early": progress.stopped}
        failed = "".join(f", {count:,} {how}" for how, count in counts.items() if count)
        say(f"Finished {progress.done:,} runs in {time.monotonic() - began:.1f} s{failed}.")
    return progress.failed + backlog.unfinished


def prepare(plan: Plan) -> tuple[store.Store, list[Case]]:
    """Open the plan's store, note the plan in it, and say if stored runs are to be made again."""
    target = store.Store(plan.output.absolute())
    for note in plan.notes:
        say(note)
    missing = missing_from(target, plan)
    if missing:
        target.check_writable()
        pin(plan.cases, target.folder)
        if notice := journals_notice(target.folder):
            say(notice)
        target.add_sources(stale.source_rows(plan))
        if notice := stale.notice(target, plan, missing):
            say(notice)
    target.add_plan([case.columns | {"seeds": case.seeds} for case in distinct(plan.cases)])
    return target, missing


def missing_from(target: store.Store, plan: Plan) -> list[Case]:
    """Return the plan's cases, with only the seeds that are left to run."""
    missing = []
    for case in share(plan):
        seeds = [seed for seed in case.seeds if not target.has(case.run_id(seed))]
        if seeds:
            missing.append(case if len(seeds) == len(case.seeds) else replace(case, seeds=seeds))
    return missing


def results(plan: Plan, traces: bool = False) -> pd.DataFrame:
    """Return the plan's stored runs. A run is there once for each `grid` that it is in."""
    frame = store.read([plan.output], traces=traces, cases=[case.id for case in plan.cases])
    wanted = pd.DataFrame(
        [(case.run_id(seed), case.grid) for case in plan.cases for seed in case.seeds],
        columns=["run_id", "grid"],
    )
    return wanted.merge(frame, on="run_id")[[*frame.columns, "grid"]]


def results_of_all(plans: Sequence[Plan]) -> pd.DataFrame:
    """Return the stored runs of several plans. A run that two stores have is there once."""
    first, *others = map(results, plans)
    if not others:
        return first
    return pd.concat([first, *others]).drop_duplicates(["run_id", "grid"], ignore_index=True)
