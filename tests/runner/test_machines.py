"""The CPU and BLAS behind a run: noted, kept from mattering where they can be, and told of."""

import json
import sys

import pytest
from scipy import linalg  # noqa: F401, so that SciPy's BLAS is loaded before any limit is set
from threadpoolctl import threadpool_info, threadpool_limits

import runner
from harness import assert_same_runs, lines, write
from runner.engines.provenance import depends_on_machine, machine_of

SWEEP = ["-m", "budget=300", "engine=serial"]
pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="NumPy has OpenBLAS on Linux")


def blas_threads():
    return {one["num_threads"] for one in threadpool_info() if one["user_api"] == "blas"}


@pytest.fixture
def move(monkeypatch):
    """Call it, and this process looks like another machine."""
    forget = runner.engines.provenance._described.cache_clear

    def move():
        monkeypatch.setattr("runner.engines.provenance._cpu", lambda: "Abacus 9")
        monkeypatch.setattr("runner.machine.blas.kernel_of", lambda _: "Beads")
        forget()

    yield move
    forget()


def test_a_run_notes_its_cpu_and_blas_and_whether_they_matter(feasibly):
    write("mine.py", "import feasibly\np = feasibly.Problem(sum, [feasibly.Real(0, 1)])")
    with threadpool_limits(2):
        feasibly(*SWEEP, "algorithm=de,epsilon_de", "problem=g06,mine.py:p", "runs=1")
    texts = runner.load().set_index(["algorithm", "problem"]).provenance
    assert texts.map(depends_on_machine).to_dict() == {
        ("de", "g06"): False,
        ("epsilon_de", "g06"): True,
        ("de", "mine.py:p"): True,
        ("epsilon_de", "mine.py:p"): True,
    }
    (numpys,) = (one for one in threadpool_info() if "numpy" in one["filepath"])
    cpu, blas = machine_of(texts["de", "mine.py:p"])
    assert blas == ("openblas", numpys["version"], numpys["architecture"], 2)
    assert machine_of(texts["epsilon_de", "g06"]).blas.threads == 1
    names = {line.partition(": ")[2] for line in lines("/proc/cpuinfo") if "model name" in line}
    assert cpu in names or not names


def test_a_run_from_before_machines_were_noted_has_none():
    for text in (None, float("nan"), "", json.dumps({"platform": "Linux"})):
        assert machine_of(text) is None and not depends_on_machine(text)


def test_slsqp_gives_one_result_whatever_the_threads_and_leaves_them_to_the_function(feasibly):
    seen, points = set(), {1: [], 2: []}

    def function(x):
        if len(points[2]) == 9:
            seen.update(blas_threads())
        points[threads].append(x.tolist())
        return ((x - 0.3) ** 4).sum() + x.prod()

    limit = {"type": "ineq", "fun": lambda x: 1 - (x * x).cumsum()}
    for threads in points:
        with threadpool_limits(threads):
            feasibly(
                *SWEEP, "algorithm=multistart_slsqp", "problem=g07", "runs=2", f"output={threads}"
            )
            runner.minimize(
                function, [(0, 2)] * 8, limit, algorithm="multistart_slsqp", budget=200, seed=0
            )
            assert blas_threads() == {threads}
    assert_same_runs("1", "2")
    assert points[1] == points[2] and seen == {2}


def test_a_table_that_mixes_machines_says_so_where_that_matters(feasibly, move):
    def remarks(*words):
        shown = feasibly(*SWEEP, "problem=g06", *words).out
        return " ".join(shown.split()).split(" epsilon_de ")

    assert "machines" not in "".join(remarks("algorithm=de,epsilon_de", "runs=1"))
    move()
    de, epsilon_de = remarks("algorithm=de,epsilon_de", "runs=2")
    assert "machines" not in de
    assert "mixes machines" in epsilon_de and "Abacus 9 (openblas" in epsilon_de
    assert "mixes machines" in "".join(remarks("algorithm=emag_es,epsilon_de", "runs=1"))
    assert "mixes machines" in " ".join(feasibly("report", "outputs/default").out.split())


SLOW = """
import time, feasibly

def slow(x):
    time.sleep(0.002)
    return x @ x

problem = feasibly.Problem(slow, [feasibly.Real(0, 1)] * 2)
"""


def test_a_run_that_resumes_under_another_kernel_says_that_it_may_pay_again(feasibly, move):
    def said(algorithm, budget):
        words = f"algorithm={algorithm}", f"budget={budget}"
        return feasibly("problem=slow.py:problem", *words).err

    def optimizer():
        return runner.Optimizer([(0, 1)], algorithm="emag_es", output="told")

    write("slow.py", SLOW)
    assert "kernel" not in said("emag_es", 5) + said("emag_es", 6) + said("de", 5)
    search = optimizer()
    search.tell(search.ask(1), [1.0])
    move()
    assert "this machine has openblas Beads" in said("emag_es", 7)
    assert "kernel" not in said("emag_es", 8) + said("de", 6)
    with pytest.warns(RuntimeWarning, match="this machine has openblas Beads"):
        optimizer()
