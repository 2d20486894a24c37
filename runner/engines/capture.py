"""Takes over all that this process prints."""

import codecs
import contextlib
import fcntl
import os
import sys
import tempfile
from collections.abc import Iterator
from typing import IO


class Capture:
    """A file in place of descriptors 1 and 2, which catches C code and child processes too."""

    def __init__(self, descriptor: int) -> None:
        self._descriptor, self._offset, self._rest = descriptor, 0, ""
        self._decoder = codecs.getincrementaldecoder("utf-8")("backslashreplace")

    def read(self, final: bool) -> str:
        """Return the text printed since the last call: only whole lines, unless this is `final`."""
        if final:
            sys.stdout.flush()
            sys.stderr.flush()
        while chunk := os.pread(self._descriptor, 1 << 20, self._offset):
            self._offset += len(chunk)
            self._rest += self._decoder.decode(chunk)
        if final and self._offset:
            os.ftruncate(self._descriptor, 0)
            self._offset = 0
        end = len(self._rest) if final else self._rest.rfind("\n") + 1
        text, self._rest = self._rest[:end], self._rest[end:]
        return text


@contextlib.contextmanager
def captured() -> Iterator[Capture]:
    sys.stdout.flush()
    with contextlib.ExitStack() as stack:
        file = stack.enter_context(_nameless_file())
        fcntl.fcntl(file, fcntl.F_SETFL, os.O_APPEND)  # so that it can be emptied between runs
        for descriptor in (1, 2):
            stack.callback(os.close, original := os.dup(descriptor))
            stack.callback(os.dup2, original, descriptor)
            os.dup2(file.fileno(), descriptor)
        stack.enter_context(contextlib.redirect_stdout(file))
        stack.enter_context(contextlib.redirect_stderr(file))
        yield Capture(file.fileno())


def _nameless_file() -> IO[str]:
    """Open a temporary file, in memory if possible, so that a full disk can still be reported."""
    if hasattr(os, "memfd_create"):
        return open(os.memfd_create("feasibly"), "w+", 1, "utf-8", errors="replace")
    return tempfile.TemporaryFile("w+", 1, "utf-8", errors="replace")
