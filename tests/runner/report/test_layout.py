import math

from hypothesis import given
from hypothesis import strategies as st

from runner.report.content import details, layout
from runner.report.content.document import Table
from runner.report.rendering import markdown

results = st.lists(
    st.sampled_from([None, 0.0, 1.0, -1.0, (0.0, 2.0), (math.inf, math.inf)]), max_size=3
)
cells = st.dictionaries(st.tuples(st.sampled_from("abc"), st.sampled_from("pqr")), results)


@given(cells, st.sampled_from([None, 0.0]))
def test_a_store_with_any_holes_gives_a_whole_page(runs, compare, cells, best_known):
    rows = runs("de", "p", [None], best_known=best_known)
    rows += [run for key in cells for run in runs(*key, cells[key], best_known=best_known)]
    result = compare(rows)
    page = layout.page(result)
    tables = [block for block in page.blocks() if isinstance(block, Table)]
    for table in [*tables, details.statistics(result.study), details.everything(result)]:
        assert {len(row) for row in table.rows} == {len(table.header)}
    assert page.lead[0].endswith(".")
    assert "nan" not in markdown.page(page).lower()
    assert f"{sum(row['status'] == 'failed' for row in rows)} run" in page.warnings[0]
