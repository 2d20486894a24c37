"""Gives an exit status to the command line, and to a submitted job on the cluster."""

import errno
import io
import os
import signal
import sys
from collections.abc import Callable

from runner.errors import UsageError
from runner.machine.threads import ONE_THREAD


def guarded(command: Callable[[], int], resume: str) -> int:
    """Run a command, and turn bad input and interrupts into a message and an exit status."""
    for name, value in ONE_THREAD.items():
        os.environ.setdefault(name, value)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")  # an ASCII locale has no ≤
    before = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        return command()
    except UsageError as error:
        print(f"error: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt as interrupt:
        print(f"\nInterrupted. {str(interrupt) or resume}", file=sys.stderr)
        return 130
    except BrokenPipeError:  # as in `feasibly list | head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except OSError as error:
        if error.errno not in (errno.ENOSPC, errno.EDQUOT) and "temporary dir" not in str(error):
            raise
        print(f"error: {error}. Free some space, or set TMPDIR to another folder", file=sys.stderr)
        return 2
    finally:
        signal.signal(signal.SIGTERM, before)
