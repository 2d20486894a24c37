"""The store's files, one at a time: naming, safe writing, and telling ours from the rest."""

import contextlib
import errno
import json
import os
import re
import uuid
from collections.abc import Iterable, Iterator, Sequence
from datetime import UTC, datetime, timedelta
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq

from runner.errors import UsageError
from runner.store.migration import upgraded
from runner.store.schema import FORMAT, FORMAT_KEY, RUNS, RUNS_1

MARKER = "store.json"
TEMPORARY = ".writing-"
SMALL_ROWS = 1_000  # a file with fewer rows is small
SMALL_FILES = 16  # so many small files are merged into one
_TIME, _STAMP = "%Y%m%dT%H%M%S%f", re.compile(r"\d{8}T\d{12}(?=-)")  # how our names begin


class Damaged(Exception):
    """A file is cut short, corrupt, or not ours."""


class Gone(Exception):
    """Another writer has removed a file since it was listed."""


def listing(folder: Path) -> list[Path]:
    """List a folder's files, oldest first. Like Parquet readers, skip names that begin . or _.

    A listing that a merge overtakes can miss both the old files and the new one. So it is repeated
    until it has lost no name since the last time.
    """
    before, names = _names(folder), _names(folder)
    while not before <= names:
        before, names = names, _names(folder)
    return sorted((folder / name for name in names), key=order)


def _names(folder: Path) -> set[str]:
    return (
        {name for name in os.listdir(folder) if name[0] not in "._"} if folder.is_dir() else set()
    )


def order(file: Path) -> tuple[str, str]:
    """Return a file's sort key: the time in its name. One that a user has named comes first."""
    stamp = _STAMP.match(file.name)
    return stamp[0] if stamp else "", file.name


def check_format(store: Path) -> bool:
    """Return whether `store` holds anything of ours. Refuse a newer format, and change nothing."""
    versions = []
    with contextlib.suppress(OSError, ValueError, LookupError, TypeError):
        versions.append(int(json.loads((store / MARKER).read_bytes())["format"]))
    for file in listing(store / "runs"):
        with contextlib.suppress(OSError, ValueError, LookupError, TypeError):
            versions.append(int(pq.read_schema(file).metadata[FORMAT_KEY]))
    if max(versions, default=FORMAT) > FORMAT:
        raise UsageError(
            f"the store {store} has format {max(versions)}, newer than format {FORMAT} of this "
            "feasibly. It was left untouched. Upgrade feasibly, or use another folder"
        )
    return bool(versions)


def read_file(file: Path, schema: pa.Schema, columns: Sequence[str] | None = None) -> pa.Table:
    try:
        return _read(file, schema, columns)
    except (pa.ArrowInvalid, pa.ArrowNotImplementedError, OSError) as error:
        number = getattr(error, "errno", None)
        # Over a network, a file can go even while it is open.
        if number in (errno.ENOENT, errno.ESTALE) or not os.path.lexists(file):
            raise Gone from None
        if number:  # the disk's fault, not the file's
            raise
        raise Damaged("it is cut short, corrupt, or not Parquet") from error


def _read(file: Path, schema: pa.Schema, columns: Sequence[str] | None) -> pa.Table:
    if file.is_dir():
        raise Damaged("it is a folder")
    with pa.OSFile(os.fsencode(file)) as stream:
        parquet = open_parquet(stream)
        if schema is RUNS and parquet.schema_arrow.equals(RUNS_1):
            wanted = list(columns or RUNS.names)
            old = [name for name in RUNS_1.names if name in (*wanted, "h")]
            return upgraded(parquet.read(old, use_threads=False), wanted)
        if not parquet.schema_arrow.equals(schema):
            raise Damaged("it was not written by feasibly")
        return parquet.read(columns, use_threads=False)


def open_parquet(stream: pa.NativeFile) -> pq.ParquetFile:
    """Open one of Arrow's own streams as Parquet, without reading ahead.

    An Arrow thread that still holds a Python file would abort the process as it exits.
    """
    return pq.ParquetFile(stream, page_checksum_verification=True, pre_buffer=False)


def encode(table: pa.Table) -> bytes:
    sink = pa.BufferOutputStream()
    text = [field.name for field in table.schema if field.type == pa.string()]
    pq.write_table(table, sink, compression="zstd", use_dictionary=text, write_page_checksum=True)
    return sink.getvalue().to_pybytes()


def new_name(tag: str = "", after: Iterable[Path] = ()) -> str:
    """Return a file name that sorts after the files `after`, even if this clock is behind."""
    time = datetime.now(UTC)
    if stamp := max((order(file)[0] for file in after), default=""):
        latest = datetime.strptime(stamp, _TIME).replace(tzinfo=UTC)
        time = max(time, latest + timedelta(microseconds=1))
    return f"{time:{_TIME}}-{tag or uuid.uuid4().hex[:8]}.parquet"


def write_file(file: Path, content: bytes) -> None:
    """Write under a hidden name, sync, then rename: the file appears whole, or not at all."""
    hidden = file.with_name(TEMPORARY + uuid.uuid4().hex)
    try:
        with hidden.open("wb") as stream:
            stream.write(content)
            stream.flush()
            os.fsync(stream.fileno())
        hidden.replace(file)
    finally:
        hidden.unlink(missing_ok=True)
    folder = os.open(file.parent, os.O_RDONLY)
    with contextlib.suppress(OSError):  # not every file system can sync a folder
        os.fsync(folder)
    os.close(folder)


@contextlib.contextmanager
def writing(store: Path) -> Iterator[None]:
    """Turn the disk's complaints into a message."""
    try:
        yield
    except OSError as error:
        raise UsageError(
            f"cannot write to {store}: {error.strerror or error}. What is stored is "
            "unharmed. Free space or fix the permissions and run the same command again, or "
            "choose another folder with output=DIR"
        ) from None
