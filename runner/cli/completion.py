"""What can complete a word of the command line.

To be quick it reads the YAML and Python files as text: it imports neither Hydra nor NumPy, and runs
no code of the user's.
"""

import ast
import os
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from fnmatch import fnmatchcase
from itertools import pairwise
from pathlib import Path
from typing import Any

import yaml

from runner.cli.parsing import first_word
from runner.machine.packages import CONF, ROOT

GROUPS = ("algorithm", "problem", "suite", "experiment", "engine")
PAPERS = ("mdde", "vega", "atmde", "arde", "cec2006", "cec2017", "cec2020")
DEEPEST = 10  # of files that build on others

# What each command takes, besides the keys of a run where `WITH_KEYS` has it.
WORDS = {
    None: "--multirun --config-dir --cfg --resolve --package --hydra-help --version",
    "list": "algorithms problems suites experiments --config-dir",
    "check": "x= --config-dir",
    "report": "baseline= output= algorithm= problem= tolerance= family= against= at=",
    "reproduce": f"{' '.join(PAPERS)} share= --accept",
    "sample": "problem= rows= seed= output= --config-dir",
    "submit": "reproduce --address --slurm --sbatch= --dry-run --detach",
    "status": "--follow --stop",
}
WITH_KEYS = (None, "check", "reproduce", "submit")
_VALUES = {
    "against": "cec2006 cec2017 cec2020",
    "family": "all problem algorithm",
    "hydra.mode": "RUN MULTIRUN",
}
_FOLDERS = ("output", "hydra.run.dir", "hydra.sweep.dir", "--config-dir", "-cd", "--output")


def completions(before: Sequence[str], word: str) -> list[str]:
    """Return the whole words that begin with `word`. `before` are the arguments ahead of it."""
    found = _Line(before).candidates(word)
    return sorted({one for one in found if one.startswith(word) and "\n" not in one})


class _Line:
    def __init__(self, words: Sequence[str]) -> None:
        self.words = words
        place = first_word(words)
        self.command = None if place is None else words[place]
        spread = [part for word in words for part in word.split("=", 1)]
        given = [b for a, b in pairwise(spread) if a in ("--config-dir", "-cd")]
        self.folders = [*(Path(os.path.expandvars(os.path.expanduser(f))) for f in given), CONF]
        self.given = dict(word.lstrip("+").partition("=")[::2] for word in words)

    def candidates(self, word: str) -> Iterable[str]:
        last = self.words[-1] if self.words else ""
        if last in _FOLDERS:
            return _paths(word, suffixes=())
        if last in ("--cfg", "-c"):
            return ["job"]
        if last in ("--package", "-p"):
            return ["algorithm", "problem", "engine"]
        key, equals, value = word.partition("=")
        if equals:
            listed, comma, value = value.rpartition(",")
            return (f"{key}={listed}{comma}{one}" for one in self._values(key.lstrip("+~"), value))
        if word.startswith("-"):
            flags = WORDS.get(self.command, "").split()
            if self.command in WITH_KEYS:
                flags.append("--config-dir")
            return ["--help", *flags]
        bare = word.lstrip("+~")
        sign = word.removesuffix(bare) if bare else word
        keys = [sign + (key.removesuffix("=") if sign == "~" else key) for key in self._keys(bare)]
        return keys + [one for one in self._arguments(word) if not one.startswith("-")]

    def _arguments(self, word: str) -> Iterator[str]:
        if self.command is None and not any("=" in one for one in self.words):
            yield from filter(None, WORDS)
        yield from WORDS.get(self.command, "").split()
        if self.command == "list":
            yield from self._options("suite")
        elif self.command in ("report", "status"):
            yield from _paths(word, suffixes=())
        elif self.command == "submit" and "reproduce" in self.words:
            yield from PAPERS

    def _keys(self, word: str) -> Iterator[str]:
        if self.command not in WITH_KEYS:
            return
        group, dot, path = word.partition(".")
        if not dot:
            yield from (f"{key}=" for key in _read(CONF / "config.yaml"))
            yield from (f"{g}." for g in GROUPS if g.startswith(word) and self._parameters(g))
            return
        *parents, _ = path.split(".")
        if isinstance(keys := self._at(group, parents), dict):
            prefix = ".".join([group, *parents])
            yield from (
                f"{prefix}.{k}{'.' if isinstance(v, dict) else '='}" for k, v in keys.items()
            )

    def _values(self, key: str, value: str) -> Iterable[str]:
        if key in _FOLDERS or key == "start":
            return _paths(value, suffixes=("",) if key == "start" else ())
        if key in GROUPS or key == "baseline":
            return self._choices("algorithm" if key == "baseline" else key, value)
        if key in _VALUES:
            return _VALUES[key].split()
        group, dot, path = key.partition(".")
        usual = self._at(group, path.split(".")) if dot else _read(CONF / "config.yaml").get(key)
        if isinstance(usual, bool):
            return ["true", "false"]
        return [str(usual)] if dot and isinstance(usual, int | float | str) else []

    def _choices(self, group: str, value: str) -> Iterable[str]:
        """Return a group's options, or if none fits, files and the problems of the large suites."""
        names = self._options(group)
        if group not in ("algorithm", "problem") or any(n.startswith(value) for n in names):
            return names
        if ":" in value:
            file = value.rpartition(":")[0]
            return [f"{file}:{name}" for name in _defined(Path(file).expanduser(), group)]
        files = [f"{p}:" if p.endswith(".py") else p for p in _paths(value, suffixes=(".py",))]
        suites = self._options("suite").values() if group == "problem" else ()
        titled = [p for file in suites if isinstance(p := _read(file).get("problems"), dict)]
        return files + [str(name) for problems in titled for name in problems]

    def _options(self, group: str) -> dict[str, Path]:
        return {f.stem: f for d in reversed(self.folders) for f in (d / group).glob("[!.]*.yaml")}

    def _at(self, group: str, path: Sequence[str]) -> Any:
        node: Any = self._parameters(group) if group in GROUPS else None
        for name in path:
            node = node.get(name) if isinstance(node, dict) else None
        return node

    def _parameters(self, group: str) -> dict[str, Any]:
        """Return the parameters, with their values, of all that the line has chosen of a group."""
        if group not in ("algorithm", "problem"):
            return _read(CONF / "engine" / "ray.yaml") if group == "engine" else {}
        found: dict[str, Any] = {}
        for name in self._chosen(group):
            keys = {"_target_": name} if ":" in name else self._composed(group, name, DEEPEST)
            homes = [Path(), ROOT, *self.folders, *(folder / group for folder in self.folders)]
            skipped = 2 if group == "algorithm" else 0  # the evaluator and the generator
            found |= _signature(str(keys.get("_target_")), homes, skipped) | keys
        return {str(k): v for k, v in found.items() if str(k)[:1] != "_" and k != "kind"}

    def _chosen(self, group: str) -> list[str]:
        if not (given := self.given.get(group)):
            keys = self._composed("experiment", self.given.get("experiment", ""), DEEPEST)
            return [str(name)] if (name := keys.get(f"override /{group}")) else []
        if not given.startswith("glob("):
            return given.split(",")
        patterns = given.removeprefix("glob(").strip("[])").split(",")
        return [n for n in self._options(group) if any(fnmatchcase(n, p) for p in patterns)]

    def _composed(self, group: str, name: str, depth: int) -> dict[str, Any]:
        """Return a file's keys laid over those of its `defaults`, where a group counts as a key."""
        if not (depth and (file := self._options(group).get(name))):
            return {}
        keys, found = _read(file), dict[str, Any]()
        for entry in entries if isinstance(entries := keys.pop("defaults", []), list) else []:
            is_file = not isinstance(entry, dict)
            found |= self._composed(group, str(entry), depth - 1) if is_file else entry
        return found | keys


def _read(file: Path) -> dict[str, Any]:
    """Return the keys of a YAML file, or {} if it is unreadable: completion shows no errors."""
    with suppress(OSError, ValueError, RecursionError, yaml.YAMLError):
        if isinstance(keys := yaml.safe_load(file.read_bytes()), dict):
            return keys
    return {}


def _statements(file: Path) -> list[ast.stmt]:
    with suppress(OSError, ValueError, SyntaxError):
        return ast.parse(file.read_bytes()).body
    return []


def _defined(file: Path, group: str) -> Iterator[str]:
    """Yield the names of a Python file's functions, and for a problem also of calls' results."""
    for node in _statements(file):
        match node:
            case ast.FunctionDef(name=name) if not name.startswith("_"):
                yield name
            case ast.Assign(targets=[ast.Name(id=name)], value=ast.Call()) if group == "problem":
                yield name


def _signature(target: str, homes: Sequence[Path], skipped: int) -> dict[str, Any]:
    """Return the parameters of FILE.py:NAME or MODULE.NAME, each with any constant default."""
    path, _, name = target.rpartition(":" if ":" in target else ".")
    module = path.replace(".", "/")
    paths = (
        [os.path.expanduser(path)] if ":" in target else [f"{module}.py", f"{module}/__init__.py"]
    )
    for node in (node for home in homes for p in paths for node in _statements(home / p)):
        if isinstance(node, ast.FunctionDef) and node.name == name:
            args = node.args
            placed = [*args.posonlyargs, *args.args]
            usual = [
                *[None] * (len(placed) - len(args.defaults)),
                *args.defaults,
                *args.kw_defaults,
            ]
            pairs = list(zip([*placed, *args.kwonlyargs], usual, strict=True))[skipped:]
            return {a.arg: d.value if isinstance(d, ast.Constant) else None for a, d in pairs}
    return {}


def _paths(word: str, suffixes: tuple[str, ...]) -> Iterator[str]:
    """Yield the folders, and the files that end in one of `suffixes`, where `word` points."""
    typed, slash, name = word.rpartition("/")
    with suppress(OSError), os.scandir(os.path.expanduser(typed + slash) or ".") as entries:
        for entry in entries:
            if entry.name.startswith((".", "__pycache__")) and not name.startswith("."):
                continue
            if entry.is_dir() or entry.name.endswith(suffixes):
                yield typed + slash + entry.name + ("/" if entry.is_dir() else "")
