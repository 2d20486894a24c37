import subprocess
import sys

import pandas as pd
import pytest

import runner
from runner.cli.report import main
from runner.errors import UsageError
from runner.report.rendering import canvas


@pytest.fixture
def report(monkeypatch):
    """Runs the command without the figures, which are slow and have tests of their own."""
    monkeypatch.setattr(canvas, "save", lambda figure, folder: b"")

    def run(first, *rest):
        assert main([str(first), *map(str, rest)]) == 0
        return pd.read_csv(first / "report/tables/results.csv").set_index(["problem", "algorithm"])

    return run


@pytest.fixture
def two(runs, store):
    levels = {"de": 2.0, "new": 1.001}
    rows = [r for a in levels for p in "pq" for r in runs(a, p, [levels[a]] * 9, best_known=1.0)]
    return store(rows)


def test_a_real_sweep_agrees_with_pandas(tmp_path, capsys):
    overrides = "algorithm=de,mdde", "problem=g06", "runs=5", "budget=4000", "engine=serial"
    runner.sweep(*overrides, f"output={tmp_path}")
    assert main([str(tmp_path)]) == 0
    ours = pd.read_csv(tmp_path / "report/tables/results.csv", index_col="algorithm")
    stored = pd.read_parquet(tmp_path / "runs").query("feasible").groupby("algorithm")["objective"]
    expected = stored.agg(["min", "median", "mean", "max", "std"]).to_numpy()
    assert ours[["best", "median", "mean", "worst", "std"]].to_numpy() == pytest.approx(expected)
    assert "the best median on g06" in capsys.readouterr().out
    figures = {path.name for path in (tmp_path / "report/figures").iterdir()}
    names = "ecdf", "convergence-g06", "boxes-g06"
    assert figures == {f"{name}.{kind}" for name in names for kind in ("pdf", "svg")}


@pytest.mark.parametrize("words", [["baseline=new"], ["--baseline", "new"], ["--baseline=new"]])
def test_each_way_to_name_the_baseline(report, two, words):
    assert report(two, *words).loc[("p", "de"), ["baseline", "outcome"]].tolist() == ["new", "loss"]


def test_filters_and_tolerance(report, two):
    results = report(two, "algorithm=n*", "--problem", "q", "tolerance=1e-2")
    assert results["success_rate"].to_dict() == {("q", "new"): 1}


def test_the_terminal_fits_80_columns_and_ends_with_the_conclusion(report, two, capsys):
    report(two)
    text = capsys.readouterr().out
    assert max(map(len, text.splitlines())) <= 80
    assert text.index("Holm") < text.index("new ranks first over 2 problems")


def test_several_stores_count_a_shared_run_once(report, runs, store):
    rows = runs("de", "p", [1.0, 2.0, 3.0, 4.0])
    stale = runs("de", "p", [0.0] * 9, code="old", day=-1)
    row = report(store(rows[:3]), store(rows[1:]), store(stale)).loc["p", "de"]
    assert (row["runs"], row["mean"]) == (4, 2.5)
    assert row["remarks"] == "9 runs of other code left out"


def test_an_unfinished_store_shows_its_gaps(report, runs, store):
    rows, waiting = runs("de", "p", [1.0, None, 3.0]), runs("new", "q", [1.0] * 3)
    folder = store(rows[:2], planned=rows + waiting)
    assert report(folder)[["runs", "failed", "missing"]].to_numpy().tolist() == [
        [1, 1, 1],
        [0, 0, 3],
    ]
    page = (folder / "report/index.html").read_text()
    assert "4 runs missing" in page
    assert "seed 1: ZeroDivisionError: by zero" in page


def test_a_store_with_only_a_plan(report, runs, store):
    folder = store([], planned=runs("de", "p", [1.0]) + runs("de", "q", [1.0]))
    assert report(folder)["missing"].tolist() == [1, 1]
    assert "No run has finished." in (folder / "report/report.md").read_text()


def test_output_elsewhere_leaves_the_store_alone(report, two, tmp_path):
    assert main([str(two), f"output={tmp_path}/a/b"]) == 0
    assert (tmp_path / "a/b/index.html").exists()
    assert not (two / "report").exists()


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("", "needs the folder of a store"),
        ("{store}/absent", "does not exist"),
        ("{store} baselin=de", "Did you mean 'baseline'"),
        ("{store} --base de", "unrecognized arguments"),
        ("{store} baseline=neww", "Did you mean 'new'"),
        ("{store} problem=p,qq", "Did you mean 'q'"),
        ("{store} tolerance=0.003", "power of ten"),
        ("{store} family=none", "invalid choice"),
        ("{store} output=", "empty"),
        ("{store} output={store}/runs/x", "belongs to the store"),
    ],
)
def test_bad_usage_is_refused_before_anything_is_written(two, words, message):
    before = sorted(two.rglob("*"))
    with pytest.raises(UsageError, match=message):
        main([word.format(store=two) for word in words.split()])
    assert sorted(two.rglob("*")) == before


def test_an_empty_store(store):
    with pytest.raises(UsageError, match="no runs"):
        main([str(store([]))])


def test_help_is_quick_and_a_report_needs_no_ray():
    code = """if True:
        import sys
        from runner.cli.report import main
        assert main(["--help"]) == 0 and "pandas" not in sys.modules
        import runner.report.building
        assert "ray" not in sys.modules"""
    assert "--baseline" in subprocess.check_output([sys.executable, "-c", code], text=True)
