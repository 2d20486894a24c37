import re
from fnmatch import fnmatchcase

import pandas as pd
import pytest

import algorithms.mdde
from runner.cli.reproduce import conclude, main
from runner.errors import UsageError
from runner.execution import execute
from runner.report.rendering import canvas
from runner.reproduce import expected, planning, published
from runner.reproduce.planning import plan_for

BEAM = ("mdde", "algorithm=mdde", "problem=welded_beam")


@pytest.fixture
def reproduce(tmp_path, monkeypatch):
    """Runs the command, and returns its exit status and verdicts. Drawing is slow, so it is off."""

    def run(*words, draw=False):
        if not draw:
            monkeypatch.setattr(canvas, "save", lambda figure, folder: b"")
        status = main([*words, "engine=serial", f"output={tmp_path}"])
        path = tmp_path / "report" / "verdicts.csv"
        return status, pd.read_csv(path, dtype=str, keep_default_na=False)

    return run


def cell(verdicts, *place):
    return verdicts.set_index(["table", "row", "column"]).loc[place]


def test_a_sound_algorithm_matches_its_paper(reproduce, tmp_path, capsys):
    status, verdicts = reproduce(*BEAM)
    assert status == 0
    assert ",".join(verdicts) == "paper,table,row,column,published,ours,verdict,note"
    mean = cell(verdicts, "1a", "mean", "MDDE")
    assert (mean["published"], mean["verdict"]) == ("1.724853", "matches")
    runs = pd.read_parquet(tmp_path / "runs")
    runs = runs[runs["params"].str.contains('"offspring": 5')]
    assert float(mean["ours"]) == pytest.approx(runs["objective"].mean(), rel=1e-14)
    printed = capsys.readouterr().out
    assert "MDDE, Table 1a" in printed
    designs = (verdicts["row"] == "f of the printed design").sum()
    assert f"Of {len(verdicts) - designs} published results of optimisers" in printed
    assert designs and f"Of {designs} printed designs" in printed
    assert "\x1b" not in printed


def test_no_table_of_an_earlier_report_stays_behind(reproduce, tmp_path):
    tables = []
    for problem in ("welded_beam", "spring"):
        reproduce("mdde", "algorithm=mdde", f"problem={problem}", "runs=2")
        tables.append({file.name for file in (tmp_path / "report" / "tables").iterdir()})
    assert tables[0] - tables[1]


@pytest.mark.parametrize("runs", [30, 3])
def test_a_broken_algorithm_is_caught(reproduce, monkeypatch, capsys, runs):
    sound = algorithms.mdde.rand1bin
    monkeypatch.setattr(algorithms.mdde, "rand1bin", lambda rng, x, F, CR: sound(rng, x, F, 1 - CR))
    status, verdicts = reproduce(*BEAM, f"runs={runs}")
    assert (status, cell(verdicts, "1a", "mean", "MDDE")["verdict"]) == (1, "worse")
    assert "regressed: mdde table 1a, mean, MDDE" in capsys.readouterr().err


def test_a_bad_setting_is_caught_where_the_papers_figure_is_no_guide(reproduce, capsys):
    words = ("mdde", "algorithm=mdde", "problem=pressure_vessel", "runs=5", "algorithm.Sr=1")
    status, verdicts = reproduce(*words)
    assert (status, cell(verdicts, "1b", "mean", "MDDE")["verdict"]) == (1, "not comparable")
    assert "regressed: mdde table 1b, mean, MDDE" in capsys.readouterr().err


def test_few_runs_are_judged_only_where_that_is_fair(reproduce):
    status, verdicts = reproduce(*BEAM, "runs=3", "budget=24000")
    assert status == 0
    assert cell(verdicts, "1a", "mean", "MDDE")["verdict"] == "matches"
    assert "number of runs" in cell(verdicts, "1a", "best", "MDDE")["note"]


def test_every_paper_at_a_small_budget(reproduce, tmp_path):
    status, verdicts = reproduce("runs=2", "budget=100")
    assert status == 0
    assert set(verdicts["paper"]) == set(planning.DEFAULT)
    assert not {"better", "worse"} & set(verdicts["verdict"])

    cells = [(paper, tuple(place)) for paper, *place in verdicts.iloc[:, :4].to_numpy().tolist()]
    committed = [key for key in expected.read() if key[0] in planning.DEFAULT]
    assert sorted(cells) == sorted(committed)
    for paper in planning.DEFAULT:
        names = ["/".join(place) for own, place in cells if own == paper]
        for cause in published.load("causes").get(paper, []):
            for pattern in (p for key in cause.keys() - {"text"} for p in cause[key]):
                assert any(fnmatchcase(name, pattern) for name in names), pattern

    tables = {path.stem for path in (tmp_path / "report" / "tables").glob("*.tex")}
    numbers = {"mdde": "1a 1b 1c 1d 2 3 4 5 6", "vega": "4 5 6 7 8 9"}
    numbers |= {"atmde": "1 2 4 4b 5 6 7", "arde": "1 2 3 4 5 6 7"}
    assert tables > {f"{paper}-{n}" for paper, listed in numbers.items() for n in listed.split()}
    assert "Table 3 cannot be rebuilt" in (tmp_path / "report" / "index.html").read_text("utf-8")


def test_ardes_figures_and_counts(reproduce, tmp_path):
    _, verdicts = reproduce("arde", "problem=schwefel", draw=True)
    runs = pd.read_parquet(tmp_path / "runs").query("algorithm == 'de' and target > 0")
    counts = runs["evaluations"][runs["objective"] <= 2.55e-5 + 1e-10]
    assert float(cell(verdicts, "1", "evaluations", "DE")["ours"]) == pytest.approx(counts.mean())
    assert cell(verdicts, "1", "successful runs", "DE")["ours"] == f"{len(counts)}/10"
    page = (tmp_path / "report" / "index.html").read_text("utf-8")
    assert "Figure 7" in page
    assert "Figure 8" in page
    assert not re.search(r'(src|href)="(?!data:|#)', page)


def test_cec2006(reproduce, tmp_path):
    _, verdicts = reproduce(
        "cec2006",
        "algorithm=hybrid,epsilon_de,multistart_slsqp",
        "problem=g06,g24",
        "runs=3",
        draw=True,
    )
    runs = pd.read_parquet(tmp_path / "runs").query("algorithm == 'hybrid' and problem == 'g06'")
    found = cell(verdicts, "hybrid", "g06", "success performance")
    assert (found["published"], found["verdict"]) == ("5202", "better")
    assert float(found["ours"]) == pytest.approx(runs["evaluations"].mean())
    tables = tmp_path / "report" / "tables"
    assert pd.read_csv(tables / "cec2006-performance.csv").shape == (2, 1 + 3 + 10)
    errors = pd.read_csv(tables / "cec2006-hybrid-errors.csv").query("problem == 'g06'")
    assert errors["worst"].iloc[-1] == pytest.approx((runs["objective"] - runs["best_known"]).max())
    page = (tmp_path / "report" / "report.md").read_text("utf-8")
    assert "Takahama and Sakai" in page and "Plain multistart_slsqp gains" in page


@pytest.mark.parametrize(
    "words",
    [
        ("atmde", "algorithm=atmde1", "problem=g06"),
        ("mdde", "algorithm=ga_death", "problem=speed_reducer"),
        ("arde", "algorithm=de", "problem=spring"),
        ("arde", "problem=schwefel", "problem.n=3", "target=null"),
        ("vega", "problem=circuit", "algorithm.crossover=0.5"),
        ("cec2006", "algorithm=epsilon_de", "problem=g20"),
    ],
)
def test_any_part_of_a_paper_has_a_report(reproduce, words):
    status, verdicts = reproduce(*words, "runs=1", "budget=1")
    assert status == 0
    assert set(verdicts["verdict"]) <= {"matches", "not comparable"}


def test_missing_runs_fail_the_reproduction(tmp_path, capsys):
    words = [*BEAM, "engine=serial", f"output={tmp_path}"]
    execute(plan_for([*words, "runs=2"]))
    assert conclude(plan_for([*words, "runs=3"])) == 1
    assert "Failed or missing: 3 of 9 runs" in capsys.readouterr().out


def test_accept_records_what_then_passes(reproduce, tmp_path, monkeypatch):
    monkeypatch.setattr(expected, "FILE", tmp_path / "expected.csv")
    monkeypatch.setitem(planning.PAPERS, "arde", 2)
    expected.FILE.write_text("header\n")
    status, verdicts = reproduce("arde", "problem=schwefel", "--accept")
    assert status == 0
    assert len(expected.read()) == len(verdicts)
    assert set(pd.read_parquet(tmp_path / "runs")["seed"]) == set(range(20))


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["mdee"], "Did you mean 'mdde'"),
        (["--fast"], "no option --fast"),
        (["experiment=mdde"], "papers by name"),
        (["mdde", "algorithm.CR=0.1,0.9"], "room for one"),
        (["mdde", "problem=g06"], "no grid of mdde"),
        (["mdde", "runs=3", "--accept"], "leave out runs"),
    ],
)
def test_bad_usage_is_refused_before_any_run(tmp_path, words, message):
    with pytest.raises(UsageError, match=message):
        main([*words, "engine=serial", f"output={tmp_path / 'store'}"])
    assert not (tmp_path / "store").exists()


def test_help_names_every_paper(capsys):
    assert main(["--help"]) == 0
    assert set(planning.PAPERS) < set(capsys.readouterr().out.split())
