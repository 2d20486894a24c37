"""The Ray engine: a session, and a pool in it."""

import contextlib

from runner.engines import cluster, session
from runner.engines.backlog import Backlog
from runner.engines.cpus import allotted
from runner.engines.interrupts import Interrupts
from runner.engines.recorder import Recorder
from runner.plan import Plan


def work(plan: Plan, backlog: Backlog, recorder: Recorder, interrupts: Interrupts) -> None:
    size = plan.workers
    with contextlib.ExitStack() as stack:
        if not session.running() and plan.address:
            with interrupts.within():
                cluster.check(plan.address)
            stack.enter_context(session.joined(plan.address))
        elif not session.running():
            size = min(size or allotted(), backlog.unfinished)
            stack.enter_context(session.embedded(size))
        from runner.engines.pool import Pool  # imports Ray, which must wait for its environment

        Pool(plan, backlog, recorder, size).work(interrupts)
