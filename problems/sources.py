"""Which source files a file depends on, and a digest of them.

The compile cache and run ids are both keyed on this, so that an edit to a function outdates
everything that can call it, and nothing else.
"""

import ast
import hashlib
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
PACKAGES = ("problems", "algorithms")


def closure(file: Path, folders: Sequence[Path] = ()) -> set[Path]:
    """`file` and all that it imports, at any depth, from our packages and from `folders`."""
    found: set[Path] = set()
    pending = [file.resolve()]
    while pending:
        path = pending.pop()
        if path not in found:
            found.add(path)
            # Every run depends on our core, so what that imports is looked up only once.
            lookup = _imported if folders else _imported_once
            pending += lookup(path, path.stat().st_mtime_ns, tuple(folders))
    return found


def digest(files: Iterable[Path]) -> str:
    """Depends on the files' names and contents: not on their folder, nor on line endings."""
    hashes = sorted(f"{file.name}:{_content_hash(file)}" for file in files)
    return hashlib.sha256("\n".join(hashes).encode()).hexdigest()[:16]


def _content_hash(file: Path) -> str:
    if file.suffix == ".py":
        return hashlib.sha256(file.read_bytes().replace(b"\r\n", b"\n")).hexdigest()
    with file.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


def _imported(file: Path, modified: int, folders: Sequence[Path]) -> set[Path]:
    files: set[Path] = set()
    for level, parts in _imports(file, modified):
        if level:
            bases: Sequence[Path] = file.parents[level - 1 : level]
        else:
            bases = [ROOT] if parts[0] in PACKAGES else folders
        files.update(files_run_by(parts, bases))
    return files


_imported_once = lru_cache(maxsize=1024)(_imported)


def files_run_by(parts: Sequence[str], bases: Sequence[Path]) -> list[Path]:
    """The files that importing a dotted name runs, from the first of `bases` that has any."""
    return next(filter(None, (list(_modules(base, parts)) for base in bases)), [])


def _modules(base: Path, parts: Sequence[str]) -> Iterator[Path]:
    for part in parts:
        base = base / part
        yield from filter(Path.is_file, (base / "__init__.py", base.parent / f"{part}.py"))


@lru_cache(maxsize=1024)
def _imports(file: Path, _modified: int) -> set[tuple[int, tuple[str, ...]]]:
    """Each import in a file, those inside functions too, as (leading dots, dotted name)."""
    try:
        tree = ast.parse(file.read_bytes())
    except (SyntaxError, ValueError):
        return set()  # Python reports it, if the file is ever imported
    names: set[tuple[int, tuple[str, ...]]] = set()
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            names.update((0, tuple(alias.name.split("."))) for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            module = node.module.split(".") if node.module else []
            names.update((node.level, (*module, alias.name)) for alias in node.names)
    return names
