"""Says what a Problem or an algorithm depends on when it is handed over as an object."""

import dataclasses
from collections.abc import Iterator
from contextlib import contextmanager
from numbers import Real
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

from problems.identity import models
from problems.identity.checksums import digest
from problems.identity.dependencies import Dependencies
from problems.identity.objects import Fingerprint, fingerprint
from problems.returns import ProblemError

Problem: TypeAlias = Any  # that class imports this package, so this one cannot import it

# A Problem's fields that change nothing in a run. A case has a budget of its own.
_ONLY_SHOWN = ("budget", "source", "describe", "notes")
_IN_THE_MODEL = ("args", "files")

# A function may count its calls or keep a log. From its fingerprint after a run, to that before.
_same_as: dict[str, str] = {}


class Identity(NamedTuple):
    dependencies: Dependencies
    model: str


def of_function(name: str, function: object) -> Dependencies:
    """Return the dependencies of an algorithm, or of a function that makes a Problem."""
    found = _fingerprint(function)
    return Dependencies.of(found.files).with_values({_title(name): found.digest})


def of_problem(
    name: str, problem: Problem, data: set[Path], model: str = "", factory: object = None
) -> Identity:
    """Return the identity of a Problem that reads the files `data`, and that `factory` made.

    If a `model` is given, it stands for the problem's function and data, which are not looked at.
    """
    own = problem.model()
    rest = _fingerprint([_statement(problem), factory], list(_callables(own.identity)))
    if model:
        modules, data, outputs = rest.files, set(), model
    elif own.external:
        modules = rest.files
        outputs = model = models.of_program(own.identity)
    else:
        function = _fingerprint(own.identity)
        modules, outputs = (
            rest.files | function.files,
            _same_as.get(function.digest, function.digest),
        )
        model = models.of_function(outputs, function.files, data)
    values = {_title(name): digest({"outputs": outputs, "the rest": rest.digest})}
    dependencies = Dependencies.of(modules, data).with_values(values | own.installed())
    return Identity(dependencies, model)


@contextmanager
def ignoring_side_effects(problem: Problem) -> Iterator[set[str]]:
    """Run a problem inside this, and what its function does to its own values will not count.

    It yields the classes of the objects that the function uses and whose state cannot be seen.
    """
    before = _fingerprint(problem.model().identity)
    try:
        yield before.opaque
    finally:
        if (after := _fingerprint(problem.model().identity).digest) != before.digest:
            _same_as[after] = _same_as.get(before.digest, before.digest)


def _title(name: str) -> str:
    return f"the code or values of {name}"


def _fingerprint(thing: object, leaving_out: Any = ()) -> Fingerprint:
    try:
        return fingerprint(thing, leaving_out)
    except RecursionError:
        raise ProblemError(
            "the function names objects that are nested too deeply to tell whether they have "
            "changed. Give minimize a version=, which stands for them"
        ) from None


def _statement(problem: Problem) -> dict[str, Any]:
    """Return the fields of a Problem that a run depends on, each in one spelling."""
    names = (field.name for field in dataclasses.fields(problem))
    fields = {n: getattr(problem, n) for n in names if n not in _ONLY_SHOWN + _IN_THE_MODEL}
    fields["variables"] = [[type(one), *vars(one).items()] for one in problem.variables]
    return {name: _one_spelling(value) for name, value in fields.items()} | {
        "kind": type(problem),
        "x0": problem.x0_points().tolist(),
    }


def _one_spelling(value: Any) -> Any:
    """Return a new value in which 1 is 1.0, a tuple is a list, and no part occurs twice.

    A pickle notes which parts are one object, so `[Real(0, 1)] * 2` would differ from two Reals.
    """
    if type(value) in (list, tuple):
        return list(map(_one_spelling, value))
    return float(value) if isinstance(value, Real) else value


def _callables(identity: Any) -> Iterator[object]:
    """Yield the functions among the objects that decide a model's outputs."""
    if type(identity) in (list, tuple):
        for part in identity:
            yield from _callables(part)
    elif callable(identity):
        yield identity
