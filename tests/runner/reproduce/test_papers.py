"""What is particular to each paper's experiment and tables."""

import itertools
import math

import numpy as np
import pandas as pd
import pytest

import problems
from runner.execution import execute, results
from runner.plan import make_plan
from runner.report.analysis.runs import Runs
from runner.report.standings import entrants
from runner.report.standings.successes import success_performance
from runner.reproduce import designs, published
from runner.reproduce.papers import arde_figures, atmde, cec2006_protocol
from runner.reproduce.planning import plan_for
from runner.reproduce.reproduction import Place, Reproduction


@pytest.mark.parametrize(
    ("paper", "runs", "budgets"),
    [
        ("mdde", 7 * 4 * 30, {24_000}),
        ("vega", 5 * 81, {160 * 100, 160 * 150, 360 * 100, 230 * 100}),
        ("atmde", (2 * 18 + 6) * 30, {600 * 150, 24_000}),
        ("arde", 7 * 2 * 2 * 10, {20 * 100, 30 * 500, 20 * 500}),
        ("cec2006", 4 * 24 * 25, {500_000}),
    ],
)
def test_an_experiment_is_a_plain_sweep_of_the_papers_size(paper, runs, budgets):
    plan = make_plan([f"experiment={paper}"])
    assert (plan.size, {case.budget for case in plan.cases}) == (runs, budgets)


def test_vega_keeps_its_grid_of_rates_whatever_the_runs():
    cases = plan_for(["vega", "problem=himmelblau", "runs=3"]).cases
    rates = [(c.algorithm.params["crossover"], c.algorithm.params["mutation"]) for c in cases]
    assert rates == list(itertools.product([k / 10 for k in range(1, 10)], repeat=2))
    assert {len(case.seeds) for case in cases} == {1}


def test_ardes_targets_are_the_errors_of_the_papers_worst_runs():
    targets = {c.problem.name: c.target for c in plan_for(["arde"]).cases if c.target}
    for layout in published.load("arde")["tables"].values():
        worst = max(layout["columns"][label]["worst"] for label in ("ARDE", "DE"))
        error = worst - problems.get(layout["problem"]).best_known
        assert targets[layout["problem"]] == float(f"{error:.1e}")


def test_figure_8_replays_the_stored_run(tmp_path):
    plan = plan_for(
        [
            "arde",
            "problem=schwefel",
            "algorithm=arde",
            "runs=1",
            "engine=serial",
            f"output={tmp_path}",
        ]
    )
    execute(plan)
    run = results(plan).query("target.isna()").iloc[0]
    generations = arde_figures.history(run)
    widths = [(g.right - g.left).max() for g in generations]
    assert widths[0] == 1000
    assert widths[-1] < 100
    assert abs(generations[-1].x - run["x"]).max(axis=1).min() < 0.1
    for before, after in itertools.pairwise(generations):  # what is new came from inside the range
        new = after.x[(after.x != before.x).all(axis=1)]
        assert ((before.left <= new) & (new <= before.right)).all()


@pytest.mark.parametrize(
    ("name", "share"),
    [
        ("g12", 729 * 4 / 3 * math.pi * 0.25**3 / 10**3),  # 729 balls in a cube
        ("g11", 2 * 2e-4 / 4),  # a band along a parabola, in a square
    ],
)
def test_the_feasible_share_against_geometry(name, share):
    samples = 400_000
    assert atmde.feasible_share(name, samples) == pytest.approx(
        share, abs=4 * math.sqrt(share / samples)
    )


def test_wins_ties_and_losses():
    def runs(*objectives):
        feasible = np.isfinite(objectives)
        return Runs.of(
            pd.DataFrame({"objective": objectives, "feasible": feasible, "best_known": 0.0})
        )

    pairs = [
        (runs(0, 0), runs(0, 1)),
        (runs(0, 0), runs(1e-5, 1e-5)),
        (runs(2, 2), runs(1, 1)),
        (runs(9, 9), runs(np.inf, np.inf)),
    ]
    assert atmde._wins(pairs, "best")[1] == "1/2/1"
    assert atmde._wins(pairs, "worst")[1] == "2/1/1"
    assert atmde._wins(pairs, "worst")[0].value == 1


@pytest.mark.parametrize(
    ("paper", "table", "label", "state", "words"),
    [
        ("mdde", "4", "MDDE", "infeasible", "g3 (volume) by 3.0"),
        ("mdde", "3", "He et al.", "other problem", "welded_beam_classic"),
        ("mdde", "6", "Ray & Liew", "other problem", "length2 out of bounds"),
        ("mdde", "5", "He et al.", "borderline", ""),
        ("vega", "4", "Siddall", "infeasible", "g1 (load)"),  # the paper says so of these three
        ("vega", "5", "GeneAS I", "infeasible", "g1 (stress)"),
        ("vega", "5", "Siddall", "infeasible", "g2 (load)"),
        ("vega", "4", "VEGA", "feasible", "x2 is read as 5.605"),
        ("arde", "6", "ARPSO", "infeasible", "g1 (deflection) by 3.2e-4"),
    ],
)
def test_published_designs_are_flagged(paper, table, label, state, words):
    reproduction = Reproduction(paper, Runs.of(pd.DataFrame()), {}, explain=True)
    x = designs.corrected(reproduction.tables[table]["columns"][label], "x")
    assert designs.judge(reproduction, table, label, x)[1].text == state
    (comparison,) = reproduction.comparisons
    assert comparison.place == Place(table, "f of the printed design", label)
    assert words in comparison.note
    assert (comparison.verdict == "matches") == (state in ("feasible", "borderline"))


def test_the_entrants_success_rates_are_the_organisers():
    # Liang and Suganthan's Comparison of Results: the mean over all but g20. None solved g22.
    theirs = {
        "εDE": 95.65, "DMS-PSO": 90.61, "SaDE": 87.13, "MDE": 87.65, "PCX": 94.09,
        "MPDE": 87.65, "DE": 78.09, "jDE-2": 80.00, "GDE": 77.39, "PESO+": 67.83,
    }  # fmt: skip
    ours = {
        name: round(100 * sum(record.success for record in records.values()) / 23, 2)
        for name, records in entrants.records().items()
    }
    assert ours == theirs


@pytest.mark.parametrize(
    ("entrant", "problem", "performance", "recomputed"),
    [
        ("εDE", "g01", 59_308, False),
        ("MDE", "g02", 96_222 / 0.16, True),
        ("MPDE", "g03", 209_298 / 0.84, True),
        ("jDE-2", "g17", 449_306 * 25, False),  # its one successful run
    ],
)
def test_a_printed_success_performance_must_fit_the_formula(
    entrant, problem, performance, recomputed
):
    record = entrants.records()[entrant][problem]
    assert (record.performance, record.recomputed) == (pytest.approx(performance), recomputed)


def test_success_performance():
    runs = np.array([[100, 300, np.nan, np.nan], [np.nan] * 4])
    assert success_performance(runs).tolist() == [200 * 4 / 2, math.inf]


def test_the_protocols_c_and_v():
    c, v = cec2006_protocol.violated(np.array([2, -1, 0.001]), np.array([-0.5, 5e-5]))
    assert (c, v.value) == ("1, 2, 3", pytest.approx(2.501 / 5))
