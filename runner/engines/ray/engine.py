"""Starts or joins a Ray session: for a pool that works through the backlog, or for `parallel`."""

import contextlib
from collections.abc import Iterator

from runner.engines.backlog import Backlog
from runner.engines.evaluating.executors import Executors
from runner.engines.interrupts import Interrupts
from runner.engines.ray import cluster, session
from runner.engines.ray.cpus import allotted
from runner.engines.recording.run_writer import RunWriter
from runner.plan import Plan
from runner.plan.usercode.bundle import Bundle


def work(plan: Plan, backlog: Backlog, writer: RunWriter, interrupts: Interrupts) -> None:
    size = plan.workers
    with contextlib.ExitStack() as stack:
        if not session.running() and plan.address:
            with interrupts.within():
                cluster.check(plan.address)
            stack.enter_context(session.joined(plan.address))
        elif not session.running():
            size = min(size or plan.runs_on(allotted()), backlog.unfinished)
            cpus = allotted() if plan.parallel > 1 else size * plan.cpus
            stack.enter_context(session.embedded(cpus))
        from runner.engines.ray.pool import Pool  # imports Ray, which must wait for its environment

        Pool(plan, backlog, writer, size).work(interrupts)


@contextlib.contextmanager
def ray_executors(parallel: int, bundle: Bundle) -> Iterator[Executors | None]:
    """Yield executors for runs in this process, on the program's own Ray or an embedded one."""
    if parallel == 1:
        yield None
        return
    with contextlib.ExitStack() as stack:
        if not session.running():
            stack.enter_context(session.embedded(allotted(), "leave out parallel"))
        from runner.engines.ray.executor import RayExecutors

        yield stack.enter_context(contextlib.closing(RayExecutors(parallel, bundle)))
