"""Reads a simulator's `command`, `files` and `precheck`, and finds the files that they name."""

import os
import re
import runpy
import shutil
import sys
from collections.abc import Callable, Container, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from problems.declared import nearest, text
from problems.returns import ProblemError
from problems.sources import closure

_RELATIVE = "A relative path starts at the folder of the YAML file"
_PLACEHOLDER = re.compile(r"(?<!\$)\{([^{}]+)\}")
_SCRIPT = re.compile(r"[^\s={}]+\.(py|sh|pl|rb|js|jl|m|R|lua|tcl|awk|jar)")


@dataclass(frozen=True)
class Command:
    words: list[str]
    files: set[Path]

    def at(self, point: Mapping[str, float]) -> list[str]:
        return [_fill(word, point) for word in self.words]


def read_command(
    command: Any, folder: Path, names: Sequence[str], in_scratch: Container[Path | None]
) -> Command:
    """The command runs in a scratch folder, so each file that it names gets its full path."""
    fixed = {"python": sys.executable, "folder": folder.absolute()}
    valid = [*names, *fixed]
    fixed = {key: value for key, value in fixed.items() if key not in names}
    program, *arguments = (_fill(word, fixed) for word in _words(command, valid))
    words = [_program(program, folder)]
    local = program != sys.executable and _path(program, folder) == Path(words[0])
    files = {Path(words[0])} if local else set()
    for word in arguments:
        option, name = word.split("=", 1) if re.match(r"-[\w-]+=", word) else ("", word)
        path = _path(name, folder)
        if Path(name) not in in_scratch:
            if os.path.isfile(path):
                files.add(path)
                word = f"{option}={path}" if option else str(path)
            elif _SCRIPT.fullmatch(word):
                raise ProblemError(f"command: {path} does not exist. {_RELATIVE}")
        words.append(word)
    return Command(words, files.union(*map(_imported, files)))


def read_files(files: Any, folder: Path) -> dict[Path, Path]:
    """From each listed file's name in the scratch folder to its full path."""
    if not isinstance(files, list | tuple):
        raise ProblemError(f"files is {files!r}; expected a list, as in `files: [mesh.dat]`")
    found: dict[Path, Path] = {}
    for entry in files:
        path = _path(text(entry, "an entry of files"), folder)
        if not path.exists():
            raise ProblemError(f"files: {path} does not exist. {_RELATIVE}")
        home = _path(".", folder)
        base = home if path.is_relative_to(home) else path.parent
        for file in filter(Path.is_file, [path, *sorted(path.rglob("*"))]):
            name = file.relative_to(base)
            if "__pycache__" not in name.parts and found.setdefault(name, file) != file:
                raise ProblemError(f"files: {found[name]} and {file} would both be {name}")
    return found


def read_precheck(given: Any, folder: Path) -> tuple[Callable[..., Any], set[Path]]:
    """The Python function that FILE.py:NAME names, and the files that it depends on."""
    name, _, member = str(given).rpartition(":")
    if not (name.endswith(".py") and member.isidentifier()):
        raise ProblemError(f"precheck is {given!r}; expected FILE.py:NAME, a function of x")
    if not (file := _path(name, folder)).is_file():
        raise ProblemError(f"precheck: {file} does not exist. {_RELATIVE}")
    sys.path.insert(0, str(file.parent))  # for the neighbours that it imports
    try:
        function = runpy.run_path(str(file)).get(member)
    finally:
        sys.path.remove(str(file.parent))
    if not callable(function):
        raise ProblemError(f"precheck: {file} has no function {member}")
    return function, {file, *_imported(file)}


def _words(command: Any, placeholders: Sequence[str]) -> list[str]:
    if not isinstance(command, list | tuple) or not command:
        raise ProblemError(
            f"command is {command!r}; expected a list with one entry a word, as in "
            "[./solver, --fast]. It runs without a shell"
        )
    for word in command:
        if isinstance(word, bool) or not isinstance(word, str | int | float):
            raise ProblemError(
                f'command: YAML read one word as {word!r}. Put it in quotes, as in "{{width}}"'
            )
        if word in ("|", "<", ">", ">>", "&&", "2>&1"):
            raise ProblemError(f"command: {word} needs a shell. Put the line in a script")
        for name in _PLACEHOLDER.findall(str(word)):
            # Braces that resemble no name are the program's own, as in awk's {print}.
            if name not in placeholders and (meant := nearest(name, placeholders, cutoff=0.75)):
                raise ProblemError(f"command: unknown {{{name}}}. Did you mean {{{meant}}}?")
    return [str(word) for word in command]


def _program(word: str, folder: Path) -> str:
    local = _path(word, folder)
    if found := shutil.which(local) or (os.sep not in word and shutil.which(word)):
        return os.path.abspath(found)
    if os.path.isfile(local):
        raise ProblemError(
            f"command: {local} is not executable. Run `chmod +x` on it, or put its interpreter "
            'first, as in ["{python}", solver.py]'
        )
    hint = ". Give each word its own entry in the list" if " " in word else ""
    hint = hint or ('. "{python}" is the Python that runs feasibly' if "python" in word else "")
    raise ProblemError(f"command: found no program {word!r} in {folder} or on the PATH{hint}")


def _imported(script: Path) -> set[Path]:
    """The neighbours that a Python script imports."""
    if script.suffix != ".py":
        return set()
    home = script.resolve().parent
    return {file for file in closure(script, [home], standalone=True) if file.is_relative_to(home)}


def _path(name: str, folder: Path) -> Path:
    # Links stay unresolved: a virtual environment's Python works only under its own name.
    return Path(os.path.abspath(folder / os.path.expanduser(name)))


def _fill(word: str, values: Mapping[str, object]) -> str:
    return _PLACEHOLDER.sub(lambda match: str(values.get(match[1], match[0])), word)
