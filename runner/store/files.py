"""The store's files, one at a time: locking, safe writing, and telling ours from the rest."""

import contextlib
import fcntl
import json
import os
import uuid
from collections.abc import Iterator, Sequence
from datetime import UTC, datetime
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq

from runner.console import warn
from runner.errors import UsageError
from runner.store.migration import upgraded
from runner.store.schema import FORMAT, FORMAT_KEY, RUNS, RUNS_1

MARKER = "store.json"
TEMPORARY = ".writing-"
SMALL_ROWS = 1_000  # a file with fewer rows is small
SMALL_FILES = 16  # so many small files are merged into one


class Damaged(Exception):
    """A file is cut short, corrupt, or not ours."""


def listing(folder: Path) -> list[Path]:
    """What Parquet readers see in a folder, oldest first: they skip names that start . or _."""
    names = os.listdir(folder) if folder.is_dir() else []
    return [folder / name for name in sorted(names) if name[0] not in "._"]


def check_format(store: Path) -> bool:
    """Whether `store` holds anything of ours. Refuses a newer format, and changes nothing."""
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
    if file.is_dir():
        raise Damaged("it is a folder")
    with pa.OSFile(os.fsencode(file)) as stream:
        try:
            parquet = open_parquet(stream)
            if schema is RUNS and parquet.schema_arrow.equals(RUNS_1):
                wanted = list(columns or RUNS.names)
                old = [name for name in RUNS_1.names if name in (*wanted, "h")]
                return upgraded(parquet.read(old, use_threads=False), wanted)
            if not parquet.schema_arrow.equals(schema):
                raise Damaged("it was not written by feasibly")
            return parquet.read(columns, use_threads=False)
        except (pa.ArrowInvalid, pa.ArrowNotImplementedError, OSError) as error:
            if isinstance(error, OSError) and error.errno:  # the disk's fault, not the file's
                raise
            raise Damaged("it is cut short, corrupt, or not Parquet") from error


def read_or_set_aside(file: Path, schema: pa.Schema) -> pa.Table | None:
    """A file's rows; or None, once the file has been set aside."""
    try:
        return read_file(file, schema)
    except Damaged as why:
        aside = file.parent.parent / "set-aside" / file.name
        if aside.exists():
            aside = aside.with_name(f"{uuid.uuid4().hex[:8]}-{file.name}")
        aside.parent.mkdir(exist_ok=True)
        file.rename(aside)
        lost = "evaluations" if file.parent.name == "evaluations" else "runs"
        warn(f"set {file} aside as {aside}: {why}. Any {lost} that it held count as missing")
        return None


def open_parquet(stream: pa.NativeFile) -> pq.ParquetFile:
    """No Python file and no reading ahead: an Arrow thread that holds one aborts Python's exit."""
    return pq.ParquetFile(stream, page_checksum_verification=True, pre_buffer=False)


def encode(table: pa.Table) -> bytes:
    sink = pa.BufferOutputStream()
    text = [field.name for field in table.schema if field.type == pa.string()]
    pq.write_table(table, sink, compression="zstd", use_dictionary=text, write_page_checksum=True)
    return sink.getvalue().to_pybytes()


def new_name(tag: str = "") -> str:
    return f"{datetime.now(UTC):%Y%m%dT%H%M%S%f}-{tag or uuid.uuid4().hex[:8]}.parquet"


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


@contextlib.contextmanager
def locked(store: Path, write: bool) -> Iterator[None]:
    """Keep other processes from changing the store.

    Where that cannot be had, go on: a run may then be stored twice, which readers hide and the
    next writer mends.
    """
    with contextlib.ExitStack() as stack:
        with contextlib.suppress(OSError):
            stream = stack.enter_context((store / ".lock").open("a" if write else "r"))
            fcntl.flock(stream, fcntl.LOCK_EX if write else fcntl.LOCK_SH)
        yield
