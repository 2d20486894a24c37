"""What any actor of ours needs of the process that Ray gave it."""

import os
import signal
import threading
from pathlib import Path

import ray

from runner.engines.interrupts import SIGNALS


def leave_signals_to_the_driver() -> None:
    """It says when to stop. Programs that are started from this thread still get signals."""
    if threading.current_thread() is threading.main_thread():
        for number in SIGNALS:
            signal.signal(number, lambda *_: None)
    signal.pthread_sigmask(signal.SIG_UNBLOCK, SIGNALS)


def private_folder() -> Path:
    """It does not exist yet, and goes with the session."""
    node = ray._private.worker.global_worker.node  # noqa: SLF001
    return Path(node.get_session_dir_path(), f"feasibly-{os.getpid()}")
