"""Real processes, network namespaces and Ray clusters, for the tests that need them."""

import contextlib
import os
import secrets
import shutil
import subprocess
import sys
import tempfile
import textwrap
import time
import uuid
from pathlib import Path

import pandas as pd
import psutil
import pytest
from pandas.testing import assert_frame_equal

ROOT = Path(__file__).resolve().parent.parent
EXAMPLES = ROOT / "examples"
BIN = Path(sys.executable).parent
PATIENCE = 240  # seconds; only a broken test waits so long


def wait_for(condition, process=None):
    deadline = time.monotonic() + PATIENCE
    looked = time.thread_time()
    while not (value := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        if process and process.poll() is not None and not condition():
            pytest.fail(f"ended early:\n{process.output}")
        # A costly look waits longer, or it would take the CPU from what it is waiting for.
        time.sleep(min(0.05 + 5 * (time.thread_time() - looked), 0.3))
        looked = time.thread_time()
    return value


def write(file, text):
    file = Path(file)
    file.parent.mkdir(parents=True, exist_ok=True)
    file.write_text(textwrap.dedent(text))
    return file


def lines(file):
    return Path(file).read_text().splitlines() if Path(file).exists() else []


def stored(folder):
    """The runs as any Parquet reader sees them, so that a run stored twice shows."""
    frame = pd.read_parquet(Path(folder) / "runs").sort_values("run_id", ignore_index=True)
    return frame.drop(columns=["seconds", "finished", "provenance"])


def count(folder, part="runs"):
    with contextlib.suppress(OSError, ValueError):  # while files come and go
        return len(pd.read_parquet(Path(folder) / part, columns=["run_id"]))
    return 0


def assert_same_runs(one, other):
    assert len(stored(one))
    assert_frame_equal(stored(one), stored(other), check_exact=True)


class Process(subprocess.Popen):
    """Everything that it starts inherits a mark, by which leftovers can be found."""

    def __init__(self, command, env=None, **options):
        self.mark, self._log = uuid.uuid4().hex, tempfile.NamedTemporaryFile("a")  # noqa: SIM115
        super().__init__(
            list(map(str, command)),
            env=os.environ | {"TEST_MARK": self.mark, "SPT_NOENV": "1"} | (env or {}),
            stdin=subprocess.DEVNULL,
            stdout=self._log,
            stderr=self._log,
            start_new_session=True,
            **options,
        )

    @property
    def output(self):
        return Path(self._log.name).read_text()

    def finish(self, status=0):
        assert self.wait(PATIENCE) == status, self.output
        return self.output

    def family(self):
        found = []
        for process in psutil.process_iter():
            with contextlib.suppress(psutil.Error):
                if process.environ().get("TEST_MARK") == self.mark:
                    found.append(process)
        return found

    def kill_family(self):
        for process in self.family():
            with contextlib.suppress(psutil.Error):
                process.kill()
        self.wait()


_HOLD = """
import fcntl, socket, struct, time
fcntl.ioctl(socket.socket(), 0x8914, struct.pack("16sH22x", b"lo", 0x41))  # bring loopback up
print("ready", flush=True)
time.sleep(3600)
"""


class Machine(contextlib.AbstractContextManager):
    """Starts processes and ends them all: in a loopback-only network namespace, if Linux allows."""

    def __init__(self):
        self.env, self._started, self._enter = {}, [], []
        if shutil.which("unshare") and shutil.which("nsenter"):
            user = ["--map-root-user"] if os.getuid() else []
            self._holder = holder = self.start(
                "unshare", "--net", *user, sys.executable, "-c", _HOLD
            )
            wait_for(lambda: "ready" in holder.output or holder.poll() is not None)
            if holder.poll() is None:
                user = ["--user", "--preserve-credentials"] * len(user)
                self._enter = ["nsenter", f"--target={holder.pid}", "--net", *user]

    def __exit__(self, *_):
        for process in self._started:
            process.kill_family()

    def isolated(self):
        if not self._enter:
            pytest.skip("needs a network namespace, which this system does not allow")
        return self

    def start(self, *command, env=None, **options):
        self._started.append(Process([*self._enter, *command], self.env | (env or {}), **options))
        return self._started[-1]

    def feasibly(self, *arguments, **options):
        return self.start(BIN / "feasibly", *arguments, **options)

    def network(self, name):
        """A file of the namespace's /proc/net."""
        return lines(f"/proc/{self._holder.pid}/net/{name}")

    def attempts_to_leave(self):
        """The kernel's count of connections and packets for which there was no route."""
        names, values = (line.split() for line in self.network("snmp") if line.startswith("Ip:"))
        v6 = dict(map(str.split, self.network("snmp6")))
        return int(values[names.index("OutNoRoutes")]) + int(v6.get("Ip6OutNoRoutes", 0))


class Cluster(contextlib.AbstractContextManager):
    """A head without CPUs on 127.0.0.2, to which nodes can be added."""

    address, jobs = "127.0.0.2:6379", "http://127.0.0.2:8265"

    def __init__(self, machine, hidden):
        """The worker nodes cannot see into the folder `hidden`."""
        self.machine, self._hidden, self._nodes = machine.isolated(), hidden, 0
        self._home = Path(tempfile.mkdtemp(prefix="fc", dir="/tmp"))
        write(self._home / "ray_bootstrap_config.yaml", "{}")  # or Ray asks for cloud metadata
        machine.env = {"RAY_AUTH_TOKEN": secrets.token_hex(16)}
        head = self._start("--head", "--dashboard-host=127.0.0.2", f"--temp-dir={self._home}")
        wait_for(lambda: "Ray runtime started" in head.output, head)

    def __exit__(self, *_):
        self.machine.__exit__()
        shutil.rmtree(self._home, ignore_errors=True)

    def add_node(self):
        self._nodes += 1
        hide = ["unshare", "--mount", "sh", "-c", 'mount -t tmpfs none "$0" && exec "$@"']
        return self._start(f"--address={self.address}", before=[*hide, self._hidden])

    def _start(self, *options, before=()):
        ports = 20000 + 1000 * self._nodes
        return self.machine.start(
            *before,
            *(BIN / "ray", "start", "--block", "--disable-usage-stats", *options),
            f"--node-ip-address=127.0.0.{2 + self._nodes}",
            f"--num-cpus={min(self._nodes, 1)}",
            f"--object-store-memory={100 * 2**20}",
            f"--min-worker-port={ports}",
            f"--max-worker-port={ports + 900}",
            f"--dashboard-agent-listen-port={ports + 950}",
            cwd=self._home,
            env={
                "HOME": str(self._home),
                "XDG_CACHE_HOME": os.environ.get("XDG_CACHE_HOME", str(Path.home() / ".cache")),
                "PATH": f"{BIN}{os.pathsep}{os.environ['PATH']}",
                "NODE": str(self._nodes),
                # As on a node with two cores, whatever an earlier test left in our environment.
                **dict.fromkeys(("NUMBA_NUM_THREADS", "OPENBLAS_NUM_THREADS"), "2"),
                "RAY_AUTH_MODE": "token",
                "RAY_USAGE_STATS_REPORT_URL": "http://127.0.0.1:9",
                "RAY_health_check_period_ms": "1000",
            },
        )
