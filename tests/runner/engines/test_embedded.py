"""The embedded Ray: same results as serial, quiet, private, and gone afterwards."""

import ipaddress
import os
import signal
import sys
from pathlib import Path

import psutil
import pytest

from harness import EXAMPLES, assert_same_runs, count, lines, stored, wait_for, write

GATED = """
import os, time
from problems import Problem, Real

def wait(x):
    open("waiting", "w").write(os.environ["HOME"])
    while not os.path.exists("go"):
        time.sleep(0.01)
    print("from Python")
    os.write(2, b"from C\\n")
    return x[0]

gated = Problem(wait, [Real(0, 1)], budget=1)
"""
SLOW = """
import time
from problems import Problem, Real

def slow(x):
    time.sleep(0.0005)
    return x @ x

problem = Problem(slow, [Real(-1, 1)] * 2, budget=50)
"""


def listening_on_loopback(machine):
    """The namespace's listening sockets, of which there must be some, and none elsewhere."""
    rows = map(str.split, machine.network("tcp") + machine.network("tcp6"))
    listening = [row for row in rows if row[3] == "0A"]
    assert len(listening) >= 3
    for text in (row[1].partition(":")[0] for row in listening):
        words = [bytes.fromhex(text[i : i + 8])[::-1] for i in range(0, len(text), 8)]
        address = ipaddress.ip_address(b"".join(words))
        assert (getattr(address, "ipv4_mapped", None) or address).is_loopback
    return listening


def test_ray_serial_and_resumed_sweeps_agree_in_a_folder_full_of_our_names(feasibly, machine):
    for name in ("problems.py", "runner.py", "algorithms/__init__.py", "conf/config.yaml"):
        write(name, "raise RuntimeError('this is the user\\'s own file')")
    grid = [
        "-m",
        f"algorithm=de,mdde,{EXAMPLES}/mine.py:my_de",
        f"problem=g06,pressure_vessel,{EXAMPLES}/beam.py:beam",
        "budget=600",
    ]
    feasibly(*grid, "runs=5", "engine=serial", "output=serial")
    feasibly(*grid, "seed=1,3", "engine=serial", "output=ray")

    sweep = machine.feasibly(*grid, "runs=5", "engine.workers=2", "output=ray")
    output = sweep.finish()
    assert output.startswith("Running 27 runs into ray (18 stored already).\n")
    assert all("Trying again" in line for line in output.splitlines()[1:] if "ray" in line.lower())
    assert_same_runs("serial", "ray")
    wait_for(lambda: not sweep.family())

    files = sorted(Path("ray/runs").iterdir())
    again = machine.feasibly(*grid, "runs=5", "output=ray", env={"PYTHONPROFILEIMPORTTIME": "1"})
    imported = {line.rpartition("|")[2].strip() for line in again.finish().splitlines()}
    assert "Nothing to run" in again.output
    assert "pandas" in imported and not {"ray", "numba"} & imported
    assert sorted(Path("ray/runs").iterdir()) == files


def test_it_listens_on_loopback_with_a_token_and_never_tries_to_leave(machine):
    write("gated.py", GATED)
    words = "problem=gated.py:gated", "algorithm=de", "engine=ray"
    sweep = machine.isolated().feasibly(*words, preexec_fn=lambda: os.nice(1))
    wait_for(lambda: lines("waiting"), sweep)
    assert lines("waiting") == [os.environ["HOME"]]
    actors = [process for process in sweep.family() if process.name().startswith("ray::")]
    assert len(actors) >= 2 and {one.nice() for one in actors} == {psutil.Process(sweep.pid).nice()}

    listening = listening_on_loopback(machine)
    (gcs,) = (process for process in sweep.family() if process.name() == "gcs_server")
    sockets = {os.readlink(fd) for fd in Path(f"/proc/{gcs.pid}/fd").iterdir()}
    port = next(int(row[1][-4:], 16) for row in listening if f"socket:[{row[9]}]" in sockets)
    stranger = machine.feasibly("problem=g06", f"engine.address=127.0.0.1:{port}", "output=other")
    assert "token" in stranger.finish(2)

    Path("go").touch()
    output = sweep.finish()
    assert machine.attempts_to_leave() == 0
    (log,) = Path("outputs/default/logs").iterdir()
    for text in ("from Python", "from C"):
        assert f"[de on gated.py:gated, seed 0] {text}" in output
        assert text in log.read_text()


def test_the_count_of_attempts_to_leave_does_count(machine):
    """With its address taken away, even 127.0.0.1 has no route."""
    script = """
import fcntl, socket, struct
fcntl.ioctl(socket.socket(), 0x8916, struct.pack("16sH22x", b"lo", socket.AF_INET))
socket.socket().connect_ex(("127.0.0.1", 9))
"""
    machine.isolated().start(sys.executable, "-c", script).finish()
    assert machine.attempts_to_leave() == 1


@pytest.mark.parametrize(
    ("engine", "number"),
    [("ray", signal.SIGINT), ("ray", signal.SIGTERM), ("serial", signal.SIGTERM)],
)
def test_a_signal_saves_the_finished_runs_and_says_how_to_resume(feasibly, machine, engine, number):
    write("slow.py", SLOW)
    grid = ["-m", "algorithm=de", "problem=slow.py:problem"]
    sweep = machine.feasibly(*grid, "seed=range(9999)", f"engine={engine}", "engine.workers=1")
    before = wait_for(lambda: count("outputs/default"), sweep)
    os.killpg(sweep.pid, number)  # as a terminal and Slurm send it

    output = sweep.finish(130)
    assert "feasibly -m algorithm=de problem=slow.py:problem 'seed=range(9999)'" in output
    assert "Traceback" not in output
    wait_for(lambda: not sweep.family())
    runs = stored("outputs/default")
    assert len(runs) >= before and (runs.status == "ok").all()

    for output in ("outputs/default", "calm"):
        feasibly(*grid, f"runs={runs.seed.max() + 3}", "engine=serial", f"output={output}")
    assert_same_runs("outputs/default", "calm")


def test_the_python_interface_takes_closures_to_ray_twice_and_leaves_no_trace(machine):
    script = f"""
import os, runpy, signal
import runner
before = signal.getsignal(signal.SIGTERM)
runpy.run_path("{EXAMPLES}/from_python.py", run_name="__main__")
problem = dict(fun=lambda x: x @ x, bounds=[(1, 2)], algorithm="de", budget=99, seed=1)
assert runner.minimize(**problem, engine="ray").fun == runner.minimize(**problem).fun
assert "RAY_AUTH_TOKEN" not in os.environ and signal.getsignal(signal.SIGTERM) == before
"""
    output = machine.start(sys.executable, "-c", script).finish()
    assert "[1.4 1.7] 0.8 True" in output  # SciPy's tutorial has this problem
    assert "-1.41" in output and "-4.24" in output  # -√2 times the radius


def test_a_failed_launch_is_cleared_away_and_tried_again(machine):
    script = """
import sys, ray._private.node as node, runner.cli, runner.engines.ray.pool as pool
pool.FIRST_RUN_SECONDS = pool.TICK = 0.01
real = node.Node.start_ray_processes
def once(self):
    node.Node.start_ray_processes = real
    raise OSError("no port")
node.Node.start_ray_processes = once
sys.exit(runner.cli.main())
"""
    run = ["algorithm=de", "problem=g06", "engine=ray"]
    sweep = machine.start(sys.executable, "-c", script, *run)
    assert "Ray did not start: no port. Trying again" in sweep.finish()
    assert sweep.output.count("Waiting for the first run of de.") == 1
    assert count("outputs/default") == 1
    wait_for(lambda: not sweep.family())


# Runs the command on a Ray in whose source the names in argv[1] are spelt otherwise. So Ray works
# as before, but has none of them.
RENAMED = r"""
import re, sys
from importlib.machinery import SourceFileLoader

names = sys.argv.pop(1).split(",")
pattern, usual, renamed = re.compile(rf"\b({'|'.join(names)})\b"), SourceFileLoader.get_code, set()

def get_code(loader, module):
    if module.startswith("ray.") and (found := pattern.findall(text := loader.get_source(module))):
        renamed.update(found)
        return compile(pattern.sub(r"\1_renamed", text), loader.path, "exec")
    return usual(loader, module)

SourceFileLoader.get_code = get_code
import runner.cli
status = runner.cli.main()
assert renamed == set(names), renamed
sys.exit(status)
"""
CONVENIENCES = [
    "start_monitor",
    "start_log_monitor",
    "kill_all_processes",
    "get_dashboard_dependency_error",
    "_build_python_executable_command_memory_profileable",
    "set_sigterm_handler",
    "_py_driver_sys_path",
    "_runtime_env_has_working_dir",
]


@pytest.mark.parametrize("names", [CONVENIENCES, ["all_processes"]], ids=["patched", "read"])
def test_a_ray_without_the_conveniences_runs_and_is_still_guarded(machine, names):
    write("gated.py", GATED)
    words = "problem=gated.py:gated", "algorithm=de", "engine=ray"
    sweep = machine.isolated().start(sys.executable, "-c", RENAMED, ",".join(names), *words)
    wait_for(lambda: lines("waiting"), sweep)
    listening_on_loopback(machine)
    Path("go").touch()
    assert "Traceback" not in sweep.finish()
    assert stored("outputs/default").status.tolist() == ["ok"]
    assert machine.attempts_to_leave() == 0
    wait_for(lambda: not sweep.family())


def test_connecting_needs_no_switch_for_rays_failure_handler(machine):
    """Ray's compiled core reads that name, so it cannot be renamed as the others are."""
    script = """
from ray._private import ray_constants
from runner.engines.ray import patches
del ray_constants.RAY_DISABLE_FAILURE_SIGNAL_HANDLER
with patches.connecting():
    assert not hasattr(ray_constants, "RAY_DISABLE_FAILURE_SIGNAL_HANDLER")
"""
    machine.isolated().start(sys.executable, "-c", script).finish()


# Takes each part away in turn. `ray.init` is replaced, so that no Ray starts in any case.
WITHOUT_A_GUARD = """
import os, sys
import ray, ray._private.node, ray._private.resource_and_label_spec
import runner.cli
from runner.engines.ray import session

ray.init = lambda **_: os._exit(99)
sys.argv[1:] = ["problem=g06", "algorithm=de", "engine=ray"]
for owner, name in [
    (ray._private.ray_constants, "ENABLE_RAY_CLUSTER"),
    (ray._private.node.Node, "start_api_server"),
    (ray._private.resource_and_label_spec.ResourceAndLabelSpec, "_get_current_node_accelerator"),
    (ray._raylet, "Config"),
    (ray._raylet, "AuthenticationTokenLoader"),
]:
    part = vars(owner)[name]
    delattr(owner, name)
    print("without", name, file=sys.stderr)
    assert runner.cli.main() == 2
    with session.environment({}):  # which is all that joining a cluster needs of these
        pass
    setattr(owner, name, part)
"""


def test_a_ray_without_a_part_of_the_guard_is_refused_before_it_starts(machine):
    output = machine.isolated().start(sys.executable, "-c", WITHOUT_A_GUARD).finish()
    refusals = [text.split("\n", 1) for text in f"\n{output}".split("\nwithout ")[1:]]
    assert len(refusals) == 5 and "Traceback" not in output and "Trying again" not in output
    for name, said in refusals:
        assert "Ray was not started" in said and name in said and "add engine=serial" in said
    assert machine.attempts_to_leave() == 0
