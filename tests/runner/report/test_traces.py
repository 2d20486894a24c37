import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from algorithms.core.run.trace import thin
from runner.report.analysis.runs import Runs
from runner.report.analysis.traces import checkpoints, quartiles

EARLY = [(1, -50.0, 2.0), (10, 11.0, 0.0), (40, 10.00005, 0.0), (70, 10.0, 0.0)]
NEVER = [(1, 10.0, 3.0), (20, 10.0, 1.0)]


def test_an_infeasible_point_is_no_progress(runs, frame):
    traces = Runs.of(frame(runs("de", "p", [EARLY, NEVER]))).traces()
    assert traces.objective[traces.at(np.array([1.0, 9, 10, 1000]))].tolist() == [
        [math.inf, math.inf, 11, 10],
        [math.inf] * 4,
    ]
    assert traces.first_within(1e-4, 10.0).tolist() == [40, math.inf]


def test_targets_reached_by_hand(runs, frame):
    # An error of 1 reaches the 11 targets from 1 to 100, and 5e-5 the 32 from 6.3e-5.
    traces = Runs.of(frame(runs("de", "p", [EARLY, NEVER]))).traces()
    shares = traces.targets_reached(np.array([5.0, 10, 50, 100]), 10.0)
    assert shares * 102 == pytest.approx([0, 11, 32, 51])


def test_a_thinned_trace_gives_what_the_whole_run_would(runs, frame):
    best = np.minimum.accumulate(np.random.default_rng(0).lognormal(-np.arange(5000) / 300))
    found = np.flatnonzero(np.diff(best, prepend=np.inf))
    rows = thin(np.column_stack([found + 1, best[found], 0 * found]), 0.0)
    trace = [(int(n), f, v) for n, f, v in rows]
    traces, grid = Runs.of(frame(runs("de", "p", [trace]))).traces(), checkpoints(5000)
    assert traces.objective[traces.at(grid)][0].tolist() == best[grid.astype(int) - 1].tolist()
    assert traces.first_within(1e-4, 0.0) == np.argmax(best <= 1e-4) + 1


@given(st.lists(st.floats(-1e6, 1e6), min_size=1, max_size=20))
def test_quartiles_are_numpys(values):
    expected = np.percentile(values, [25, 50, 75])
    assert quartiles(np.array(values)) == pytest.approx(expected, abs=1e-6)


def test_quartiles_count_infeasible_runs():
    assert quartiles(np.array([1, 2, 3, math.inf, math.inf])).tolist() == [2, 3, math.inf]
