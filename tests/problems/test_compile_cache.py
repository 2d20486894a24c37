"""Each test installs a copy of the package, with two functions added, and runs fresh processes."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import problems

CALLEE = """
from problems.jit import compiled

@compiled
def scale(x):
    return 2 * x
"""
CALLER = """
from problems.callee import scale
from problems.jit import compiled

@compiled
def total(x):
    return scale(x) + 1
"""
SCRIPT = """
import sys
from problems.caller import total

print(*(total(eval(x)) for x in sys.argv[1:]), end=" ")
print("compiled" if total.dispatcher.stats.cache_misses else "loaded", end="")
"""


class Install:
    def __init__(self, root):
        self.package, self.cache, self.temp = root / "problems", root / "cache", root / "temp"
        skipped = shutil.ignore_patterns("__pycache__")
        shutil.copytree(Path(problems.__file__).parent, self.package, ignore=skipped)
        (self.package / "callee.py").write_text(CALLEE)
        (self.package / "caller.py").write_text(CALLER)
        self.temp.mkdir()
        self.environment = os.environ | {
            "FEASIBLY_CACHE": str(self.cache),
            "TMPDIR": str(self.temp),
            # Where numba was installed without bytecode, importing it is most of these tests' time.
            "PYTHONDONTWRITEBYTECODE": "",
            "PYTHONPYCACHEPREFIX": str(root.parent / "bytecode"),
        }

    def start(self, *arguments):
        return subprocess.Popen(
            [sys.executable, "-c", SCRIPT, *arguments],
            cwd=self.package.parent,
            env=self.environment,
            stdout=subprocess.PIPE,
            text=True,
        )

    def run(self, *arguments):
        return self.start(*arguments).communicate()[0]


@pytest.fixture
def install(tmp_path):
    return Install(tmp_path)


def test_an_edit_to_a_callee_reaches_its_caller(install, capfd):
    assert install.run("3") == "7 compiled"
    assert capfd.readouterr().err.count("Compiling feasibly's code") == 1
    (install.package / "callee.py").write_text(CALLEE.replace("2 * x", "10 * x"))
    assert install.run("3") == "31 compiled"


def test_a_read_only_install_and_an_unusable_cache_folder_still_cache(install):
    install.cache.write_text("")  # in the way even of root, whom permissions do not stop
    install.package.chmod(0o555)
    assert [install.run("3"), install.run("3")] == ["7 compiled", "7 loaded"]
    assert not list(install.package.rglob("*.nb?"))


def test_a_damaged_entry_is_compiled_again(install):
    install.run("3")
    index, code = (next(install.cache.rglob(f"*total*.{end}")) for end in ("nbi", "nbc"))
    index.write_bytes(index.read_bytes()[:40])
    assert install.run("3") == "7 compiled"
    # A crash can leave a block of zeros. The entry still unpickles, with broken machine code.
    data = bytearray(code.read_bytes())
    data[600:1100] = bytes(500)
    code.write_bytes(data)
    assert [install.run("3"), install.run("3")] == ["7 compiled", "7 loaded"]


def test_processes_that_start_together_compile_once_and_mix_nothing_up(install):
    processes = [install.start(x) for x in ("3", "3", "0.25")]
    printed = sorted(process.communicate()[0] for process in processes)
    assert printed == ["1.5 compiled", "7 compiled", "7 loaded"]
    assert install.run("0.25", "3") == "1.5 7 loaded"
