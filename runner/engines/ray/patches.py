"""Our changes to private parts of Ray. Some guard against outside connections, and the rest help.

Left to itself, Ray asks cloud metadata addresses where it is and listens on every interface. If a
part that prevents this is missing, Ray is not started. If any other is missing, Ray runs without
our change to it. pyproject.toml pins Ray's minor version, and the tests watch what it does.
"""

import contextlib
import inspect
import pkgutil
import sys
from collections.abc import Iterator
from typing import Any
from unittest.mock import patch

from runner.engines.ray import die_with_parent
from runner.errors import UsageError
from runner.machine.packages import ROOT
from runner.terminal.phrases import listing

_NODE = "ray._private.node.Node"
_RESOURCES = "ray._private.resource_and_label_spec.ResourceAndLabelSpec"
_AGENT_COMMAND = "ray._private.services._build_python_executable_command_memory_profileable"
_KILL_ALL = f"{_NODE}.kill_all_processes"
_READ_SETTINGS = "ray._raylet.Config.initialize"
_TOKEN_LOADER = "ray._raylet.AuthenticationTokenLoader"


@contextlib.contextmanager
def guarded(without: str) -> Iterator[list[Any]]:
    """Keep a Ray that is started inside the block to this machine, or refuse at once.

    It yields a list that gets the node as it starts. `without` says how to do without Ray.
    """
    nodes: list[Any] = []
    guards = {
        # Listen on loopback only, even if Ray was imported before its environment was set.
        "ray._private.ray_constants.ENABLE_RAY_CLUSTER": False,
        # The API server is the process that makes the metadata requests.
        f"{_NODE}.start_api_server": lambda node, **_: nodes.append(node),
        # Where it finds a TPU, Ray asks the metadata address about that too.
        f"{_RESOURCES}._get_current_node_accelerator": lambda *_, **__: (None, 0),
    }
    # Without these, a Ray that was imported before would not demand our token.
    rereading = _READ_SETTINGS, f"{_TOKEN_LOADER}.instance", f"{_TOKEN_LOADER}.reset_cache"
    if missing := [name for name in (*guards, *rereading) if not _exists(name)]:
        import ray

        raise UsageError(
            f"Ray was not started. Ray {ray.__version__} lacks {listing(missing)}, which feasibly "
            "needs to keep it from making or accepting connections outside this machine. Install "
            f"the version of Ray that feasibly requires. To do without it, {without}"
        )
    with _patched(guards):
        yield nodes


@contextlib.contextmanager
def lightened() -> Iterator[None]:
    """Have a Ray that is started inside the block start sooner, and leave no process behind."""
    agent = [sys.executable, "-P", "-S", die_with_parent.__file__]
    usual_kill = pkgutil.resolve_name(_KILL_ALL) if _exists(_KILL_ALL) else None

    def kill_all(node: Any, *args: Any, **options: Any) -> None:
        if not kill_processes(node) and usual_kill:
            usual_kill(node, *args, **options)

    changes = {
        _AGENT_COMMAND: lambda *_, **__: list(agent),
        # Its agent then starts as it does without Ray's dashboard packages, a second sooner.
        "ray._private.utils.get_dashboard_dependency_error": ImportError,
        f"{_NODE}.start_monitor": _nothing,
        f"{_NODE}.start_log_monitor": _nothing,
        _KILL_ALL: kill_all,
    }
    with _patched(changes, optional=True):
        yield


@contextlib.contextmanager
def connecting() -> Iterator[Any]:
    """Yield a JobConfig for `ray.init`, and keep it off our signals and the workers' path."""
    from ray.job_config import JobConfig

    in_checkout = (ROOT / "pyproject.toml").exists()
    takes_path = "_py_driver_sys_path" in inspect.signature(JobConfig).parameters
    job = JobConfig(_py_driver_sys_path=[str(ROOT)]) if in_checkout and takes_path else JobConfig()
    changes = {
        # Ray would put the current folder first on the workers' path, and a runner.py with it.
        "ray.job_config.JobConfig._runtime_env_has_working_dir": lambda _: True,
        "ray._private.utils.set_sigterm_handler": _nothing,
        "ray._private.ray_constants.RAY_DISABLE_FAILURE_SIGNAL_HANDLER": True,
    }
    with _patched(changes, optional=True):
        yield job


def reread_environment() -> None:
    """Have Ray read its settings and its token again, as far as this version can."""
    with contextlib.suppress(ImportError, AttributeError):
        pkgutil.resolve_name(_READ_SETTINGS)("")
    with contextlib.suppress(ImportError, AttributeError):
        pkgutil.resolve_name(_TOKEN_LOADER).instance().reset_cache()


def kill_processes(node: Any) -> bool:
    """End a node's processes and their workers at once. Return False if they cannot be found.

    Ray's own way leaves some to end later.
    """
    try:
        import psutil  # Ray carries it

        started = [info.process for infos in node.all_processes.values() for info in infos]
    except (ImportError, AttributeError):
        return False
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
    return True


@contextlib.contextmanager
def _patched(replacements: dict[str, Any], optional: bool = False) -> Iterator[None]:
    """Replace parts of Ray, by dotted name. If they are `optional`, skip any that is missing."""
    with contextlib.ExitStack() as stack:
        for name, replacement in replacements.items():
            if not optional or _exists(name):
                stack.enter_context(patch(name, replacement))
        yield


def _exists(name: str) -> bool:
    try:
        pkgutil.resolve_name(name)
    except (ImportError, AttributeError):
        return False
    return True


def _nothing(*_: object, **__: object) -> None:
    pass
