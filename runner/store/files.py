"""The store's files, one at a time: locking, safe writing, and telling ours from the rest."""

import contextlib
import fcntl
import json
import os
import uuid
from collections.abc import Iterator, Sequence
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq

from runner.errors import UsageError
from runner.store.migration import upgraded
from runner.store.schema import FORMAT, FORMAT_KEY, RUNS, RUNS_1

MARKER = "store.json"
TEMPORARY = ".writing-"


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


def open_parquet(stream: pa.NativeFile) -> pq.ParquetFile:
    """No Python file and no reading ahead: an Arrow thread that holds one aborts Python's exit."""
    return pq.ParquetFile(stream, page_checksum_verification=True, pre_buffer=False)


def encode(table: pa.Table) -> bytes:
    sink = pa.BufferOutputStream()
    text = [field.name for field in table.schema if field.type == pa.string()]
    pq.write_table(table, sink, compression="zstd", use_dictionary=text, write_page_checksum=True)
    return sink.getvalue().to_pybytes()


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
