"""Imports a user's Python file, and words the errors that their code raises."""

import hashlib
import sys
import traceback
from pathlib import Path
from types import ModuleType

from problems import ProblemError
from problems.identity.sources import is_ours, is_users

ELSEWHERE = "In a parallel evaluation:"  # starts the note with the frames of another process


def run_file(file: Path, identity: str) -> ModuleType:
    """Run a file as a module that can shadow no other, in a package so that `from .` works."""
    package = ModuleType(f"_feasibly_{hashlib.sha256(identity.encode()).hexdigest()[:8]}")
    package.__path__ = [str(file.parent)]
    module = ModuleType(f"{package.__name__}.{file.stem}")
    module.__file__, module.__package__ = str(file), package.__name__
    sys.modules.update({package.__name__: package, module.__name__: module})
    exec(compile(file.read_bytes(), file, "exec"), module.__dict__)
    return module


def explain(error: BaseException) -> str:
    """Return an error's traceback from the user's first frame on, with the point if it has one."""
    report = traceback.TracebackException.from_exception(error)
    frames = [frame for frame in report.stack if not frame.filename.startswith("<frozen")]
    first = next((i for i, f in enumerate(frames) if is_users(Path(f.filename))), None)
    if first is not None:
        frames = [frame for frame in frames[first:] if not is_ours(Path(frame.filename))]
    elif isinstance(error, ProblemError | SyntaxError) or ELSEWHERE in str(report.__notes__):
        frames = []
    report.stack = traceback.StackSummary.from_list(frames)
    return "".join(report.format()).replace("problems.returns.", "").rstrip()
