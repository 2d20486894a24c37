"""Reads a simulator's `command`, `files` and `precheck`, and finds the files that they name."""

import math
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
from problems.identity.checksums import content_hash
from problems.identity.sources import closure
from problems.returns import ProblemError
from problems.simulator.templates import fill, named_in

_RELATIVE = "A relative path starts at the folder of the YAML file"
_SCRIPT = re.compile(r"[^\s={}]+\.(py|sh|pl|rb|js|jl|m|R|lua|tcl|awk|jar)")
# These only run something else, so an upgrade of one is no change to the simulator.
_LAUNCHER = re.compile(
    r"(ba|da|z|k)?sh|python[\d.]*|perl|ruby|node|java|julia|Rscript|lua|tclsh|[gm]?awk"
    r"|env|cat|echo|nice|timeout|mpirun|mpiexec|srun|ssh|docker|apptainer|singularity"
)


@dataclass(frozen=True)
class Command:
    given: list[str]
    words: list[str]  # with full paths
    files: set[Path]

    def at(self, point: Mapping[str, Any]) -> list[str]:
        return [fill(word, point) for word in self.words]

    def installed(self) -> dict[str, str]:
        """Return the checksum of a solver that was found on the PATH, keyed by its name."""
        program = Path(self.words[0])
        if program in self.files or not program.is_absolute() or _LAUNCHER.fullmatch(program.name):
            return {}
        try:
            return {f"the program {program.name}": content_hash(program)}
        except PermissionError:  # it may be run, but not read
            return {f"the program {program.name}": str(program.stat().st_size)}


def read_command(
    command: Any,
    folder: Path,
    names: Sequence[str],
    in_scratch: Container[Path | None],
    templates: Mapping[Path, Path],
    cpus: float | None,
) -> Command:
    """Read the key `command`, and give each file that it names its full path.

    The command runs in a scratch folder, where a relative path would lead nowhere.
    """
    fixed: dict[str, Any] = {"python": sys.executable, "folder": folder.absolute()}
    fixed |= {} if cpus is None else {"cpus": max(1, math.ceil(cpus))}
    given = _words(command, [*names, *fixed])
    fixed = {key: value for key, value in fixed.items() if key not in names}
    program, *arguments = (fill(word, fixed) for word in given)
    words = [_program(program, folder)]
    local = program != sys.executable and _path(program, folder) == Path(words[0])
    files = {Path(words[0])} if local else set()
    if local and Path(program) in templates:
        words = [f"./{Path(program)}"]
    for word in arguments:
        option, name = word.split("=", 1) if re.match(r"-[\w-]+=", word) else ("", word)
        path = _path(name, folder)
        if Path(name) not in in_scratch and Path(name) not in templates:
            if os.path.isfile(path):
                files.add(path)
                word = f"{option}={path}" if option else str(path)
            elif _SCRIPT.fullmatch(word):
                raise ProblemError(f"command: {path} does not exist. {_RELATIVE}")
        words.append(word)
    return Command(given, words, files.union(*map(_imported, files)))


def read_files(files: Any, folder: Path, key: str) -> dict[Path, Path]:
    """Return the full path of each listed file, keyed by its name in the scratch folder."""
    if not isinstance(files, list | tuple):
        raise ProblemError(f"{key} is {files!r}; expected a list, as in `{key}: [model.inp]`")
    found: dict[Path, Path] = {}
    for entry in files:
        path = _path(text(entry, f"an entry of {key}"), folder)
        if not path.exists():
            raise ProblemError(f"{key}: {path} does not exist. {_RELATIVE}")
        home = _path(".", folder)
        base = home if path.is_relative_to(home) else path.parent
        for file in filter(Path.is_file, [path, *sorted(path.rglob("*"))]):
            name = file.relative_to(base)
            if "__pycache__" not in name.parts and found.setdefault(name, file) != file:
                raise ProblemError(f"{key}: {found[name]} and {file} would both be {name}")
    return found


def read_precheck(given: Any, folder: Path) -> tuple[Callable[..., Any], set[Path]]:
    """Return the Python function that FILE.py:NAME names, and the files that it depends on."""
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
        for name in sorted(named_in(str(word))):
            if name == "cpus" and name not in placeholders:
                raise ProblemError("command: {cpus} needs the key `cpus:`")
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
    """Return a Python script and the files in its folder that it imports."""
    if script.suffix != ".py":
        return set()
    home = script.resolve().parent
    return {file for file in closure(script, [home], standalone=True) if file.is_relative_to(home)}


def _path(name: str, folder: Path) -> Path:
    # Links stay unresolved: a virtual environment's Python works only under its own name.
    return Path(os.path.abspath(folder / os.path.expanduser(name)))
