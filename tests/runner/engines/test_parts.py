"""The backlog, the CPU count and the delivery of updates, each by itself."""

import os
from collections import Counter
from types import SimpleNamespace

import pytest
import ray
from hypothesis import given
from hypothesis import strategies as st

from harness import lines, write
from runner.engines.backlog import Backlog
from runner.engines.outbox import Update
from runner.engines.ray.cpus import allotted
from runner.engines.ray.inbox import ActorOutbox, Inbox
from runner.engines.recording.evaluation_writer import EvaluationWriter
from runner.engines.runs import Lost
from runner.plan import make_plan
from runner.store import Store


@pytest.fixture(scope="module")
def cases():
    return make_plan(["algorithm=de,vega_islands", "problem=g06,spring,g08", "runs=5"]).cases


@given(st.randoms(use_true_random=False), st.floats(0, 1))
def test_whatever_befalls_its_batches_every_run_comes_out_once(cases, random, seconds):
    backlog, finished = Backlog(cases, retries=2), Counter()
    while batch := backlog.take(seconds, random.randint(1, 9), islands=True):
        ok = {"status": "ok", "seconds": 0.01}
        results = [random.choice([ok, ok, Lost("gone")]) for _ in batch]
        reached = random.randint(len(batch) == 1, len(batch))
        finished.update(run.id for run, _ in backlog.complete(batch, results[:reached]))
    assert finished == Counter(case.run_id(seed) for case in cases for seed in case.seeds)
    assert backlog.unfinished == 0


def test_batches_are_sized_by_measured_cost():
    backlog = Backlog(make_plan(["algorithm=de", "problem=g06", "runs=99"]).cases, retries=0)
    first = backlog.take(0.4, 99)
    assert len(first) == 1
    list(backlog.complete(first, [{"status": "ok", "seconds": 0.039}]))
    assert len(backlog.take(0.4, 99)) == 10


@pytest.mark.parametrize(
    ("files", "slurm", "expected"),
    [
        ({}, None, 8),
        ({}, "3", 3),
        ({"cpu.max": "max 100000"}, None, 8),
        ({"cpu.max": "250000 100000"}, "4", 2),
        ({"job/cpu.max": "400000 100000", "job/step/cpu.max": "max 100000"}, None, 4),
        ({"cpu/cpu.cfs_quota_us": "50000", "cpu/cpu.cfs_period_us": "100000"}, None, 1),
        ({"cpu/cpu.cfs_quota_us": "-1", "cpu/cpu.cfs_period_us": "100000"}, None, 8),
    ],
)
def test_the_cpus_really_allotted(tmp_path, monkeypatch, files, slurm, expected):
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(8), raising=False)
    monkeypatch.delenv("SLURM_CPUS_ON_NODE", raising=False)
    monkeypatch.setenv("SLURM_CPUS_PER_TASK", slurm or "")
    write(tmp_path / "proc/self/cgroup", "0::/job/step\n")
    for name, text in files.items():
        write(tmp_path / "sys/fs/cgroup" / name, text)
    assert allotted(tmp_path) == expected


@given(st.randoms(use_true_random=False))
def test_updates_in_any_order_and_any_number_of_times_are_each_written_once(
    tmp_path_factory, random
):
    updates = [Update(s, n, printed=[(s, str(n))]) for s in "ab" for n in range(3)]
    updates.append(Update("c", 1, printed=[("c", "1")]))  # its first is lost
    post = [*updates, *random.choices(updates, k=6)]
    random.shuffle(post)
    writer = EvaluationWriter(Store(folder := tmp_path_factory.mktemp("store")))
    cut = random.randrange(len(post))
    writer.write(post[:cut])
    writer.write(post[cut:])
    (log,) = (folder / "logs").iterdir()
    assert sorted(lines(log)) == ["[a] 0", "[a] 1", "[a] 2", "[b] 0", "[b] 1", "[b] 2", "[c] 1"]
    assert writer.received == {"a": 3, "b": 3}


def test_an_actor_keeps_each_update_until_the_driver_has_it(monkeypatch):
    """Ray is replaced by direct calls."""
    monkeypatch.setattr(ray, "wait", lambda calls, timeout: (calls, []))
    monkeypatch.setattr(ray, "get", lambda answer: answer)
    inbox = Inbox()
    outbox = ActorOutbox(SimpleNamespace(put=SimpleNamespace(remote=inbox.put)))

    def evaluate(number):
        outbox.add(evaluations=[{"number": number}], urgent=True)

    outbox.send([Update("island", 0, [{"number": -1}])])
    evaluate(0)
    evaluate(1)
    own = inbox.take(Counter())[-1].sender
    inbox.take(Counter({own: 1}))
    evaluate(2)
    evaluate(3)
    outbox.add(evaluations=[{"number": 4}])
    kept = [row["number"] for update in outbox.hand_over() for row in update.evaluations]
    assert sorted(kept) == [-1, 1, 2, 3, 4] and outbox.hand_over() == []
