"""Stopping a run, and watching it."""

import io
import time

import numpy as np
import pytest

from algorithms.core.run.watch import Moment, Watch
from feasibly import Evaluator, Problem, Real, UsageError, get, minimize
from runner.engines.recording.run_progress import RunProgress

BOX = [(0, 1)] * 3


def bowl(x):
    return ((x - 0.3) ** 2).sum()


@pytest.mark.parametrize("signal", [StopIteration, KeyboardInterrupt])
@pytest.mark.parametrize("constraints", [(), {"type": "ineq", "fun": lambda x: 9 - x[0]}])
def test_the_function_stops_a_run_in_mid_batch(algorithm, signal, constraints):
    seen = []

    def cost(x):
        if len(seen) == 137:
            raise signal
        seen.append(bowl(x))
        return seen[-1]

    result = minimize(cost, BOX, constraints, algorithm=algorithm, seed=0)
    assert (result.fun, result.nfev, result.stopped, result.status) == (min(seen), 137, True, 2)
    assert "stopped early" in result.message


def test_an_interrupt_before_any_point_is_raised():
    def interrupted(x):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        minimize(interrupted, BOX)


def test_max_seconds_is_read_after_each_evaluation(monkeypatch):
    seen = []
    monkeypatch.setattr(Watch, "seconds", property(lambda _: len(seen) * 60.0))

    def slow(x):
        seen.append(bowl(x))
        return seen[-1]

    result = minimize(slow, BOX, algorithm="de", max_seconds=400, seed=0, disp=False)
    assert (result.fun, result.nfev) == (min(seen), 7) and "max_seconds=400" in result.message


def test_a_callback_sees_each_improvement_and_changes_nothing():
    seen = []
    watched = minimize(
        bowl, BOX, budget=900, seed=0,
        callback=lambda intermediate_result: seen.append(intermediate_result),
    )  # fmt: skip
    assert watched.x.tolist() == minimize(bowl, BOX, budget=900, seed=0).x.tolist()
    assert not watched.stopped and watched.status == 0
    assert all(step.fun == bowl(step.x) for step in seen)
    assert (np.diff([step.fun for step in seen]) <= 0).all() and seen[-1].nfev > 800


def stop(_):
    raise StopIteration


@pytest.mark.parametrize(
    "callback",
    [
        stop,
        lambda xk: bowl(xk) < 1e-3,
        lambda result: result.fun < 1e-3,
        lambda xk, convergence: convergence > 0.01,
        lambda xk, state: state.nfev > 100,
        lambda intermediate_result: intermediate_result.fun < 1e-3,
    ],
)
def test_each_of_scipys_forms_of_callback_can_stop(callback):
    result = minimize(bowl, BOX, callback=callback, seed=0)
    assert result.stopped and result.nfev < 400 and "callback" in result.message


@pytest.mark.parametrize(
    ("keywords", "message"),
    [({"callback": 3}, "must be a function"), ({"max_seconds": 0}, "max_seconds")],
)
def test_bad_ways_to_stop_are_refused(keywords, message):
    with pytest.raises(UsageError, match=message):
        minimize(pytest.fail, BOX, **keywords)


@pytest.mark.parametrize(
    ("algorithm", "budget", "improving"),
    [("hybrid", 60, True), ("hybrid", 3000, False), ("de", 3000, True)],
)
def test_the_result_says_if_it_was_still_improving(algorithm, budget, improving):
    result = minimize(get("g09"), algorithm=algorithm, budget=budget, seed=0)
    assert result.improving == ("still improving" in result.message) == improving


def test_only_a_run_that_lasts_shows_progress(capsys):
    minimize(bowl, BOX, budget=50)
    assert capsys.readouterr().err == ""
    minimize(lambda x: time.sleep(0.03) or 7.0, BOX, budget=12, disp=True)
    assert "/12 evaluations, best 7, about 0:00:" in capsys.readouterr().err


def test_a_log_gets_a_line_now_and_then_with_the_time_left():
    best, log = Evaluator(Problem(lambda x: -2.5, [Real(0, 1)]), 9)([0]), io.StringIO()
    progress = RunProgress(1000, max_seconds=100, sign=-1, stream=log)
    for seconds in range(1, 21):
        progress(Moment(20 * seconds, seconds, best))
    assert log.getvalue().splitlines() == [
        "60/1,000 evaluations, best 2.5, about 0:00:47 left",
        "260/1,000 evaluations, best 2.5, about 0:00:37 left",
    ]
