from contextlib import suppress
from functools import partial

import numpy as np
import pytest
from hypothesis import settings

from algorithms import cma, uniform
from algorithms.core.libraries import derivative_free
from algorithms.core.run.evaluator import View

settings.register_profile("quick", derandomize=True, max_examples=40, deadline=None, database=None)
settings.load_profile("quick")


@pytest.fixture
def brief_surrogate(monkeypatch):
    """Gives `surrogate` fewer of its slow rounds, for tests of every algorithm at large budgets."""
    for constant, value in {"FITTED_ROUNDS": 8, "CLOSING": 2, "RANDOM_BATCHES": 1}.items():
        monkeypatch.setattr(f"algorithms.surrogate.settings.{constant}", value)


def rationed(evaluate, ration):
    """Return an evaluator that raises TimeoutError once the run has used `ration` evaluations."""

    def call(points):
        if evaluate.used >= ration:
            raise TimeoutError
        return evaluate(points)

    return View(evaluate, call)


@pytest.fixture
def brief_libraries(monkeypatch):
    """Gives pycma, COBYLA and COBYQA, which are slow, only the first points. Random ones follow."""

    def briefly(descend, ration, evaluate, *arguments):
        if evaluate.used < ration:
            with suppress(TimeoutError):
                descend(rationed(evaluate, ration), *arguments)
        evaluate(uniform(np.random.default_rng(evaluate.used), 50, evaluate.lower, evaluate.upper))

    for module, ration in ((cma, 40), (derivative_free, 12)):
        monkeypatch.setattr(module, "_descend", partial(briefly, module._descend, ration))
