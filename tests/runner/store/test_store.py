"""The store on disk: damage, strangers, other formats, and one row a run."""

import json
import shutil
import tempfile
from datetime import UTC, datetime
from pathlib import Path

import pandas as pd
import pyarrow.parquet as pq
import pytest
from hypothesis import given
from hypothesis import strategies as st

import runner
from harness import assert_same_runs, stored
from runner.store import Store, planned

FORMAT_1 = Path(__file__).parent / "format-1"
GRID = ["-m", "algorithm=de", "problem=g06", "budget=99", "engine=serial"]


def snapshot(folder):
    return {file: file.read_bytes() for file in Path(folder).rglob("*") if file.is_file()}


def row(run, status):
    return {"run_id": f"case-{run}", "status": status, "finished": datetime.now(UTC)}


def test_a_store_of_format_1_opens_whole_and_takes_more_runs(feasibly):
    """Never write this fixture again: it stands for what users have stored."""
    shutil.copytree(FORMAT_1, "old")
    runs = runner.load("old", traces=True)
    assert list(runs.status) == ["failed"] + ["ok"] * 8
    assert "ZeroDivisionError" in runs.error[0] and len(planned(["old"])) == 5
    for run in runs.query("problem == 'g06'").itertuples():
        assert run.objective == pytest.approx((run.x[0] - 10) ** 3 + (run.x[1] - 20) ** 3)
        assert run.trace_objective[-1] == run.objective and run.evaluations == 1500
        assert json.loads(run.params)["population"] and json.loads(run.provenance)["versions"]
    assert runs.improving.isna().all() and all(
        t.tolist() == [1e-4] * len(h) for t, h in zip(runs.tolerance[1:], runs.h[1:], strict=True)
    )
    old_files = snapshot("old/runs")
    feasibly(*GRID, "runs=2", "output=old")
    assert set(runs.run_id) < set(runner.load("old").run_id)
    assert old_files.items() < snapshot("old/runs").items()
    assert json.loads(Path("old/store.json").read_text()) == {"format": 2}


def test_files_of_format_1_survive_a_merge(feasibly, monkeypatch):
    shutil.copytree(FORMAT_1, "old")
    before = runner.load("old", traces=True)
    monkeypatch.setattr("runner.store.files.SMALL_FILES", 2)
    feasibly(*GRID, "runs=2", "output=old")
    after = runner.load("old", traces=True)
    assert len(list(Path("old/runs").iterdir())) == 1
    pd.testing.assert_frame_equal(
        after[after.run_id.isin(before.run_id)].reset_index(drop=True), before, check_dtype=False
    )


@pytest.mark.parametrize("damage", ["truncated", "empty", "flipped", "text", "parquet"])
def test_a_damaged_or_foreign_file_is_named_set_aside_and_its_runs_redone(feasibly, damage):
    feasibly(*GRID, "runs=2", "output=a")
    (file,) = Path("a/runs").iterdir()
    feasibly(*GRID, "runs=5", "output=a")
    whole = file.read_bytes()
    file.write_bytes(
        {
            "truncated": whole[: len(whole) // 2],
            "empty": b"",
            "flipped": whole[:45] + bytes(b ^ 1 for b in whole[45:60]) + whole[60:],
            "text": b"notes",
            "parquet": pd.DataFrame({"run_id": ["theirs"]}).to_parquet(),
        }[damage]
    )
    content = file.read_bytes()
    assert len(runner.load("a")) == 3 and file.exists()

    err = feasibly(*GRID, "runs=5", "output=a").err
    assert file.name in err and "Running 2 runs" in err
    assert Path("a/set-aside", file.name).read_bytes() == content
    feasibly(*GRID, "runs=5", "output=b")
    assert_same_runs("a", "b")


@pytest.mark.parametrize("where", ["marker", "file"])
def test_a_newer_format_is_refused_and_left_untouched(feasibly, where):
    feasibly(*GRID, "runs=2", "output=a")
    (file,) = Path("a/runs").iterdir()
    if where == "marker":
        Path("a/store.json").write_text('{"format": 99}')
    else:
        pq.write_table(pq.read_table(file).replace_schema_metadata({"feasibly.format": "99"}), file)
    before = snapshot("a")
    assert "Upgrade feasibly" in feasibly(*GRID, "output=a", status=2).err
    assert "Upgrade feasibly" in feasibly("report", "a", status=2).err
    assert snapshot("a") == before


def test_a_folder_that_cannot_be_written_is_refused_before_any_run(feasibly):
    Path("file").touch()
    err = feasibly(*GRID, "output=file/store", status=2).err
    assert "cannot write to" in err and "Running" not in err


def test_someone_else_s_runs_folder_is_left_alone(feasibly):
    Path("runs").mkdir()
    Path("runs/notes.txt").touch()
    assert "none is feasibly's" in feasibly(*GRID, "output=.", status=2).err
    assert list(snapshot(".")) == [Path("runs/notes.txt")]


@given(st.lists(st.tuples(st.booleans(), st.integers(0, 3), st.sampled_from(["ok", "failed"]))))
def test_two_writers_leave_one_row_a_run_and_never_lose_a_success(additions):
    with tempfile.TemporaryDirectory() as folder:
        writers = Store(Path(folder)), Store(Path(folder))
        expected = {}
        for writer, run, status in [(0, 9, "ok"), *additions[:8]]:
            writers[writer].add([row(run, status)])
            expected[f"case-{run}"] = max(status, expected.get(f"case-{run}", ""))
        runs = stored(folder)
        assert list(zip(runs.run_id, runs.status, strict=True)) == sorted(expected.items())


def test_many_small_flushes_leave_few_files(tmp_path):
    store = Store(tmp_path)
    for run in range(100):
        store.add([row(run, "ok")])
    assert len(stored(tmp_path)) == 100 and len(list((tmp_path / "runs").iterdir())) <= 16


def test_shards_in_separate_stores_load_as_the_whole(feasibly):
    for i in (1, 2, 3):
        feasibly(*GRID, "runs=7", f"shard={i}/3", f"output=part{i}")
    feasibly(*GRID, "runs=7", "output=whole")
    together = runner.load("part1", "part2", "part3")
    assert list(together.objective) == list(runner.load("whole").objective)
    assert sorted(len(stored(f"part{i}")) for i in (1, 2, 3)) == [2, 2, 3]
