import math

import iohinspector
import pytest

from runner.report.rendering import ioh

LATE = [(1, -50.0, 2.0), (5, -60.0, 1.0), (10, 12.0, 0.0), (40, 10.5, 0.0)]
AT_ONCE = [(1, 13.0, 0.0), (1000, 10.25, 0.0)]
NEVER = [(1, -1.0, 3.0), (1000, -2.0, 1.0)]


@pytest.fixture(scope="module")
def manager(runs, compare, hostile, tmp_path_factory):
    rows = runs("de", "p", [LATE, NEVER, AT_ONCE, None], best_known=10.0)
    rows += runs(hostile[3], hostile[1], [[(1, 1 / 3, 0.0)]], budget=1)
    folder = tmp_path_factory.mktemp("ioh")
    ioh.export(compare(rows).study, folder)
    manager = iohinspector.DataManager()
    manager.add_folder(str(folder))
    return manager


def test_iohinspector_sees_every_run_and_only_feasible_progress(manager):
    data = manager.select(algorithms=["de"]).load(monotonic=False)
    assert data.select("run_id", "evaluations", "raw_y").rows() == [
        *[(1, 1, math.inf), (1, 10, 12), (1, 40, 10.5), (1, 1000, 10.5)],
        *[(2, 1, math.inf), (2, 1000, math.inf)],
        *[(3, 1, 13), (3, 1000, 10.25)],
    ]


def test_names_and_final_results_arrive_unchanged(manager, hostile):
    columns = "algorithm_name", "function_name", "dimension", "evals", "best_y"
    assert set(manager.overview.select(columns).rows()) == {
        *(("de", "p", 2, 1000, best) for best in (10.5, None, 10.25)),
        (hostile[3], hostile[1], 2, 1, 1 / 3),
    }
    assert manager.select(algorithms=[hostile[3]]).load()["raw_y"].to_list() == [1 / 3]


def test_a_run_that_is_never_feasible_counts_against_the_success_rate(manager):
    data = manager.select(algorithms=["de"]).load(include_meta_data=True)
    times = iohinspector.metrics.aggregate_running_time(data, fval_var="error", f_min=1, f_max=100)
    hardest = times.sort_values("error").iloc[0]
    assert hardest["success_ratio"] == pytest.approx(2 / 3)
    assert hardest["ERT"] == (40 + 1000 + 1000) / 2


def test_a_result_just_below_the_best_known_does_not_break_the_ecdf(runs, compare, tmp_path):
    rows = runs("de", "p", [10 - 1e-12, (0.0, 1.0)], best_known=10.0)
    ioh.export(compare(rows).study, tmp_path)
    manager = iohinspector.DataManager()
    manager.add_folder(str(tmp_path))
    data = manager.load(include_columns=["algorithm_name"])
    ecdf = iohinspector.metrics.get_data_ecdf(data, fval_var="error", f_min=1e-8, f_max=100)
    assert ecdf.sort_values("evaluations")["eaf"].iloc[[0, -1]].tolist() == [0, 0.5]
