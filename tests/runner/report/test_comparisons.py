import pytest

from runner.errors import UsageError
from runner.report.content import details, overview
from runner.report.content.overview_figures import cliques, reached


@pytest.fixture
def grid(runs):
    """Five runs of each algorithm on each problem, spread a little above the given level."""

    def rows(levels, **columns):
        return [
            run
            for name, values in levels.items()
            for p, level in enumerate(values)
            if level is not None
            for run in runs(name, f"p{p}", [level + i / 10 for i in range(5)], **columns)
        ]

    return rows


def test_wins_ties_and_losses(grid, compare):
    result = compare(grid({"de": [5, 5, 5, 5], "new": [1, 1, 5, 9]}))
    assert result.records["new"] == {"win": 2, "tie": 1, "loss": 1}
    test = result.tests["p0", "new"]  # 2 of the 252 ways to split ten runs are as extreme
    assert (test.p, test.adjusted, test.effect) == pytest.approx((2 / 252, 4 * 2 / 252, 1))
    assert [cell.text for cell in overview.errors(result).cells()[-1]][2:] == ["2/1/1", ""]


@pytest.mark.parametrize(("family", "size"), [("all", 6), ("problem", 2), ("algorithm", 3)])
def test_holms_family(grid, compare, family, size):
    result = compare(grid({"de": [5] * 3, "a": [1] * 3, "b": [2] * 3}), family=family)
    assert result.tests["p1", "b"].adjusted == pytest.approx(size * 2 / 252)


def test_the_baseline(grid, compare, runs):
    rows = grid({"a": [1, 1], "de": [2, 2], "z": [3, 3]})
    assert compare(rows).baseline == "de"
    assert compare(rows, baseline="z").records["de"] == {"win": 2}
    assert compare(grid({"de": [1], "z": [1, 1]})).baseline == "z"
    with pytest.raises(UsageError, match="Did you mean 'de'"):
        compare(rows, baseline="dee")
    with pytest.raises(UsageError, match="no finished run"):
        compare(rows + runs("broken", "p0", [None]), baseline="broken")


def test_a_swept_baseline_is_named_with_its_setting(grid, compare):
    rows = grid({"de": [1]}, params={"f": 0.5}) + grid({"de": [2]}, params={"f": 0.9})
    assert compare(rows, baseline="de f=0.9").records["de f=0.5"] == {"win": 1}
    with pytest.raises(UsageError, match=r"'de f=0\.5' and 'de f=0\.9'"):
        compare(rows, baseline="de")


def test_mean_ranks_put_infeasible_medians_last(grid, compare, runs):
    rows = grid({"a": [1, 2, None], "b": [2, 2, 5], "c": [3, 1, 6]})
    ranking = compare(rows + runs("a", "p2", [0.0, (-9.0, 1.0), (-9.0, 1.0)])).ranking
    assert ranking.ranks == pytest.approx({"a": 6.5 / 3, "b": 5.5 / 3, "c": 2})
    assert list(ranking.ranks) == ["b", "c", "a"]


def test_a_stray_run_does_not_shrink_the_ranking(grid, compare):
    ranking = compare(grid({"a": [1] * 6, "b": [2] * 6, "trial": [0, 0]})).ranking
    assert (list(ranking.ranks), len(ranking.contests)) == (["a", "b"], 6)


def test_bars_join_ranks_within_the_critical_difference(grid, compare):
    # With four algorithms and ten problems it is 2.569 * sqrt(20 / 60) = 1.48.
    ranking = compare(grid({name: [i] * 10 for i, name in enumerate("abcd")})).ranking
    assert cliques(ranking, list("abcd")) == [("a", "b"), ("b", "c"), ("c", "d")]


def test_runs_that_stop_at_a_target_tie_within_it(runs, compare):
    stop = {"best_known": 0.0, "target": 1e-4}
    rows = runs("de", "p", [9e-5] * 9, **stop) + runs("new", "p", [2e-5] * 9, **stop)
    result = compare(rows)
    assert result.tests["p", "new"].p == 1
    assert result.study.contests[0].leaders == ["de", "new"]


def test_results_that_round_to_the_best_known_tie(runs, compare):
    results = {"de": 0.01266523279, "alike": 0.01266523276, "record": 0.0126652}
    rows = [r for a, f in results.items() for r in runs(a, "p", [f] * 9, best_known=0.0126652328)]
    tests = compare(rows).tests
    assert (tests["p", "alike"].decision, tests["p", "record"].decision) == ("tie", "win")


def test_a_problem_in_tiny_units_is_still_compared(runs, compare):
    rows = runs("de", "p", [3e-15] * 9) + runs("new", "p", [2e-15] * 9)
    assert compare(rows).tests["p", "new"].decision == "win"


def test_success_and_its_evaluations(runs, compare):
    late, early = ([(1, 9.0, 0.0), (n, 1.00005, 0.0), (900, 1.0, 0.0)] for n in (500, 200))
    result = compare(runs("de", "p", [late, early, 1.1, (1.0, 0.5), None], best_known=1.0))
    table = details.of_problem(result, result.study.contests[0])
    row = dict(zip(table.header, (cell.text for cell in table.cells()[0]), strict=True))
    assert (row["Feasible"], row["Success"], row["Evaluations"]) == ("3/4", "50%", "350")
    assert "de: 1 run failed." in table.notes


def test_each_problem_weighs_the_same_in_the_ecdf(runs, compare):
    rows = runs("de", "p", [0.0] * 9, best_known=0.0) + runs("de", "q", [1e3], best_known=0.0)
    study = compare(rows).study
    evaluations, share = reached(study.contests, "de")
    assert share[evaluations < 100].max() == 0
    assert set(share[evaluations >= 100]) == {0.5}


def test_many_settings_show_the_best_and_the_baseline(grid, compare):
    result = compare(grid({"de": [99, 99]} | {f"a{i}": [i, i] for i in range(15)}))
    assert result.shown == [*(f"a{i}" for i in range(9)), "de"]
    assert len(details.everything(result).rows) == 32
