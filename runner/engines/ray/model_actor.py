"""The actor that evaluates points for a run with `parallel`."""

import contextlib
from typing import Any

import ray

from problems.model import Evaluation
from problems.types import Array
from runner.engines.capture import captured
from runner.engines.evaluating.executors import evaluate
from runner.engines.provenance import installation
from runner.engines.ray.inside import leave_signals_to_the_driver, private_folder
from runner.plan.cases.loading import Loader
from runner.plan.frozen.cases import Component
from runner.plan.usercode.bundle import Bundle
from runner.plan.usercode.files import ELSEWHERE, explain


class ModelActor:
    """Holds one problem's model. For a simulator it has several threads, each running one."""

    def __init__(self, bundle: Bundle, problem: Component) -> None:
        leave_signals_to_the_driver()
        self._bundle, self._component = bundle, problem
        self._stack = contextlib.ExitStack()

    def prepare(self) -> tuple[dict[str, Any], str]:
        """Load the model. Return what is installed here, and the cause if loading failed."""
        try:
            loader = Loader()
            loader.root = self._bundle.install(private_folder())
            self._model = loader.problem(self._component).model()
            self._stack.enter_context(loader.inside(self._component.origin))
        except (Exception, SystemExit) as error:
            return installation(), explain(error)
        self._capture = None if self._model.external else self._stack.enter_context(captured())
        return installation(), ""

    def evaluate(self, points: Array) -> tuple[list[Evaluation], BaseException | None, list[str]]:
        """Return what `evaluate` does, and the notes of its error, which a pickle may lose."""
        leave_signals_to_the_driver()
        evaluations, error = evaluate(self._model, points)
        if self._capture and (printed := self._capture.read(final=True)):
            evaluations[0] = evaluations[0]._replace(printed=printed + evaluations[0].printed)
        if not error:
            return evaluations, None, []
        frames = [line for line in explain(error).splitlines() if line.startswith("  ")]
        notes = [*getattr(error, "__notes__", ()), "\n".join([ELSEWHERE, *frames])]
        return evaluations, _portable(error), notes


def _portable(error: BaseException) -> BaseException:
    """Return the error, or one of the nearest built-in class if the driver could not rebuild it."""
    kind = next(kind for kind in type(error).__mro__ if kind.__module__ == "builtins")
    with contextlib.suppress(Exception):
        ray.cloudpickle.loads(ray.cloudpickle.dumps(error))
        in_users_file = type(error).__module__.startswith("_feasibly_")
        if not in_users_file:
            return error
    with contextlib.suppress(TypeError):
        return kind(f"{type(error).__name__}: {error}")
    return RuntimeError(f"{type(error).__name__}: {error}")


model_actor = ray.remote(ModelActor)
