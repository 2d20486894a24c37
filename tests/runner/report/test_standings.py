"""`report against=`, on made-up stores."""

import json

import pandas as pd
import pytest

import feasibly as package
from runner.report import building
from runner.report.content.document import Table
from runner.report.rendering import canvas
from runner.report.standings import entrants, protocols
from runner.store import Store

TASKS = protocols.cec2020().tasks


@pytest.fixture
def made(runs):
    """Runs by the protocol, unless `columns` say otherwise. A violation is that of one g."""

    def rows(problem, results, algorithm="mine", **columns):
        budget = {"r": TASKS.get(problem, TASKS["rc01"]).budget, "c": 600_000, "g": 500_000}
        found = runs(algorithm, problem, results, **{"budget": budget[problem[0]]} | columns)
        return [{"g": [row.get("violation", 0.0)], "h": []} | row for row in found]

    return rows


@pytest.fixture
def placed(store):
    """The page's lead, warnings and tables. A table is its rows of text, by their first cell."""

    def of(rows, against="cec2020", at=1.0, planned=()):
        page = building.standings([store(rows, planned)], against, at, None, None).page
        tables = {
            table.name: {row[table.labels - 1].text: [c.text for c in row] for row in table.cells()}
            for table in page.blocks()
            if isinstance(table, Table)
        }
        return " ".join(page.lead), " ".join(page.warnings), tables

    return of


def test_a_copy_of_the_winner_ties_with_it_and_no_score_moves(made, store, feasibly, monkeypatch):
    monkeypatch.setattr(canvas, "save", lambda figure, folder: b"")
    rows = []
    for problem, theirs in entrants.field("cec2020").results["SASS"].items():
        total = theirs.violation * TASKS[problem].constraints
        rows += made(problem, list(zip(theirs.objective.tolist(), total.tolist(), strict=True)))
    folder = store(rows)
    said = " ".join(feasibly("report", folder, "against=cec2020").out.split())
    assert "mine scores 0.0802 and ranks" in said and "0.0802 for the best entrant, SASS" in said
    assert "Unofficial" not in said and "ahead on 1 problem (rc28)" in said
    assert "mine has a result on rc28 that the official code cannot give" in said
    tables = folder / "report/cec2020/tables"
    scores = pd.read_csv(tables / "scores-mine.csv", index_col=0).drop("mine")
    assert scores["score"].to_numpy() == pytest.approx(scores["official"].to_numpy())
    assert set(scores["figures"]) == {"quoted"} and scores["tests"]["SASS"] == "0/56/0"
    medians = pd.read_csv(tables / "medians.csv", index_col=0, dtype=str)
    assert medians["quoted DEQL"]["rc28"] == "14614.14†"
    assert "5885.3327736" in (tables / "impossible.md").read_text("utf-8")


def test_each_algorithm_is_scored_alone_with_the_entrants(made, store):
    # On rc08 every entrant's figures are from 2 to 3.
    good, bad = made("rc08", [1.0] * 25), made("rc08", [3.0] * 25, "bad")
    worst = made("rc08", [1e6] * 25, "worst")
    table = package.standings(store(good + bad + worst), against="cec2020").set_index("algorithm")
    assert table["score"].to_dict() == pytest.approx({"mine": 0, "bad": 1, "worst": 1})
    assert table["rank"].tolist() == [1, 9, 9] and table["behind"].tolist() == [0, 1, 1]


def test_the_violation_is_the_organisers_mean_at_the_end_and_on_the_way(made, placed):
    # rc17 declares 3 constraints and returns 4. rc04 has 5, of which 4 are equalities.
    spring = made("rc17", [(1.0, 6.0)], g=[1, -1, 2, 3])
    trace = [(1, 0.0, 9.0), (10_000, 0.0, 2 - 3e-4), (10_001, 0.0, 1 - 2e-4)]
    limits = {"g": [0.25], "h": [-0.5, 0.25, 9e-5, 0]}
    noted = json.dumps({"unmet_equalities": [3] + [2] * 9})
    rows = spring + made("rc04", [trace], provenance=noted, **limits)
    medians = placed(rows)[2]["medians"]
    assert (medians["rc17"][1], medians["rc04"][1]) == ("v=2", "v=0.2")
    _, warnings, tables = placed(rows, at=0.1)
    assert tables["medians"]["rc04"][1] == "v=0.4" and "too high" not in warnings
    assert "may be too high" in placed(made("rc04", [trace], **limits), at=0.1)[1]


def test_the_conclusion_names_the_problems_at_the_end_and_after_a_tenth(made, placed):
    late = made("rc08", [[(1, 5.0, 0), (10_001, 2.0, 0)]] * 25)
    lead, _, tables = placed(late + made("rc10", [9.0] * 25))
    assert "credible entrant's on 1 problem (rc10), level on 1" in lead
    assert "its median is behind on 2 problems (rc08, rc10)" in lead
    assert tables["medians-mine"]["rc10"][6].endswith("−")


def test_a_gain_on_the_edge_of_the_band_is_marked(made, placed):
    def marks(h):
        lead, _, tables = placed(made("rc09", [2.5] * 3, h=[h], best_known=2.557654574))
        return "equality band on 1 problem (rc09)" in lead, tables["medians"]["rc09"][1]

    assert (marks(-9.99e-5), marks(1e-9)) == ((True, "2.5‡"), (False, "2.5"))


@pytest.mark.parametrize(
    ("columns", "why"),
    [
        ({"budget": 100_001}, "the budget is larger"),
        ({"target": 1e-8}, "a target may stop"),
        ({"problem_params": {"tolerance": 1e-3}}, "the tolerance is not 1e-4"),
        ({"tolerance": [1e-3]}, "the tolerance is not 1e-4"),
        ({"problem_params": {"x0": [1, 2]}}, "x0 was given"),
        ({"problem_params": {"start": "abc"}}, "start was given"),
        ({"problem_params": {"n": 3}}, "problem.n was changed"),
        ({"provenance": '{"estimated": true}'}, "the results are a surrogate's estimates"),
    ],
)
def test_runs_off_the_protocol_are_never_ranked(made, placed, columns, why):
    off = made("rc08", [0.0], **columns)
    with pytest.raises(package.UsageError, match=f"{why}.*reproduce cec2020"):
        placed(off)
    _, warnings, tables = placed(off + made("rc10", [9.0], problem_params={"tolerance": 1e-4}))
    assert f"1 run of mine on rc08, as {why}" in warnings and list(tables["medians"]) == ["rc10"]


def test_gaps_are_flagged_and_only_25_runs_count(made, placed):
    rows = made("rc08", [3.0] * 25 + [2.0]) + made("rc08", [2.0] * 4, code="old", day=-1)
    rows += made("rc10", [9.0, None, 9.0], budget=10_000)
    rows[-1]["status"] = "stopped"
    lead, warnings, tables = placed(rows, planned=made("rc12", [0.0] * 2))
    assert (
        "Unofficial: 2 of 57 problems; 10% of the budget; 1 of 25 runs; 1 run failed; "
        "1 run stopped early."
    ) in lead
    assert "4 runs of older code" in warnings and "2 runs missing, on rc12" in warnings
    assert tables["problem-rc08"]["mine"][2] == "3"


def test_the_sources_show_mixed_versions_and_a_problem_that_is_not_ours(made, store, capfd):
    folder = store([row for p in ("rc08", "rc10", "rc12") for row in made(p, [9.0], code=p)])
    sources = [("rc08", "algorithm", "mine.py", "1"), ("rc10", "algorithm", "mine.py", "2")]
    sources.append(("rc12", "problem", "the _target_ of rc12", "own.py:easy"))
    names = "code", "part", "name", "checksum"
    Store(folder).add_sources([dict(zip(names, row, strict=True)) for row in sources])
    assert "mixed versions" in package.standings(folder, against="cec2020")["unofficial"][0]
    assert "on rc12, as the problem is another of the same name" in capfd.readouterr().err


def test_budgets_and_settings_are_never_pooled(made, placed):
    rows = [row for p in ("rc08", "rc26") for row in made(p, [9.0], params={"F": 1})]
    for problem, budget in {"rc08": 10_000, "rc26": 20_000}.items():
        rows += made(problem, [9.0], params={"F": 1}, budget=budget)
    rows += made("rc10", [9.0], params={"F": 2})
    assert set(placed(rows)[2]["standings"]) == {"mine F=1", "mine F=1 share=0.1", "mine F=2"}


def test_cec2017_counts_the_medians_against_a_rerun_of_rdex(made, placed):
    results = {"c01": 1e-9, "c03": 259.0, "c04": 17.0, "c17": (0.0, 31.0)}
    size = {"problem_params": {"dimension": 30}}
    rows = [row for p, result in results.items() for row in made(p, [result] * 3, **size)]
    rows += made("c02", [0.0], problem_params={"dimension": 10}, budget=200_000)
    lead, warnings, tables = placed(rows, "cec2017")
    assert "ahead on 1 problem (c03), level on 2, and behind on 1 problem (c04)" in lead
    assert "problem.dimension is 10, not 30" in warnings
    assert tables["problem-c01"]["RDEx"][0] == "rerun"


def test_cec2006_ranks_by_success_performance(made, placed):
    def success(evaluations):
        return [(1, 9.0, 0), (evaluations, 5e-5, 0)]

    results = [success(100), success(300), 1.0, (0.0, 2.0)]
    rows = made("g01", results, best_known=0.0, target=1e-4) + made("g20", [(1.0, 1.0)])
    rows += made("g02", [success(5)], best_known=0.0, target=0.1)
    lead, warnings, tables = placed(rows, "cec2006")
    assert "mine ranks 1 of 11" in lead and "the target is above 1e-4" in warnings
    assert tables["standings"]["mine"][1:5] == ["1", "1.00", "75.0%", "50.0%"]
    assert tables["performance"]["g01"][1:3] == ["400", "59,308"]
    with pytest.raises(package.UsageError, match="no entrant of CEC 2006 solved g20"):
        placed(made("g20", [(1.0, 1.0)]), "cec2006")


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["against=cec2002"], "unknown competition 'cec2002'"),
        (["against=cec2017"], "no finished run is of CEC 2017 at 30 variables, c01 to c28"),
        (["against=cec2020", "at=0.15"], "at must be one of 0.1, 0.2"),
        (["against=cec2006", "at=0.1"], "leave out at="),
        (["at=0.1"], "as in against=cec2020"),
        (["against=cec2020", "baseline=mine"], "leave out baseline"),
    ],
)
def test_bad_options(made, store, feasibly, words, message):
    assert message in feasibly("report", store(made("rc08", [2.0])), *words, status=2).err


def test_the_page_compiles_whatever_the_name(made, store, hostile, pdflatex, tmp_path):
    rows = made("rc22", [0.5], hostile[1], h=[1e-4], best_known=0.52)
    package.standings(store(rows), against="cec2020", output=tmp_path)
    assert "[U+" not in (tmp_path / "tables/medians.tex").read_text("utf-8")
    assert "Overfull" not in pdflatex(tmp_path / "report.tex")
