"""A table's files and a sentence say what the page means them to."""

import pandas as pd

import feasibly as package
from runner.report.analysis import designs
from runner.report.analysis.results import Results
from runner.report.content import design, overview
from runner.report.rendering import spreadsheet


def test_a_maximised_problems_best_known_has_its_own_sign_in_csv(runs, compare, tmp_path):
    # A store has the negative of a maximised objective: this run reached 7, and the best is 10.
    rows = runs("de", "up", [-7.0], best_known=-10.0, maximize=True)
    table = overview.errors(compare(rows + runs("de", "down", [-7.0], best_known=-10.0)))
    spreadsheet.write(table, tmp_path / "errors.csv")
    found = pd.read_csv(tmp_path / "errors.csv", index_col=0)
    assert found.T.to_dict("list") == {"down": [-10, 3], "up": [10, 3]}
    assert "On a maximised problem" in table.notes[0]


def test_an_x0_as_good_as_the_best_design_is_no_change(tmp_path):
    limit = {"type": "ineq", "fun": lambda x: x[0] - 0.5}
    options = {"x0": [0.1], "budget": 20, "algorithm": "de", "output": tmp_path}
    package.minimize(lambda x: 2.0, [(0, 1)], limit, **options)
    (variant,) = designs.variants(Results.read([tmp_path]))
    page = design.page([designs.Designs.of(variant, [tmp_path])], 0, None, False)
    assert "The known design, x0, has 2, which breaks a limit: no change." in page.lead
