"""Manages the folder in which one simulation runs, and the files that it leaves there."""

import errno
import io
import os
import re
import zipfile
from pathlib import Path
from typing import Any

from problems.declared import text
from problems.model import Fault
from problems.returns import ProblemError
from problems.simulator.faults import SimulationError, quoted

MAX_BYTES = 50_000_000  # of a file that is read
KEPT_BYTES = 200_000_000  # of a folder that is kept
BLOCK = 4096  # a full disk cuts a file off at a multiple of this
FULL = (errno.ENOSPC, errno.EDQUOT)


class Scratch:
    """The files of one simulation: it works in `folder`, and its streams go to `private`."""

    def __init__(self, private: Path) -> None:
        self.private, self.folder = private, private / "scratch"

    def put(self, name: Path | str) -> Path:
        """Return the path for an input file, and make its folder."""
        (self.folder / name).parent.mkdir(parents=True, exist_ok=True)
        return self.folder / name

    def whole(self, name: Path | None) -> Path:
        """Return the path of an output file, or with None of the standard output.

        Raises SimulationError if the file is missing, too large or cut short.
        """
        file = self.folder / name if name else self.private / "stdout"
        if not file.is_file():
            raise SimulationError(f"it did not write {name}")
        size, what = file.stat().st_size, name or "its reply"
        if size > MAX_BYTES:
            raise SimulationError(
                f"{what} is over {MAX_BYTES // 10**6} MB. Have it write the outputs to a file of "
                "their own, and name that as `output:`"
            )
        if size and not size % BLOCK and not self._end(file, 1).endswith((b"\n", b"}", b"\0")):
            raise SimulationError(
                f"{what} ends in mid-line at {size:,} bytes, as a full disk leaves it. "
                f"Free some space in {self.private.parent}, or set TMPDIR",
                Fault.MACHINE,
            )
        return file

    def check_room(self) -> None:
        """Raise OSError if the disk is full, or the program said so.

        A program may not notice, and then leaves an earlier iteration's values last.
        """
        (self.private / "room").write_bytes(bytes(BLOCK))
        for number in FULL:
            if os.strerror(number).encode() in self._end(self.private / "stderr", BLOCK):
                raise OSError(number, os.strerror(number))

    def tail(self, stream: str, size: int) -> str:
        """Return the last `size` bytes of stdout or stderr, where the cause of a crash is."""
        if not (file := self.private / stream).is_file():
            return ""
        skipped = max(0, file.stat().st_size - size)
        printed = self._end(file, size).decode(errors="replace").rstrip()
        cut = f"[{skipped:,} earlier bytes left out]\n" if skipped else ""
        return f"{cut}{printed}\n" if printed else ""

    def complaint(self) -> str:
        """Return a colon and the line that is likeliest to say why the program gave up, or ""."""
        err, out = (self.tail(stream, BLOCK).splitlines() for stream in ("stderr", "stdout"))
        errors = [line for line in (*out, *err) if re.search(r"(?i)error\b|fatal", line)]
        return "".join(f": {quoted(line)}" for line in (errors or err)[-1:])

    def zipped(self) -> bytes:
        """Return a zip of the folder and the streams. Files past KEPT_BYTES are only listed."""
        files = {f"feasibly-{name}.txt": self.private / name for name in ("stdout", "stderr")}
        files |= {str(file.relative_to(self.folder)): file for file in self.folder.rglob("*")}
        sizes = {name: file.stat().st_size for name, file in files.items() if file.is_file()}
        buffer, room, left_out = io.BytesIO(), KEPT_BYTES, ""
        with zipfile.ZipFile(buffer, "w", strict_timestamps=False) as archive:
            for name in sorted(sizes, key=sizes.__getitem__):
                try:
                    if (room := room - sizes[name]) < 0:
                        raise OSError(f"it takes the folder past {KEPT_BYTES // 10**6} MB")
                    archive.write(files[name], name)
                except (OSError, UnicodeError) as error:
                    left_out += f"{name!a}: {error}\n"
            if left_out:
                archive.writestr("feasibly-left-out.txt", left_out)
        return buffer.getvalue()

    @staticmethod
    def _end(file: Path, size: int) -> bytes:
        with file.open("rb") as stream:
            stream.seek(max(0, file.stat().st_size - size))
            return stream.read(size)


def inside(given: Any, where: str) -> Path:
    """Return a YAML value as a path, which must stay inside the scratch folder."""
    name = Path(text(given, where))
    if name.is_absolute() or ".." in name.parts:
        raise ProblemError(f"{where} is {str(name)!r}; name a file inside the scratch folder")
    return name
