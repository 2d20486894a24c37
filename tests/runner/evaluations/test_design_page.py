"""The engineer's part of a report."""

from pathlib import Path

import pandas as pd
import pytest

from feasibly import Optimizer, Real, history, load, minimize

REPORT = Path("outputs/default/report")


def table(name, folder=REPORT):
    return pd.read_csv(folder / f"tables/design_{name}.csv", index_col=0)


def test_the_best_design_its_margins_and_the_failures(feasibly, beam):
    feasibly(*beam, "budget=80")
    assert "and meets every limit" in feasibly("report", "outputs/default").out
    (run,), kept = load().itertuples(), history()
    width, height = run.x
    design = table("variables")[["start", "best"]].values.ravel()
    assert design == pytest.approx([3, width, 6, height], rel=1e-14)
    margins = table("margins")
    assert margins.start.tolist() == pytest.approx([18, 600 / 108])
    assert margins.margin["stress"] == pytest.approx(20 - 600 / width / height**2)
    assert table("outputs").best["sag"] == pytest.approx(99 / width / height**3)
    page, failures = (REPORT / "index.html").read_text(), kept[kept.width < 1.3]
    assert f"All {len(failures)} failures have width at or below {failures.width.max():.6g}" in page
    assert "mesh is tangled" in page and (REPORT / "tables/results.csv").exists()
    for figure in "progress", "failures", "responses":
        assert f'id="figure-design_{figure}"' in page


def test_rival_algorithms_keep_the_lead_and_other_limits_get_a_part_of_their_own(feasibly, beam):
    grid = ["algorithm=de,mdde", "problem.limits.stress.max=1,20", "runs=1", "budget=12"]
    feasibly("-m", *beam, *grid, "engine=serial")
    feasibly("report", "outputs/default")
    page = (REPORT / "index.html").read_text()
    assert "<title>2 algorithms on 2 problems" in page and "No design meets every limit" in page
    assert "beam with stress &lt;= 1<" in page and "beam with stress &lt;= 20<" in page


def test_a_run_that_is_not_over(feasibly):
    keys = {
        "algorithm": "de",
        "maximize": True,
        "tolerance": 0.1,
        "constraint_names": ["heat", "pH"],
    }
    search = Optimizer([Real(0, 1, "h1")], 99, output="lab", **keys)
    points = search.ask(4)
    search.tell(points, [(1, [-1], [0.05]), (2, [-3], [0.08]), (3, [-1], [0.2]), None])
    assert "The best design has f = 2," in feasibly("report", "lab").out
    assert table("margins", Path("lab/report")).margin[["heat", "pH"]].tolist() == pytest.approx(
        [3, 0.02]
    )
    assert "A run is not finished" in Path("lab/report/index.html").read_text()


def test_scipys_constraints_have_their_limits(feasibly):
    limit = {"type": "ineq", "fun": lambda x: x[0] - 1}
    minimize(lambda x: x @ x, [(0, None), (-1, 1)], limit, x0=[3, 1], budget=60, output="kept")
    assert "held back by c1 >= 0" in feasibly("report", "kept").out
    assert table("variables", Path("kept/report")).best.tolist() == pytest.approx([1, 0], abs=1e-6)
