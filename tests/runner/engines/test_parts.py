"""The backlog, the CPU count and the receiver of letters, each by itself."""

import os
from collections import Counter

import pytest
from hypothesis import given
from hypothesis import strategies as st

from harness import write
from runner.engines.backlog import Backlog
from runner.engines.ray.cpus import allotted
from runner.engines.ray.mail import Letter, Receiver
from runner.engines.recording.outbox import Message
from runner.engines.runs import Lost
from runner.plan import make_plan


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
def test_letters_in_any_order_and_any_number_of_times_give_each_message_once(random):
    letters = [Letter(s, n, [Message(f"{s}{n}", [], "")]) for s in "ab" for n in range(3)]
    passed_on = Letter("host", 0, letters[4:])
    post = [*letters[:4], passed_on, *random.choices(letters, k=6)]
    random.shuffle(post)
    receiver = Receiver()
    labels = sorted(message.label for message in receiver.new(post))
    assert labels == ["a0", "a1", "a2", "b0", "b1", "b2"]
    assert receiver.received == {"a": 3, "b": 3, "host": 1}
