"""Starts a private Ray or joins a cluster, and leaves the process as it found it.

Left to itself, Ray asks cloud metadata addresses where it is, listens on every interface, joins any
cluster that it finds and takes over SIGTERM. Part of what prevents that here is private to Ray,
which is why pyproject.toml pins its minor version and the tests watch what it does.
"""

import contextlib
import importlib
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
from runner.engines.ray import die_with_parent
from runner.errors import UsageError
from runner.machine.packages import ROOT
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
STARTS = 3  # on a busy machine, Ray now and then fails to come up
OBJECT_STORE_BYTES = 300 * 2**20
LONGEST_TEMP = 20  # characters: Ray's sockets go far below it, and their paths are limited to 103
ROOM = 20 * 2**20  # bytes that Ray needs there
_NO_RECORD = logging.Filter("no logger has this name")
_AGENT_COMMAND = "ray._private.services._build_python_executable_command_memory_profileable"
_RESOURCES = "ray._private.resource_and_label_spec.ResourceAndLabelSpec"


def running() -> bool:
    """Whether the calling program has its own Ray session, which is then ours to use."""
    return "ray" in sys.modules and sys.modules["ray"].is_initialized()


def actor_options() -> dict[str, Any]:
    """For one thread in an actor, and in those that it starts, whatever its node's environment.

    An embedded Ray's has that already, and the workers that it starts ahead would go unused.
    """
    return {} if IN_EMBEDDED in os.environ else {"runtime_env": {"env_vars": ONE_THREAD}}


@contextlib.contextmanager
def embedded(cpus: int, without: str = "add engine=serial") -> Iterator[None]:
    with contextlib.ExitStack() as stack:
        for tries_left in reversed(range(STARTS)):
            try:
                stack.enter_context(_embedded(cpus))
                break
            except _StartFailed as why:
                if not tries_left:
                    raise UsageError(f"{why}. To do without it, {without}") from None
                warn(f"{why}. Trying again")
        yield


class _StartFailed(Exception):
    pass


@contextlib.contextmanager
def _embedded(cpus: int) -> Iterator[None]:
    nodes: list[Any] = []
    temp = _temporary_folder()
    variables = ONE_THREAD | EMBEDDED | {"RAY_AUTH_TOKEN": secrets.token_hex(32)}
    with (
        tempfile.TemporaryDirectory(prefix="fy", dir=temp, ignore_cleanup_errors=True) as folder,
        environment(variables),
        patch("ray._private.ray_constants.ENABLE_RAY_CLUSTER", False),  # if Ray was imported before
        # Where it finds a TPU, Ray asks the metadata address about that too.
        patch(f"{_RESOURCES}._get_current_node_accelerator", return_value=(None, 0)),
        patch(_AGENT_COMMAND, return_value=[sys.executable, "-P", "-S", die_with_parent.__file__]),
        # Its agent then starts as it does without Ray's dashboard packages, a second sooner.
        patch("ray._private.utils.get_dashboard_dependency_error", return_value=ImportError()),
        patch.multiple(
            "ray._private.node.Node",
            start_api_server=_nothing,  # the process that makes the metadata requests
            start_monitor=lambda node: nodes.append(node),
            start_log_monitor=_nothing,
            kill_all_processes=_kill_all,
        ),
        contextlib.ExitStack() as stack,
    ):
        options = {"include_dashboard": False, "object_store_memory": OBJECT_STORE_BYTES}
        try:
            stack.enter_context(
                _connected(address="local", num_cpus=cpus, _temp_dir=folder, **options)
            )
        except Exception as error:
            for node in nodes:
                _kill_all(node)
            raise _StartFailed(f"Ray did not start: {_fatal_line(folder) or error}") from None
        yield


def _temporary_folder() -> str:
    """Without room for its logs, Ray would hang and then blame something else."""
    for folder in tempfile.gettempdir(), "/tmp":
        if len(folder) <= LONGEST_TEMP and shutil.disk_usage(folder).free >= ROOM:
            return folder
    raise UsageError(
        f"Ray needs {ROOM // 2**20} MB free in /tmp, or in a TMPDIR of at most {LONGEST_TEMP} "
        "characters. Free some space"
    )


def _fatal_line(folder: str) -> str:
    """The fatal line in the logs of Ray's own processes, if there is one."""
    logs = Path(folder).glob("session_latest/logs/*.out")
    lines = (line for log in logs for line in log.read_text(errors="replace").splitlines())
    return next((line[:400] for line in lines if re.match(r"\[\S+ \S+ [CF] ", line)), "")


@contextlib.contextmanager
def joined(address: str) -> Iterator[None]:
    with environment(token_mode()), _connected(address=address):
        yield


def token_mode() -> dict[str, str]:
    """Whoever has set a token means to use it."""
    given = any(map(os.environ.get, ("RAY_AUTH_TOKEN", "RAY_AUTH_TOKEN_PATH")))
    return {"RAY_AUTH_MODE": "token"} if given and "RAY_AUTH_MODE" not in os.environ else {}


@contextlib.contextmanager
def environment(variables: dict[str, str]) -> Iterator[None]:
    logging.getLogger("ray.widgets.util").addFilter(_NO_RECORD)  # it asks notebooks for ipywidgets
    try:
        with patch.dict(os.environ, ANY_SESSION | variables):
            _reread_environment()
            yield
    finally:
        _reread_environment()


def _reread_environment() -> None:
    core = importlib.import_module("ray._raylet")
    core.Config.initialize("")
    core.AuthenticationTokenLoader.instance().reset_cache()


@contextlib.contextmanager
def _connected(**options: Any) -> Iterator[None]:
    import ray
    from ray.job_config import JobConfig

    # Ray would put the current folder first on the workers' path, and a runner.py there with it.
    job = JobConfig(_py_driver_sys_path=[str(ROOT)] * (ROOT / "pyproject.toml").exists())
    try:
        with (
            patch.object(JobConfig, "_runtime_env_has_working_dir", return_value=True),
            patch("ray._private.utils.set_sigterm_handler"),
            patch("ray._private.ray_constants.RAY_DISABLE_FAILURE_SIGNAL_HANDLER", True),
            _signals_blocked(),
        ):
            ray.init(job_config=job, logging_level=logging.CRITICAL, log_to_driver=False, **options)
        yield
    finally:
        ray.shutdown()


@contextlib.contextmanager
def _signals_blocked() -> Iterator[None]:
    """Ray's processes inherit this. Slurm signals them all, and they must outlast the saving."""
    before = signal.pthread_sigmask(signal.SIG_BLOCK, SIGNALS)
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _kill_all(node: Any, **_: object) -> None:
    """End Ray's processes and their workers at once. Ray's own way leaves some to end later."""
    import psutil  # Ray carries it

    started = [info.process for infos in node.all_processes.values() for info in infos]
    children = []
    for process in started:
        with contextlib.suppress(psutil.Error):
            psutil.Process(process.pid).suspend()  # so that it starts no more
            children += psutil.Process(process.pid).children()
    for process in [*children, *started]:
        with contextlib.suppress(psutil.Error):
            process.kill()
    for process in started:
        process.wait()
    node.all_processes.clear()


def _nothing(*_: object, **__: object) -> None:
    pass
