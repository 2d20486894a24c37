import pytest

from runner.report.content.conclusion import lead, warnings


@pytest.fixture
def ladder(runs):
    """Algorithms that come in the same order on every problem."""
    return lambda names, problems: [
        run
        for level, name in enumerate(names)
        for p in range(problems)
        for run in runs(name, f"p{p}", [float(level)] * 8, best_known=0.0)
    ]


@pytest.mark.parametrize(
    ("names", "problems", "claim"),
    [
        ("ab", 3, "but the ranks do not differ significantly (p = 0.25)."),
        ("ab", 6, "significantly ahead of b."),
        ("abc", 6, "but not significantly ahead of b."),  # the critical difference is 1.35
        ("abc", 12, "significantly ahead of b and c."),  # 0.96
    ],
)
def test_the_headline_claims_what_the_tests_support(ladder, compare, names, problems, claim):
    result = compare(ladder(names, problems))
    assert lead(result)[0] == f"a ranks first over {problems} problems, {claim}"
    assert warnings(result) == []


def test_the_record_against_the_baseline(ladder, compare):
    sentence = lead(compare(ladder(["a", "de"], 3)))[1]
    assert sentence.startswith("a is significantly better than the baseline, de, on 3 problems")


def test_ties_name_no_winner(runs, compare):
    rows = [run for name in "ab" for p in "pq" for run in runs(name, p, [1.0] * 9)]
    assert lead(compare(rows))[0] == "a and b have the same mean rank over 2 problems."
    assert lead(compare(rows[:9] + rows[18:27]))[0].startswith("a and b tie on p")


def test_speed_allows_for_the_runs_that_never_succeed(runs, compare):
    quick, slow, stuck = [(10, 0.0, 0.0)], [(15, 0.0, 0.0)], 1.0
    rows = runs("lucky", "p", [[(1, 9.0, 0.0), *quick], stuck], best_known=0.0)
    rows += runs("steady", "p", [[(1, 9.0, 0.0), *slow]] * 2, best_known=0.0)
    assert lead(compare(rows))[-1] == "steady needs the fewest evaluations for a success on p."


def test_a_single_run(runs, compare):
    result = compare(runs("de", "p", [2.5], best_known=2.0))
    assert lead(result)[0] == "de reaches 2.5 on p; the best known is 2."


def test_a_single_algorithm(ladder, compare):
    assert "It gets there in every run on 4 of 4 problems" in lead(compare(ladder("a", 4)))[0]


def test_no_feasible_or_no_finished_run(runs, compare):
    rows = runs("a", "p", [(0.0, 2.0)]) + runs("b", "p", [(9.0, 1.0)])
    assert lead(compare(rows))[:2] == [
        "No run found a feasible point.",
        "b has the best median on p: violation 1.0.",
    ]
    assert lead(compare(runs("a", "p", [None]))) == ["No run has finished."]


def test_unequal_budgets_reach_the_headline(runs, compare):
    result = compare(runs("a", "p", [1.0] * 9, budget=5000) + runs("b", "p", [2.0] * 9))
    assert "at unequal budgets" in lead(result)[0]
    assert warnings(result) == ["Budgets are unequal on p, which favours the larger budget."]


@pytest.mark.parametrize(
    ("other", "warning"),
    [
        ({"results": [None]}, "1 run failed (a)"),
        ({"problem": "p", "code": "old", "day": -1}, "1 run made by another version"),
        ({"best_known": 1.5}, "beats the best known value on q"),
        ({"params": {"f": 1}}, "parameters of a differ from problem to problem"),
        ({"best_known": 1.0, "target": 0.01}, "stops them short of success at 1e-4"),
        ({"algorithm": "b", "problem": "p"}, "too few runs"),
    ],
)
def test_warnings(runs, compare, other, warning):
    rows = runs(**{"algorithm": "a", "problem": "q", "results": [1.0]} | other)
    (found,) = warnings(compare(runs("a", "p", [1.0]) + rows))
    assert warning in found
