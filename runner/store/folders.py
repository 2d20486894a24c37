"""A folder of Parquet files that other processes change meanwhile, with no lock to rely on.

Three rules keep every row:

- A file is removed only when each of its rows, or a better one, is in another file.
- Of equal rows, the one in the latest file stays, and a file is named as later than those that it
  replaces. So two writers never each drop their row for the other's, whatever their clocks say.
- Whoever finds a listed file gone lists the folder again, and so finds what replaced it.
"""

import contextlib
import errno
import time
import uuid
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import TypeVar

import pyarrow as pa

from runner.store import files
from runner.terminal.console import warn

MERGE_SECONDS = 60  # after which whoever began a merge is taken to have died
PAUSES = (0, 0.1, 0.4, 1.5, 4)  # seconds, while a network's cache still lists a file that is gone

T = TypeVar("T")


def snapshot(
    folder: Path, read: Callable[[Path], T], known: Mapping[Path, T] | None = None
) -> dict[Path, T]:
    """Return what `read` gives for each file that is not `known`, oldest first.

    No row is missing that was there at the call. One that is being merged may be there twice.
    """
    found, misses = dict(known or {}), Counter[Path]()
    while True:
        listed = files.listing(folder)
        for file in reversed(listed):  # the newest are the first to be merged away
            try:
                if file not in found:
                    found[file] = read(file)
            except files.Gone:
                if misses[file] == len(PAUSES):
                    raise OSError(errno.ENOENT, f"{file} is listed, but is not there") from None
                time.sleep(PAUSES[misses[file]])
                misses[file] += 1
        if all(file in found for file in listed):
            return {file: found[file] for file in listed}


def read_or_set_aside(file: Path, schema: pa.Schema) -> pa.Table:
    """Read a file. If it is damaged, move it away, warn, and raise Gone."""
    try:
        return files.read_file(file, schema)
    except files.Damaged as why:
        aside = file.parent.parent / "set-aside" / file.name
        if aside.exists():
            aside = aside.with_name(f"{uuid.uuid4().hex[:8]}-{file.name}")
        aside.parent.mkdir(exist_ok=True)
        with contextlib.suppress(FileNotFoundError):  # another writer was first
            file.rename(aside)
            lost = "evaluations" if file.parent.name == "evaluations" else "runs"
            warn(f"set {file} aside as {aside}: {why}. Any {lost} that it held count as missing")
        raise files.Gone from None


def remaining(some: Iterable[Path], schema: pa.Schema) -> dict[Path, pa.Table]:
    """Return the rows of those files that no other writer has replaced yet, oldest first."""
    tables = {}
    for file in sorted(some, key=files.order):
        with contextlib.suppress(files.Gone):
            tables[file] = read_or_set_aside(file, schema)
    return tables


def add(folder: Path, table: pa.Table, replacing: Sequence[Path] = ()) -> Path:
    """Write the rows, if there are any, and only then remove the files that they replace."""
    file = folder / files.new_name(after=replacing)
    if len(table):
        folder.mkdir(exist_ok=True)
        files.write_file(file, files.encode(table))
    for old in replacing:
        old.unlink(missing_ok=True)
    return file


@contextlib.contextmanager
def turn_to_merge(folder: Path) -> Iterator[None]:
    """Claim the turn to merge a folder, or raise FileExistsError if another writer has it.

    This only saves work. Two merges at once leave rows twice, and lose none.
    """
    claim = folder / f"{files.TEMPORARY}merge"
    with contextlib.suppress(OSError):
        if abs(time.time() - claim.stat().st_mtime) > MERGE_SECONDS:
            claim.unlink()
    claim.touch(exist_ok=False)
    try:
        yield
    finally:
        claim.unlink(missing_ok=True)
