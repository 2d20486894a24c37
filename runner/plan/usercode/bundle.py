"""The user's files as they were when the plan was made.

A worker uses the files in place if they are there and unchanged. On another machine, or after an
edit in mid-sweep, it unpacks this copy, so that a run's id always describes the code that ran.
"""

import contextlib
import hashlib
import os
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from problems.identity.sources import is_users
from runner.errors import UsageError

MAX_BYTES = 100_000_000


@dataclass(frozen=True)
class Packed:
    path: str
    sha256: str
    mode: int
    content: bytes | None  # None past MAX_BYTES in all


@dataclass(frozen=True)
class Bundle:
    files: tuple[Packed, ...] = ()
    cwd: str = "/"

    @classmethod
    def of(cls, paths: Iterable[Path]) -> "Bundle":
        """Return a bundle of those of the files that are the user's."""
        files, room = [], MAX_BYTES
        for path in sorted(filter(is_users, paths), key=lambda path: (path.stat().st_size, path)):
            room -= path.stat().st_size
            content = path.read_bytes() if room >= 0 else None
            files.append(Packed(str(path), _sha256(path), path.stat().st_mode & 0o777, content))
        return cls(tuple(files), os.getcwd())

    def install(self, scratch: Path) -> Path:
        """Enter the user's folder, or its copy. Returns the root that their paths start from."""
        changed = {file.path for file in self.files if _sha256(Path(file.path)) != file.sha256}
        if not changed:
            with contextlib.suppress(OSError):
                os.chdir(self.cwd)
            return Path("/")
        for file in self.files:
            copy = under(scratch, file.path)
            copy.parent.mkdir(parents=True, exist_ok=True)
            if file.content is not None:
                copy.write_bytes(file.content)
                copy.chmod(file.mode)
            elif file.path in changed:
                raise UsageError(
                    f"{file.path} is missing or different on a worker, and takes the files to "
                    f"ship past {MAX_BYTES // 10**6} MB. Put it at that path on every node"
                )
            elif not copy.is_symlink():  # a worker installs again for each new problem
                copy.symlink_to(file.path)
        under(scratch, self.cwd).mkdir(parents=True, exist_ok=True)
        os.chdir(under(scratch, self.cwd))
        return scratch


def under(root: Path, path: str) -> Path:
    return root / path.lstrip("/")


def _sha256(path: Path) -> str:
    try:
        with path.open("rb") as stream:
            return hashlib.file_digest(stream, "sha256").hexdigest()
    except OSError:
        return ""
