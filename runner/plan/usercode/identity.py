"""The digest under which a problem's evaluations are stored: of the user's part in them alone."""

import os
from pathlib import Path

from problems import Problem
from problems.identity.checksums import checksums, digest
from runner.errors import UsageError
from runner.plan.usercode import dependencies
from runner.plan.usercode.files import is_users

# A function may count its calls or keep a log. From its key after a run, to its key before that.
_same_as: dict[str, str] = {}


def model_key(problem: Problem) -> str:
    """Of a simulator, or of a function that is an object in this process."""
    model = problem.model()
    if model.external:
        return digest(model.identity)
    key = _as_it_is(problem)
    return _same_as.get(key, key)


def note_side_effects(problem: Problem, key: str) -> None:
    """After a run: what the function has done to its own values does not make it another."""
    if not problem.model().external and (now := _as_it_is(problem)) != key:
        _same_as[now] = key


def _as_it_is(problem: Problem) -> str:
    from runner.plan.usercode.fingerprints import (
        fingerprint,  # cloudpickle: not for the command line
    )

    try:
        code, modules, _ = fingerprint(problem.model().identity)
    except RecursionError:
        raise UsageError(
            "the function names objects that are nested too deeply to tell whether they have "
            "changed. Give minimize a version=, which stands for them"
        ) from None
    files = set(filter(is_users, dependencies.sources(filter(is_users, modules))))
    for file in map(Path, problem.files):
        if not file.is_file():
            raise UsageError(f"the problem lists {file} in its files, but there is no such file")
        files.add(file.absolute())
    home = os.path.commonpath([file.parent for file in files] or [Path("/")])
    return digest(checksums(files, Path(home)) | {"its code and values": code})
