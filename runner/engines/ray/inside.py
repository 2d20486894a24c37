"""What any actor of ours needs of the process that Ray gave it."""

import os
import signal
import threading
from pathlib import Path

import ray

from runner.engines.interrupts import SIGNALS


def leave_signals_to_the_driver() -> None:
    """Ignore Ctrl-C and SIGTERM in this actor. Programs that this thread starts still get them."""
    if threading.current_thread() is threading.main_thread():
        for number in SIGNALS:
            signal.signal(number, lambda *_: None)
    signal.pthread_sigmask(signal.SIG_UNBLOCK, SIGNALS)


def private_folder() -> Path:
    """Return a scratch path for this actor, in the folder of Ray's session.

    The caller creates it, and it is removed with that folder.
    """
    context = ray.get_runtime_context()
    return Path(context.get_temp_dir(), context.get_session_name(), f"feasibly-{os.getpid()}")
