"""Installed by pip from a git URL, which builds the wheel, and run from a folder of the user's."""

import shutil
import subprocess
import sys

from harness import ROOT, Machine, stored, write

PROBLEM = "from feasibly import Problem, Real\nmine = Problem(lambda x: 7.0, [Real(0, 1)])"


def test_the_wheel_runs_on_ray_beside_files_with_our_names(tmp_path, monkeypatch):
    source, site = tmp_path / "source", tmp_path / "site-packages"
    for folder in ("feasibly", "problems", "algorithms", "runner", "conf"):
        shutil.copytree(ROOT / folder, source / folder)
    for file in ("pyproject.toml", "README.md", ".gitignore"):
        shutil.copy(ROOT / file, source)
    git = "git init -q && git add . && git -c user.name=t -c user.email=t@t commit -qm t"
    subprocess.run(git, shell=True, cwd=source, check=True)
    pip = [
        sys.executable,
        "-m",
        "pip",
        "install",
        "--no-deps",
        "--no-build-isolation",
        "--no-index",
    ]
    subprocess.run([*pip, "--target", site, f"git+{source.as_uri()}"], check=True)
    installed = {path.name for path in site.iterdir() if "-info" not in path.name}
    assert installed == {"feasibly", "problems", "algorithms", "runner", "bin"}
    assert all((site / name / "py.typed").exists() for name in installed - {"bin"})

    monkeypatch.chdir(write(tmp_path / "work/problems.py", PROBLEM).parent)
    write("algorithms/__init__.py", "raise RuntimeError")
    write("runner.py", "raise RuntimeError")
    write("conf/algorithm/de.yaml", "[")
    grid = ["-m", "algorithm=de", "problem=g06,problems.py:mine", "runs=1", "budget=60"]
    with Machine() as machine:
        command = [sys.executable, "-m", "feasibly", *grid, "engine.workers=1"]
        machine.start(*command, env={"PYTHONPATH": str(site)}).finish()
    assert stored("outputs/default").set_index("problem").objective["problems.py:mine"] == 7
