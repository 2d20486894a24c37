"""Follows imports to find the source files that a file depends on, and tells whose a file is.

An import of a user's module depends on every file that it runs, since any of them may set
something up. An import from feasibly depends only on the files that define the names in use:
`from feasibly import Real` does not depend on the adapters, though it loads them.
"""

import ast
import symtable
import sys
import sysconfig
from collections.abc import Iterable, Iterator, Sequence
from functools import cache, lru_cache
from importlib.util import decode_source
from pathlib import Path
from typing import NamedTuple

from problems.moved import MOVED

ROOT = Path(__file__).resolve().parents[2]
PACKAGES = ("feasibly", "problems", "algorithms", "runner")

_FOLDERS = tuple(ROOT / package for package in PACKAGES)

Dotted = tuple[str, ...]  # a dotted name, split at its dots


def is_ours(path: Path) -> bool:
    """Return whether a path is inside one of feasibly's packages."""
    return any(map(path.is_relative_to, _FOLDERS))


@cache
def is_users(path: Path) -> bool:
    """Return whether a path belongs neither to feasibly, nor Python, nor an installed package."""
    python = (Path(sysconfig.get_path(name)).resolve() for name in ("stdlib", "scripts"))
    installed = {"site-packages", "dist-packages"} & set(path.parts)
    return not (installed or is_ours(path) or any(map(path.is_relative_to, python)))


def file_of(module: object) -> Path | None:
    """Return the file that a module was loaded from, if there is one."""
    file = getattr(module, "__dict__", {}).get("__file__")
    return Path(file).resolve() if isinstance(file, str) and Path(file).is_file() else None


def import_folders() -> list[Path]:
    """Return the folders of `sys.path` that are the user's."""
    folders = dict.fromkeys(Path(entry).resolve() for entry in sys.path)
    return [folder for folder in folders if is_users(folder) and folder.is_dir()]


def with_imports(files: Iterable[Path]) -> set[Path]:
    """Return these Python files, and all of ours and the user's that they import from here."""
    found: set[Path] = set()
    for file in files:
        found |= closure(file, [] if is_ours(file) else [file.parent, *import_folders()])
    return {file for file in found if not file.is_relative_to(ROOT / "runner")}


def closure(file: Path, folders: Sequence[Path] = (), standalone: bool = False) -> set[Path]:
    """Return `file` and all that it imports, at any depth, from our packages or `folders`.

    A `standalone` script runs in a process of its own, where our packages' names may be its own.
    """
    found: set[Path] = set()
    pending = [file.resolve()]
    while pending:
        path = pending.pop()
        if path not in found:
            found.add(path)
            # Every run depends on our core, so what that imports is looked up only once.
            lookup = _imported if folders else _imported_once
            pending += lookup(path, path.stat().st_mtime_ns, tuple(folders), standalone)
    return found


def files_behind(name: Sequence[str], folders: Sequence[Path]) -> set[Path]:
    """Return the files that a dotted name leads to: ours, or in the first folder that has any."""
    if name[0] in PACKAGES:
        return _defining(tuple(name)) | _namesakes(name, folders)
    return _run_by(name, folders)


def defines(file: Path, name: str) -> bool:
    """Return whether a user's file binds a global name, other than by importing it from us."""
    try:
        symbol = symtable.symtable(decode_source(file.read_bytes()), file.name, "exec").lookup(name)
    except (KeyError, SyntaxError, ValueError):
        return False
    origin = _read(file, file.stat().st_mtime_ns).bound.get(name, ("",))
    passed_on = origin[0] in PACKAGES and origin[-1] == name and _is_our_name(origin)
    return symbol.is_assigned() or (symbol.is_imported() and not passed_on)


def _namesakes(name: Sequence[str], folders: Sequence[Path]) -> set[Path]:
    """Return the files that a name may lead to in a user's own `problems` or the like."""
    files = {file for file in _run_by(name, folders) if not is_ours(file)}
    if files and _is_our_name(name) and not any(defines(file, name[1]) for file in files):
        return set()
    return files


def _is_our_name(name: Sequence[str]) -> bool:
    """Return whether a dotted name is a public name of one of our packages, or in a submodule."""
    if len(name) < 2:
        return False
    package, place = ROOT / name[0] / "__init__.py", ROOT / name[0] / name[1]
    if len(name) > 2 and (place.is_dir() or place.with_suffix(".py").is_file()):
        return True
    return name[1] in _read(package, package.stat().st_mtime_ns).bound


def _imported(file: Path, modified: int, folders: Sequence[Path], standalone: bool) -> set[Path]:
    files: set[Path] = set()
    for level, name in _read(file, modified).used:
        if level:
            files |= _run_by(name, file.parents[level - 1 : level])
        else:
            files |= (_run_by if standalone else files_behind)(name, folders)
    return files


_imported_once = lru_cache(maxsize=1024)(_imported)


def _run_by(name: Sequence[str], folders: Sequence[Path]) -> set[Path]:
    return next(filter(None, (set(_modules(folder, name)) for folder in folders)), set())


def _modules(folder: Path, name: Sequence[str]) -> Iterator[Path]:
    for part in name:
        folder = folder / part
        yield from filter(Path.is_file, (folder / "__init__.py", folder.parent / f"{part}.py"))


def _defining(name: Dotted) -> set[Path]:
    """Return our file that defines a name, or all files of a package that is used as a whole."""
    if name[0] == "runner" or name[:2] == ("problems", "identity"):  # they change no result
        return set()
    place = ROOT
    for end, part in enumerate(name, 1):
        if new := MOVED.get(".".join(name[:end])):
            return _defining((*new.split("."), *name[end:]))
        if (module := place / f"{part}.py").is_file():
            return {module}
        if part == "__path__":  # its modules are looked up while the program runs
            break
        if not (place / part).is_dir():
            package = place / "__init__.py"
            origin = _read(package, package.stat().st_mtime_ns).bound.get(part)
            if origin and origin[0] in PACKAGES:  # the package only passes the name on
                return _defining((*origin, *name[end:]))
            return {package}
        place /= part
    return set(place.rglob("*.py"))


class _Imports(NamedTuple):
    used: set[tuple[int, Dotted]]  # the leading dots, and the name
    bound: dict[str, Dotted]  # what each imported name of the file stands for


@lru_cache(maxsize=1024)
def _read(file: Path, _modified: int) -> _Imports:
    """Return a file's imports, including those inside functions.

    An import from feasibly is listed with the attributes that the file takes of it, so
    `import feasibly` and `feasibly.Real(0, 1)` give feasibly.Real.
    """
    imports = _Imports(set(), {})
    try:
        nodes = list(ast.walk(ast.parse(file.read_bytes())))
    except (SyntaxError, ValueError):
        return imports  # Python reports it, if the file is ever imported
    uses = _attribute_chains(nodes)
    for level, name, alias, meaning in _bindings(nodes):
        if not level:
            imports.bound[alias] = meaning
        if not level and name[0] in PACKAGES and alias in uses:
            imports.used.update((0, (*meaning, *chain)) for chain in uses[alias])
        else:
            imports.used.add((level, name))
    return imports


def _bindings(nodes: Sequence[ast.AST]) -> Iterator[tuple[int, Dotted, str, Dotted]]:
    """Yield each import as its leading dots, its name, the name that it binds, and to what."""
    for node in nodes:
        if isinstance(node, ast.Import):
            for alias in node.names:
                name = tuple(alias.name.split("."))
                yield 0, name, alias.asname or name[0], name if alias.asname else name[:1]
        elif isinstance(node, ast.ImportFrom):
            for alias in node.names:
                name = (*(node.module.split(".") if node.module else ()), alias.name)
                yield node.level, name, alias.asname or alias.name, name


def _attribute_chains(nodes: Sequence[ast.AST]) -> dict[str, set[Dotted]]:
    """Return the attributes that follow each plain name in a file: a.b.c gives a: (b, c)."""
    outer = {node.value: node for node in nodes if isinstance(node, ast.Attribute)}
    uses: dict[str, set[Dotted]] = {}
    for name in (node for node in nodes if isinstance(node, ast.Name)):
        chain, attribute = [], outer.get(name)
        while attribute:
            chain.append(attribute.attr)
            attribute = outer.get(attribute)
        uses.setdefault(name.id, set()).add(tuple(chain))
    return uses
