"""Writers and a reader on one store, taking turns at every call of the file system."""

import errno
import io
import itertools
import os
import random
import shutil
import threading
import zipfile
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime, timedelta
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from harness import PATIENCE
from runner.errors import UsageError
from runner.store import Store, files, planned, reader, sources
from runner.store.evaluations import Evaluations

NOON = datetime(2020, 1, 1, 12, tzinfo=UTC)
PLAN = [{"algorithm": "de", "seeds": [0]}]
CALLS = (os, "listdir"), (pa, "OSFile"), (os, "replace"), (os, "rename"), (os, "unlink")


def run(number, status="ok"):
    return {"run_id": f"case-{number}", "status": status, "finished": NOON}


def evaluation(number):
    return {"model": "m", "seed": 0, "attempt": "a", "number": number, "finished": NOON}


def add(store, number, status="ok"):
    store.add([run(number, status)])
    store.evaluations.add([evaluation(number)])


def on_disk(folder, column):
    """As any Parquet reader sees it, so that a row which is there twice shows."""
    tables = (pq.ParquetFile(file).read([column]) for file in folder.glob("[!.]*"))
    return sorted(value for table in tables for value in table[column].to_pylist())


def no_locks(*_):
    raise OSError(errno.ENOSYS, "Function not implemented")


@pytest.fixture
def before_each_call(monkeypatch):
    """A list of functions, which are called before each of CALLS. Three files make a merge."""
    hooks = []

    def hooked(real):
        def call(*args, **options):
            if not os.path.basename(os.fsdecode(args[-1])).startswith("."):  # nobody else sees it
                for hook in hooks:
                    hook()
            return real(*args, **options)

        return call

    for module, name in CALLS:
        monkeypatch.setattr(module, name, hooked(getattr(module, name)))
    monkeypatch.setattr("fcntl.flock", no_locks)
    monkeypatch.setattr(os, "fsync", lambda _: None)
    monkeypatch.setattr(files, "SMALL_FILES", 3)
    return hooks


def zipped(text):
    with zipfile.ZipFile(content := io.BytesIO(), "w") as archive:
        archive.writestr("out", text)
    return content.getvalue()


@pytest.fixture
def cutting_in(tmp_path, before_each_call):
    """Yields a store for each call that `first` makes, in which `second` came before that call."""
    store = Store(tmp_path / "start")
    store.add_plan(PLAN)
    store.add_plan([{"algorithm": "mdde"}])
    add(store, 0)
    add(store, 1, "failed")

    def stores(first, second):
        for moment in itertools.count():
            folder = shutil.copytree(store.folder, tmp_path / str(moment))
            calls = itertools.count()
            before_each_call[:] = [
                lambda f=folder, c=calls, m=moment: next(c) == m and second(f, 3)
            ]
            first(folder, 2)
            before_each_call.clear()
            if next(calls) <= moment:
                assert moment > 5
                return
            yield folder

    return stores


def test_a_writer_of_runs_may_cut_in_before_any_call_of_another(cutting_in, tmp_path):
    def write(folder, number):
        Store(folder).add([run(1), run(number)])

    Store(tmp_path / "start").add([run(4, "failed")])  # which merges
    Store(tmp_path / "start").add([run(5, "failed")])
    (tmp_path / "start/runs/damaged").touch()
    for folder in cutting_in(write, write):
        assert on_disk(folder / "runs", "run_id") == [f"case-{n}" for n in range(6)]
        assert on_disk(folder / "runs", "status") == ["failed"] * 2 + ["ok"] * 4
        assert os.listdir(folder / "set-aside") == ["damaged"]


def test_a_writer_of_evaluations_may_cut_in_before_any_call_of_another(cutting_in):
    def write(folder, number):
        (stored := Evaluations(folder)).add([evaluation(number)])
        assert {0, 1, number} <= {row["number"] for row in stored.of("m")}
        stored.declare({"case": "case"})
        stored.keep_folder("best", zipped("x"))

    for folder in cutting_in(write, write):
        assert on_disk(folder / "evaluations", "number") == [0, 1, 2, 3]
        assert on_disk(folder / "declarations", "case") == ["case"]
        assert os.listdir(folder / "scratch") == ["best"]


def test_a_writer_may_cut_in_before_any_call_of_a_reader(cutting_in):
    def write(folder, number):
        (store := Store(folder)).add_plan(PLAN)
        add(store, number)

    def read(folder, _):
        ids = reader.read([folder], ["run_id"])["run_id"]
        assert list(ids) in (["case-0", "case-1"], ["case-0", "case-1", "case-3"])
        assert reader.evaluation_counts([folder])["m"] in (2, 3)
        assert sorted(planned([folder])["algorithm"]) == ["de", "mdde"]

    for folder in cutting_in(read, write):
        assert on_disk(folder / "plans", "algorithm") == ["de", "mdde"]


def test_shards_that_make_a_store_together_all_accept_it(tmp_path, before_each_call):
    for moment in range(4):
        folder, calls = tmp_path / str(moment), itertools.count()
        (folder / "runs").mkdir(parents=True)
        before_each_call[:] = [
            lambda f=folder, c=calls, m=moment: next(c) == m and Store(f).add([run(0)])
        ]
        Store(folder).add_sources([{"code": "c"}])
        assert Store(folder).has("case-0") and len(sources([folder])) == 1


def test_a_listing_that_a_merge_overtakes_misses_nothing(tmp_path, before_each_call, monkeypatch):
    store, listdir = Store(tmp_path), os.listdir
    store.add([run(0)])
    store.add([run(1)])

    def overtaken(folder):
        """It passed the new file's place before the merge, and the old files' places after it."""
        monkeypatch.setattr(os, "listdir", listdir)
        store.add([run(2)])
        return []

    monkeypatch.setattr(os, "listdir", overtaken)
    assert len(files.listing(tmp_path / "runs")) == 1


def test_a_file_that_is_listed_but_never_there_is_an_error(tmp_path, monkeypatch):
    monkeypatch.setattr("runner.store.folders.PAUSES", (0, 0))
    Store(tmp_path).add([run(0)])
    (tmp_path / "runs/link.parquet").symlink_to("nowhere")
    for opening in (Store, lambda folder: reader.read([folder])):
        with pytest.raises(UsageError, match=r"link\.parquet is listed, but is not there"):
            opening(tmp_path)


class Turns:
    """Runs functions in threads, one at a time. The seed decides who goes on at each `switch`."""

    def __init__(self, rng):
        self._rng, self._gates, self.own = rng, [], threading.local()

    def run(self, functions):
        self._gates = [threading.Semaphore(0) for _ in functions]
        with ThreadPoolExecutor(len(functions)) as pool:
            jobs = list(map(pool.submit, itertools.repeat(self._work), functions, self._gates))
            self._gates[0].release()
        for job in jobs:
            job.result()

    def switch(self):
        if self._rng.random() < 0.4:
            self._rng.choice(self._gates).release()
            assert self.own.gate.acquire(timeout=PATIENCE)

    def _work(self, function, gate):
        self.own.gate = gate
        gate.acquire()
        try:
            function()
        finally:
            self._gates.remove(gate)
            if self._gates:
                self._rng.choice(self._gates).release()


@pytest.mark.parametrize("seed", range(int(os.environ.get("STORE_SEEDS", 4))))
def test_no_order_of_calls_loses_a_row_or_counts_it_twice(
    tmp_path, before_each_call, monkeypatch, seed
):
    """The writers' clocks are hours apart. With odd seeds they even merge at the same time."""
    rng, ticks = random.Random(seed), itertools.count()
    turns, statuses, numbers = Turns(rng), {}, set()

    class Clock(datetime):
        @staticmethod
        def now(_):
            return NOON + timedelta(hours=turns.own.hours, seconds=next(ticks))

    def write():
        turns.own.hours = rng.randrange(-9, 9)
        store, evaluations = Store(tmp_path), Evaluations(tmp_path)
        store.add_plan(PLAN)
        for _ in range(6):
            row = run(rng.randrange(8), rng.choice(["failed", "ok"]))
            store.add([row])
            statuses[row["run_id"]] = max(row["status"], statuses.get(row["run_id"], ""))
            evaluations.add([evaluation(number := next(ticks))])
            numbers.add(number)

    def read():
        for _ in range(6):
            runs, made = statuses.copy(), numbers.copy()
            found = reader.read([tmp_path], ["run_id", "status"]).set_index("run_id")["status"]
            assert found.index.is_unique and all(found[run] >= runs[run] for run in runs)
            counted = Counter(row["number"] for row in reader.evaluations([tmp_path]))
            assert made <= counted.keys() and set(counted.values()) <= {1}
            assert len(made) <= reader.evaluation_counts([tmp_path])["m"] <= len(numbers) + 3
            assert len(planned([tmp_path])) <= 1

    Store(tmp_path)
    monkeypatch.setattr(files, "datetime", Clock)
    monkeypatch.setattr(files, "SMALL_ROWS", 6)
    if seed % 2:
        monkeypatch.setattr("fcntl.flock", lambda *_: None)
        monkeypatch.setattr(Path, "touch", lambda *_, **__: None)
    before_each_call.append(turns.switch)
    turns.run([write, write, write, read])
    before_each_call.clear()

    assert on_disk(tmp_path / "runs", "run_id") == sorted(statuses)
    assert on_disk(tmp_path / "runs", "status") == sorted(statuses.values())
    assert on_disk(tmp_path / "plans", "algorithm") == ["de"]
    stored = Store(tmp_path).evaluations
    assert [row["number"] for row in stored.of("m")] == sorted(numbers)
    assert stored.counts["m", 0] == reader.evaluation_counts([tmp_path])["m"] == 18
    assert seed % 2 or on_disk(tmp_path / "evaluations", "number") == sorted(numbers)
