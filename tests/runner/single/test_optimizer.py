import gc
import math
import threading

import numpy as np
import pytest

from feasibly import (
    Choice,
    Optimizer,
    Problem,
    ProblemError,
    Real,
    UsageError,
    history,
    load,
    minimize,
)
from harness import wait_for

VARIABLES = [Real(0, 2, "dose"), Real(0, 1, "time", step=0.1), Choice(["a", "b"], "salt")]


def trial(x):
    return (x[0] - 1.5) ** 2 + x[1] + (x[2] == "a"), [x[0] - 1 - x[1]]


def finish(search):
    while len(points := search.ask()):
        search.tell(points, [trial(point) for point in points])
    return search.result


def test_any_algorithm_asks_for_what_minimize_would_evaluate(algorithm):
    found = finish(Optimizer(VARIABLES, 150, 3, algorithm=algorithm))
    direct = minimize(Problem(trial, VARIABLES), algorithm=algorithm, budget=150, seed=3)
    assert (found.x.tolist(), found.fun, found.nfev) == (direct.x.tolist(), direct.fun, 150)


@pytest.mark.parametrize("noisy", [False, True])
def test_it_survives_a_restart_after_any_tell_in_any_order(here, noisy):
    def restarted():
        keys = {"algorithm": "de", "options": {"population": 6}, "noisy": noisy}
        return Optimizer(VARIABLES, budget=20, output="lab", **keys)

    told = 0
    while not (search := restarted()).done:
        points = search.ask()
        assert points.tolist() == restarted().ask().tolist()
        assert search.result.nfev >= told if told else search.result is None
        search.tell(points[::-2], [trial(point) for point in points[::-2]])
        told += len(points[::-2])
    direct = minimize(
        Problem(trial, VARIABLES), algorithm="de", options={"population": 6}, budget=20, seed=0
    )
    assert search.result.x.tolist() == direct.x.tolist() and told == len(history("lab")) <= 20
    assert search.ask().shape == (0, 3) and load("lab").objective.tolist() == [direct.fun]


def test_failures_count_even_as_the_first_results_and_are_not_asked_for_again(here):
    search = Optimizer(VARIABLES, 40, output="lab", x0=[1, 0.5, "a"])
    assert search.ask(1).tolist() == [[1, 0.5, "a"]]
    for failure in None, math.nan:
        search.tell(search.ask()[0], failure)
    found = finish(Optimizer(VARIABLES, 40, output="lab", x0=[1, 0.5, "a"]))
    assert (found.failed, found.nfev, found.success) == (2, 40, True)
    assert history("lab").error.notna().sum() == 2


def test_a_wrong_tell_is_refused_whole_and_a_rounded_point_is_known():
    search = Optimizer([(0, 1), (0, 1)], 100, 0, algorithm="de", maximize=True)
    points = search.ask()
    for arguments, message in [
        ((points, [1.0]), "shape .50, 2. and 1 result"),
        (([points[0], [0.5, 0.5]], [1, 1]), r"\[0.5, 0.5\] is not waiting"),
        ((points[:2], [1, "high"]), "expected one real number"),
        ((points[:2], [(1, [0]), 1]), "0 inequalities and 0 equalities, but 1"),
        ((points[0], {"mass": 1}), "expected f, or"),
    ]:
        with pytest.raises((UsageError, ProblemError), match=message):
            search.tell(*arguments)
    assert len(search.ask()) == 50 and search.result is None
    for _ in range(2):
        search.tell(points[:2].round(7), np.array([1.0, 2.0]))
    assert search.result.x.tolist() == points[1].tolist() and "not over" in search.result.message
    with pytest.raises(UsageError, match="was told another one"):
        search.tell(points[0], 5)


def test_a_result_that_is_told_twice_is_not_taken_for_a_difference_step_beside_it():
    search = Optimizer([(0, 1)], 400, 0, x0=[0.5])
    while abs((points := search.ask())[0, 0] - 0.5) > 1e-6 or points[0, 0] == 0.5:
        search.tell(points, (points[:, 0] - 0.4) ** 2)
    search.tell([0.5], (0.5 - 0.4) ** 2)
    assert search.ask().tolist() == points.tolist()


def test_one_that_is_dropped_leaves_no_thread():
    before = set(threading.enumerate())
    search = Optimizer(VARIABLES, 10)
    started = set(threading.enumerate()) - before
    del search
    gc.collect()
    assert started and wait_for(lambda: not any(thread.is_alive() for thread in started))
