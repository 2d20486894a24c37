"""Neither the order in which evaluations end, nor what was known before, changes a run."""

from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import problems.jit.clock
import problems.model
from algorithms.core.run.solving import solve
from algorithms.core.run.watch import Watch
from feasibly import Integer, Problem, Real
from runner.engines.evaluating.executors import complete, evaluate
from runner.engines.evaluating.memory import Memory, Recalled, Replay
from runner.engines.evaluating.source import ConcurrentSource
from runner.plan import resolve_algorithm


class Erratic:
    """Finishes any one of the first few requests."""

    def __init__(self, model, random):
        self.model, self.random, self.made = model, random, 0

    def advance(self, queue):
        queue.remove(request := queue[self.random.randrange(min(len(queue), 8))])
        self.made += 1
        return complete([request], *evaluate(self.model, request.point[None]), queue)

    def stop(self):
        return []


def function(x):
    a, b = x.tolist()
    return (a - 1) ** 2 + 1 / b, [np.nan if a > 1.8 else 0.3 - a], [a + b - 3.5]


@settings(max_examples=40)
@given(
    random=st.randoms(use_true_random=True),
    algorithm=st.sampled_from(["hybrid", "de", "mdde", "vega_islands", "multistart_slsqp"]),
    budget=st.integers(3, 200),
    fields=st.sampled_from([{}, {"x0": [1, 0]}, {"precheck": lambda x: [x[1] - 3.5]}]),
    target=st.sampled_from([None, 2.0]),
    watched=st.booleans(),
)
def test_any_timing_gives_the_serial_run(random, algorithm, budget, fields, target, watched):
    problem = Problem(function, [Real(0, 2), Integer(0, 4)], best_known=0, **fields)
    shared = {}
    arguments = *resolve_algorithm(algorithm), problem, budget, 1, target
    serial = solve(*arguments)
    model = problem.model()
    memories = [
        Replay((), model.answers),
        *(Memory(shared, Recalled(), model.answers) for _ in "12"),
    ]
    for memory in memories:
        executor = Erratic(model, random)
        source = ConcurrentSource(problem, model, memory, None, executor)
        found = solve(*arguments, source=source, watch=Watch() if watched else None)
        np.testing.assert_equal(vars(found), vars(serial))
        assert executor.made <= budget
        if isinstance(memory, Replay) and target is None:
            assert executor.made == budget - found.skipped_evaluations


def test_naming_outputs_is_no_part_of_an_evaluations_time(monkeypatch):
    now, naming = [0.0], problems.model.named_rows

    def taking(seconds, result):
        now[0] += seconds
        return result

    monkeypatch.setattr(problems.jit.clock, "time", SimpleNamespace(perf_counter=lambda: now[0]))
    monkeypatch.setattr(problems.model, "named_rows", lambda rows: taking(100, naming(rows)))
    model = Problem(lambda x: taking(2, x[0]), [Real(0, 1)]).model()
    assert [e.seconds for e in model.run(np.zeros((2, 1)))] == pytest.approx([2, 2])
