"""Starts a private Ray or joins a cluster, and leaves the process as it found it.

A private, or embedded, Ray listens on loopback only, demands a token, and joins no other cluster.
`patches` holds the part of this that depends on Ray's private names.
"""

import contextlib
import logging
import os
import re
import secrets
import shutil
import signal
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any
from unittest.mock import patch

from runner.engines.interrupts import SIGNALS
from runner.engines.ray import patches
from runner.errors import UsageError
from runner.machine.threads import ONE_THREAD
from runner.terminal.console import warn

ANY_SESSION = {
    "RAY_USAGE_STATS_ENABLED": "0",
    "RAY_ENABLE_UV_RUN_RUNTIME_ENV": "0",
    "RAY_ACCEL_ENV_VAR_OVERRIDE_ON_ZERO": "0",  # leave a user's CUDA_VISIBLE_DEVICES alone
    "RAY_DISABLE_DOCKER_CPU_WARNING": "1",
}
IN_EMBEDDED = "FEASIBLY_EMBEDDED_RAY"  # set in the driver and the workers of an embedded Ray
EMBEDDED = {
    IN_EMBEDDED: "1",
    "RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER": "0",  # despite its name: loopback only, on Linux too
    "RAY_AUTH_MODE": "token",
    "RAY_enable_metrics_collection": "0",
    "RAY_task_events_report_interval_ms": "0",
    "RAY_memory_monitor_refresh_ms": "0",  # it would kill our workers for other programs' memory
    "RAY_worker_niceness": "0",  # added to the driver's. Ray's 15 starves them on a busy machine
}
LAUNCHES = 3  # on a busy machine, Ray now and then fails to come up
OBJECT_STORE_BYTES = 300 * 2**20
LONGEST_TEMP = 20  # characters: Ray's sockets go far below it, and their paths are limited to 103
ROOM = 20 * 2**20  # bytes that Ray needs there
_NO_RECORD = logging.Filter("no logger has this name")


def running() -> bool:
    """Return whether the calling program has its own Ray session, which is then ours to use."""
    return "ray" in sys.modules and sys.modules["ray"].is_initialized()


def actor_options() -> dict[str, Any]:
    """Return the options that hold an actor to one thread, whatever its node's environment.

    An embedded Ray needs none. With them, the workers that it starts ahead would go unused.
    """
    return {} if IN_EMBEDDED in os.environ else {"runtime_env": {"env_vars": ONE_THREAD}}


@contextlib.contextmanager
def embedded(cpus: int, without: str = "add engine=serial") -> Iterator[None]:
    """Run a private Ray inside the block. `without` tells the user how to do without one."""
    with contextlib.ExitStack() as stack:
        for tries_left in reversed(range(LAUNCHES)):
            try:
                stack.enter_context(_embedded(cpus, without))
                break
            except _LaunchFailed as why:
                if not tries_left:
                    raise UsageError(f"{why}. To do without it, {without}") from None
                warn(f"{why}. Trying again")
        yield


class _LaunchFailed(Exception):
    pass


@contextlib.contextmanager
def _embedded(cpus: int, without: str) -> Iterator[None]:
    temp = _temporary_folder()
    variables = ONE_THREAD | EMBEDDED | {"RAY_AUTH_TOKEN": secrets.token_hex(32)}
    with (
        tempfile.TemporaryDirectory(prefix="fy", dir=temp, ignore_cleanup_errors=True) as folder,
        environment(variables | {"RAY_TMPDIR": folder}),
        patches.guarded(without) as nodes,
        patches.lightened(),
        contextlib.ExitStack() as stack,
    ):
        options = {"include_dashboard": False, "object_store_memory": OBJECT_STORE_BYTES}
        try:
            stack.enter_context(_connected(address="local", num_cpus=cpus, **options))
        except Exception as error:
            for node in nodes:
                patches.kill_processes(node)
            raise _LaunchFailed(f"Ray did not start: {_fatal_line(folder) or error}") from None
        yield


def _temporary_folder() -> str:
    """Return a short path with room for Ray's logs. Without room, Ray would hang."""
    for folder in tempfile.gettempdir(), "/tmp":
        if len(folder) <= LONGEST_TEMP and shutil.disk_usage(folder).free >= ROOM:
            return folder
    raise UsageError(
        f"Ray needs {ROOM // 2**20} MB free in /tmp, or in a TMPDIR of at most {LONGEST_TEMP} "
        "characters. Free some space"
    )


def _fatal_line(folder: str) -> str:
    """Return the fatal line in the logs of Ray's own processes, if there is one."""
    logs = Path(folder).glob("ray/session_latest/logs/*.out")
    lines = (line for log in logs for line in log.read_text(errors="replace").splitlines())
    return next((line[:400] for line in lines if re.match(r"\[\S+ \S+ [CF] ", line)), "")


@contextlib.contextmanager
def joined(address: str) -> Iterator[None]:
    """Be connected to an existing cluster inside the block."""
    with environment(token_mode()), _connected(address=address):
        yield


def token_mode() -> dict[str, str]:
    """Return the variable that turns tokens on, if the user has set a token but no mode."""
    given = any(map(os.environ.get, ("RAY_AUTH_TOKEN", "RAY_AUTH_TOKEN_PATH")))
    return {"RAY_AUTH_MODE": "token"} if given and "RAY_AUTH_MODE" not in os.environ else {}


@contextlib.contextmanager
def environment(variables: dict[str, str]) -> Iterator[None]:
    """Set environment variables for Ray inside the block, even if it has been imported already."""
    logging.getLogger("ray.widgets.util").addFilter(_NO_RECORD)  # it asks notebooks for ipywidgets
    try:
        with patch.dict(os.environ, ANY_SESSION | variables):
            patches.reread_environment()
            yield
    finally:
        patches.reread_environment()


@contextlib.contextmanager
def _connected(**options: Any) -> Iterator[None]:
    import ray

    try:
        with patches.connecting() as job, _signals_blocked():
            ray.init(job_config=job, logging_level=logging.CRITICAL, log_to_driver=False, **options)
        yield
    finally:
        ray.shutdown()


@contextlib.contextmanager
def _signals_blocked() -> Iterator[None]:
    """Block Ctrl-C and SIGTERM, so that the processes that Ray starts inherit the block.

    Slurm signals all of them, and they must outlast the saving of finished runs.
    """
    before = signal.pthread_sigmask(signal.SIG_BLOCK, SIGNALS)
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)
