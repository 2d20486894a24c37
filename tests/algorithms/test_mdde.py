import numpy as np
import pytest

from algorithms.mdde import _survivors, mdde

# Two parents, then their first children, then their second: [f, g].
POOL = [[5, 0], [5, 2], [1, 3], [4, 1], [2, 1], [7, 0]]


@pytest.mark.parametrize(("Sr", "rows"), [(0.0, [0, 5]), (1.0, [4, 1])])
def test_the_best_child_meets_its_parent_by_the_rules_or_by_f_alone(rng, scored, Sr, rows):
    pool = scored(POOL)
    assert _survivors(rng, pool.f, pool.violation, 2, Sr).tolist() == rows


def test_sr_is_the_chance_that_f_alone_decides(rng, scored):
    pool = scored([[5, 0]] * 2000 + [[1, 1]] * 2000)
    replaced = _survivors(rng, pool.f, pool.violation, 2000, 0.45) >= 2000
    assert replaced.mean() == pytest.approx(0.45, abs=0.04)


def test_f_min_above_f_max_is_refused():
    with pytest.raises(ValueError, match=r"F_min \(0.9\) is above F_max"):
        mdde.capabilities.check({"F_min": 0.9, "F_max": 0.3})


@pytest.mark.parametrize(
    ("problem", "best_known"),
    [
        ("welded_beam", 1.7248523),
        ("pressure_vessel", 6059.714335),
        ("spring", 0.01266523),
        ("speed_reducer", 2996.348165),
    ],
)
def test_the_mean_of_30_runs_is_the_best_known(run, problem, best_known):
    runs = [run("mdde", problem, seed) for seed in range(30)]
    assert not any(outcome.violation for outcome in runs)
    assert np.mean([outcome.objective for outcome in runs]) == pytest.approx(best_known, rel=2e-5)
