"""Runs a program so that neither it nor its children outlive the call, or this process."""

import os
import select
import signal
import subprocess
import sys
import time
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from pathlib import Path

from problems.model import Fault
from problems.simulator.faults import SimulationError

GRACE_SECONDS = 1  # from SIGTERM to SIGKILL, for a solver to return its licence or stop its ranks

# Nothing of ours runs after a SIGKILL, but the pipe to this script closes. It reads the program's
# session and then waits for a second line; if the pipe closes instead, it does what `_end` does.
# The subshell makes it a grandchild, since Ray kills the direct children of a worker that it ends.
_GUARD = f"""(
    read session; read finished && exit
    groups=${{session:+-$session}}
    for file in /proc/[0-9]*/stat; do
        read -r line < "$file" && set -- ${{line##*) }} && [ "$4" = "$session" ] &&
            [ "$3" != "$session" ] && groups="$groups -$3"
    done
    kill -s TERM -- $groups
    sleep {GRACE_SECONDS}
    kill -s KILL -- $groups
    rm -rf -- "$0"
); exit"""


def run(
    words: Sequence[str], stdin: Path, private: Path, timeout: float, env: Mapping[str, str]
) -> int | None:
    """Run a program, and return its exit status, or None at the timeout.

    The program starts in the folder of `stdin`. Its streams go to the files stdout and stderr in
    the temporary folder `private`: a pipe would block when full, or stay open in a stray child.
    """
    with (
        stdin.open("rb") as given,
        (private / "stdout").open("wb") as out,
        (private / "stderr").open("wb") as err,
        subprocess.Popen(
            ["/bin/sh", "-c", _GUARD, private],
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            bufsize=0,
            start_new_session=True,
        ) as guard,
    ):
        try:
            process = subprocess.Popen(
                words, stdin=given, stdout=out, stderr=err, cwd=stdin.parent, env=env,
                start_new_session=True,
            )  # fmt: skip
        except OSError as error:
            _tell(guard, "\nfinished")
            cause = f"{words[0]} did not start: {error.strerror}"
            raise SimulationError(cause, Fault.MACHINE) from None
        try:
            _tell(guard, str(process.pid))
            return _status(process, timeout)
        finally:
            _end(process)
            _tell(guard, "finished")


def _tell(guard: subprocess.Popen[bytes], line: str) -> None:
    assert guard.stdin is not None
    with suppress(BrokenPipeError):
        guard.stdin.write(f"{line}\n".encode())


def _status(process: subprocess.Popen[bytes], seconds: float) -> int | None:
    """Wait up to `seconds` for a process to end, and return its exit status, or else None.

    Where the system can tell the moment at which a process ends, there is no polling.
    """
    try:
        descriptor = os.pidfd_open(process.pid)
    except (AttributeError, OSError):
        _wait(lambda: process.poll() is not None, seconds)
        return process.returncode
    try:
        ending, deadline = select.poll(), time.monotonic() + seconds
        ending.register(descriptor)
        while process.poll() is None and (left := deadline - time.monotonic()) > 0:
            ending.poll(1000 * min(left, 1))  # a signal that another thread took does not wake it
    finally:
        os.close(descriptor)
    return process.returncode


def _wait(done: Callable[[], bool], seconds: float) -> None:
    """Poll until `done`, for at most `seconds`.

    Popen.wait doubles its pauses, and so can double the cost of a short simulation.
    """
    began = time.monotonic()
    while not done() and (elapsed := time.monotonic() - began) < seconds:
        time.sleep(min(0.0002 + elapsed / 30, 0.05))


def _end(process: subprocess.Popen[bytes]) -> None:
    try:
        if groups := _groups(process):
            _signal(groups, signal.SIGTERM)
            _wait(lambda: not _groups(process), GRACE_SECONDS)
    finally:
        _signal({process.pid, *_groups(process)}, signal.SIGKILL)
        process.wait()


def _groups(process: subprocess.Popen[bytes]) -> set[int]:
    """Return the live process groups of the program's session. mpirun makes its own, for one."""
    groups = {process.pid} if process.poll() is None else set()
    for pid in filter(str.isdigit, os.listdir("/proc") if sys.platform == "linux" else ()):
        try:
            if os.getsid(int(pid)) == process.pid:
                stat = Path("/proc", pid, "stat").read_bytes()
                state, _parent, group = stat.rpartition(b")")[2].split()[:3]
                if state != b"Z":
                    groups.add(int(group))
        except OSError:  # it has just ended
            continue
    return groups


def _signal(groups: set[int], number: int) -> None:
    for group in groups:
        with suppress(ProcessLookupError, PermissionError):  # macOS gives the latter for zombies
            os.killpg(group, number)
