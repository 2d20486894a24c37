"""Starts or joins a Ray session, and has a pool in it work through the backlog."""

import contextlib

from runner.engines.backlog import Backlog
from runner.engines.interrupts import Interrupts
from runner.engines.ray import cluster, session
from runner.engines.ray.cpus import allotted
from runner.engines.recording.recorder import Recorder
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
        from runner.engines.ray.pool import Pool  # imports Ray, which must wait for its environment

        Pool(plan, backlog, recorder, size).work(interrupts)
