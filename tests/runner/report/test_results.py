import math

import pytest

from runner.report.analysis.results import Results


def collect(frame):
    return Results(frame).by_problem


def names(problems):
    return {problem: [sample.name for sample in samples] for problem, samples in problems.items()}


def test_infeasible_runs_rank_last_and_are_not_averaged(runs, frame):
    (sample,) = collect(frame(runs("de", "p", [4.0, (-99.0, 0.5), 1.0, 7.0, 2.0, None])))["p"]
    assert (sample.runs, len(sample.feasible), len(sample.failures)) == (5, 4, 1)
    expected = {"best": 1, "median": 4, "mean": 3.5, "worst": math.inf, "std": math.sqrt(7)}
    assert sample.statistics() == pytest.approx(expected)


def test_equal_results_have_no_deviation(runs, frame):
    (sample,) = collect(frame(runs("de", "p", [0.1] * 30)))["p"]
    assert (sample.statistics()["mean"], sample.statistics()["std"]) == (0.1, 0)


def test_swept_settings_are_never_pooled(runs, frame):
    rows = runs("mdde", "p", [1.0], {"n": 10, "f": 1}) + runs("mdde", "p", [2.0], {"n": 9, "f": 1})
    rows += runs("de", "q", [1.0], None, {"n": 2}) + runs("de", "q", [1.0], None, {"n": 3})
    rows += runs("de", "r", [1.0], budget=500) + runs("de", "r", [1.0], budget=600)
    assert names(collect(frame(rows))) == {
        "p": ["mdde n=9", "mdde n=10"],
        "q n=2": ["de"],
        "q n=3": ["de"],
        "r": ["de budget=500", "de budget=600"],
    }


def test_a_trial_at_another_budget_leaves_the_usual_name(runs, frame):
    rows = runs("de", "p", [1.0]) + runs("de", "q", [1.0]) + runs("de", "q", [1.0], budget=200)
    assert names(collect(frame(rows))) == {"p": ["de"], "q": ["de", "de budget=200"]}


def test_two_versions_of_the_code_never_share_a_cell(runs, frame):
    rows = runs("de", "p", [1.0, 1.0, 1.0], code="old") + runs("de", "p", [5.0, 7.0], day=1)
    (sample,) = collect(frame(rows))["p"]
    assert (sample.objective.tolist(), sample.outdated) == ([5, 7], 3)


def test_the_version_planned_last_is_the_current_one(runs, store):
    reverted = runs("de", "p", [1.0, 1.0], code="old")
    folder = store(reverted + runs("de", "p", [5.0], day=1), planned=reverted)
    (sample,) = Results.read([folder]).by_problem["p"]
    assert (sample.objective.tolist(), sample.outdated) == ([1, 1], 1)


def test_missing_runs_come_from_the_plan(runs, store):
    started, waiting = runs("de", "p", [1.0, None, 3.0, 4.0]), runs("de", "q", [1.0] * 4)
    folder = store(started[:2], planned=started + waiting)
    found = Results.read([folder]).by_problem
    assert [(s.runs, len(s.failures), s.missing) for (s,) in found.values()] == [
        (1, 1, 2),
        (0, 0, 4),
    ]


@pytest.mark.parametrize(
    ("result", "beats"), [(5060.8537, False), (5060.8, True), ((4000.0, 0.1), False)]
)
def test_beating_the_best_known_allows_for_its_rounding(runs, frame, result, beats):
    (sample,) = collect(frame(runs("de", "p", [result], best_known=5060.854)))["p"]
    assert sample.beats_best_known() is beats


def test_every_reader_gets_the_finished_runs_of_the_latest_code_alone(runs, frame):
    rows = runs("de", "p", [0.5], code="old") + runs("de", "p", [3.0, None, 1.0, 2.0], day=1)
    rows[-1]["status"] = "stopped"
    results = Results(frame(rows))
    (sample,) = results.samples
    assert results.finished["objective"].tolist() == [3, 1]
    assert sample.finished["objective"].tolist() == [1, 3]
    assert sample.finished.by_seed()["seed"].tolist() == [0, 2]
    assert (sample.failures["seed"].tolist(), sample.stopped.tolist()) == ([1], [2])


def test_a_run_in_two_grids_is_in_each_and_counts_once_in_its_sample(runs, frame):
    results = Results(frame(runs("de", "p", [1.0, 2.0]) * 2).assign(grid=list("aabb")))
    assert results.samples[0].runs == 2
    assert results.finished["grid"].tolist() == list("aabb")


def test_a_filter_holds_for_samples_and_runs_alike_and_changes_no_name(runs, frame):
    rows = runs("de", "p", [1.0], {"F": 1}) + runs("de", "p", [2.0], {"F": 2})
    results = Results(frame(rows + runs("de", "q", [3.0], {"F": 2})), (), None, "de F=2", "p*")
    assert names(results.by_problem) == {"p": ["de F=2"]}
    assert results.finished["objective"].tolist() == [2]
    assert results.keeps_problem("plate") and not results.keeps_problem("q")


def test_no_runs_give_no_samples(frame):
    results = Results(frame([]))
    assert (results.samples, len(results.finished)) == ([], 0)
