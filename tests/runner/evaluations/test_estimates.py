"""A run on a noisy problem whose figures are estimates, and not those of one draw."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from algorithms.core.run import solving
from feasibly import Problem, Real, load, minimize
from harness import write
from runner.engines.runs import outcome_of

# The first design is the best that is feasible as drawn. The second comes twice.
TRIALS = """
def trials(evaluate, rng):
    for x in [2, 4], [2, 3.8], [2, 3.8], [2, 3.8]:
        evaluate(x)
"""


@pytest.fixture
def estimating(monkeypatch):
    """Makes every run report x with an objective and a g that no evaluation gave."""
    drawn = solving.outcome

    def report(x, f, g):
        figures = {"x": np.array(x), "objective": f, "g": np.array([g]), "violation": 0.0}
        monkeypatch.setattr(
            solving, "outcome", lambda *args: replace(drawn(*args), **figures, estimated=True)
        )

    return report


def test_the_summary_and_the_design_page_show_the_estimates(feasibly, beam, estimating):
    write("mine.py", TRIALS)
    words = [*beam[:3], "problem.noisy=true", "problem.keep=best", "algorithm=mine.py:trials"]
    feasibly(*words, "seed=1")  # its draw of 8 is lower than the estimate
    estimating([2, 3.8], 8.5, -0.25)
    said = feasibly(*words)
    assert "8.5  estimated" in said.out and "feasible, by the estimates" in said.out
    assert Path(said.err.partition("Its scratch folder is ")[2].split()[0], "results.txt").exists()
    assert [outcome_of(run).estimated for run in load(traces=True).itertuples()] == [True, False]

    assert "mass = 8.5 kg by its run's estimates" in feasibly("report", "outputs/default").out
    margins = pd.read_csv("outputs/default/report/tables/design_margins.csv", index_col=0)
    assert margins.best.tolist() == [8.5, 19.75] and margins.margin["stress"] == 0.25
    assert "one lucky draw" not in Path("outputs/default/report/index.html").read_text()


def test_a_best_design_that_is_evaluated_again_keeps_its_folder(feasibly, beam):
    write("mine.py", TRIALS.replace("3.8", "4"))
    words = [*beam[:3], "problem.noisy=true", "problem.keep=best", "algorithm=mine.py:trials"]
    assert "Its scratch folder is outputs" in feasibly(*words).err


@pytest.mark.filterwarnings("ignore:.*luckiest draw")
def test_minimize_says_so_and_doubts_its_multipliers(estimating):
    problem = Problem(lambda x: (x[0], [1 - x[0]]), [Real(0, 2)], noisy=True)
    assert not minimize(problem, algorithm="de", budget=5, seed=0).estimated
    estimating([1.0], 1.01, -0.01)
    result = minimize(problem, algorithm="de", budget=5, seed=0, explain=True)
    assert (result.estimated, result.fun) == (True, 1.01) and "estimated to be" in result.message
    assert "The problem is noisy" in str(result.explanation)
