from functools import cache
from types import SimpleNamespace

import pytest

from runner.cli import run, submit
from runner.plan import make_plan
from runner.submit import following, slurm

_plan = cache(lambda overrides, *more: make_plan(list(overrides), *more))


@pytest.fixture
def plans_made_once(monkeypatch):
    """Hydra's composing would be most of these tests' time."""
    monkeypatch.setattr(submit, "make_plan", lambda words: _plan(tuple(words), True))
    monkeypatch.setattr(run, "make_plans", lambda words, sweep: [_plan(tuple(words), sweep)])


@pytest.fixture
def clock(monkeypatch):
    """Pauses take no time, and move this clock on."""
    clock = SimpleNamespace(now=0.0, time=slurm.time.time, monotonic=lambda: clock.now)
    clock.sleep = lambda seconds: setattr(clock, "now", clock.now + seconds)
    for module in (following, slurm):
        monkeypatch.setattr(module, "time", clock)
    return clock
