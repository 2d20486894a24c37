"""A program, YAML file or store made for a released feasibly still works.

These tests use released names alone, and stand for users' code. Never edit one to fit a change.
"""

import contextlib
import importlib
import inspect
import pickle
import pkgutil
import shutil
from pathlib import Path
from typing import Annotated

import pytest
import yaml

import algorithms
import feasibly
import problems
import runner
from harness import EXAMPLES, write
from runner.cli import main

HERE = Path(__file__).parent
SURFACE = yaml.safe_load((HERE / "surface.yaml").read_bytes())


@pytest.fixture
def command(tmp_path, monkeypatch, capfd):
    """Runs a command line that must succeed, in an empty folder, and gives all that it printed."""
    monkeypatch.chdir(tmp_path)

    def run(*words):
        status, printed = main(list(map(str, words))), "".join(capfd.readouterr())
        assert status == 0, printed
        return printed

    return run


@pytest.mark.parametrize(("name", "parameters"), SURFACE["names"].items())
def test_each_name_takes_its_arguments_in_their_places(name, parameters):
    thing, inside_feasibly = pkgutil.resolve_name(name), name.partition(".")[2]
    assert thing is pkgutil.resolve_name(f"feasibly.{inside_feasibly}")
    if parameters is None:
        return
    then = inspect.signature(eval(f"lambda {parameters[1:-1]}: 0", {"inf": float("inf")}))
    now = [p for p in inspect.signature(thing).parameters.values() if p.name != "self"]
    now = [p.replace(annotation=p.empty) for p in now]
    for place, old in enumerate(then.parameters.values()):
        new = now[place] if old.kind is old.POSITIONAL_OR_KEYWORD else old
        assert new in now and (new.name, new.kind) == (old.name, old.kind)
        assert old.default is old.empty or new.default == old.default
    added = [p for p in now if p.name not in then.parameters]
    assert all(p.default is not p.empty or p.kind is p.VAR_KEYWORD for p in added)


@pytest.mark.parametrize("group", ["algorithm", "problem"])
def test_a_copy_of_each_yaml_file_runs_as_ours_does(command, group):
    for name, keys in SURFACE[group].items():
        write(f"conf/{group}/old_{name}.yaml", yaml.safe_dump(keys))
    names = [prefix + name for prefix in ("", "old_") for name in SURFACE[group]]
    grid = {"algorithm": "de", "problem": "g06"} | {group: names}
    runs = runner.sweep(**grid, config_dir="conf", runs=1, budget=150, engine="serial")
    found = {row[group]: (row.status, list(row.x), row.params) for _, row in runs.iterrows()}
    for name in SURFACE[group]:
        assert found[f"old_{name}"] == found[name] and found[name][0] == "ok"


def test_each_target_can_be_imported():
    for keys in [*SURFACE["algorithm"].values(), *SURFACE["problem"].values()]:
        module, _, name = keys["_target_"].rpartition(".")
        thing = getattr(importlib.import_module(module), name)
        assert callable(thing) or isinstance(thing, problems.Problem)


@pytest.mark.parametrize(
    ("module", "name"),
    [
        ("algorithms.evaluator", "Evaluator"),
        ("algorithms.operators", "rand1bin"),
        ("algorithms.parameters", "Range"),
        ("algorithms.population", "Population"),
        ("problems.adapters", "from_pymoo"),
        ("problems.adapters", "from_pygmo"),
        ("problems.catalog", "get"),
        ("problems.problem", "Problem"),
        ("problems.returns", "ProblemError"),
        ("problems.variables", "Real"),
        ("runner.api", "minimize"),
        ("runner.errors", "UsageError"),
    ],
)
def test_a_pickle_finds_a_name_in_the_module_that_defined_it(module, name):
    assert pickle.loads(f"c{module}\n{name}\n.".encode()) is getattr(feasibly, name)


def test_a_program_with_the_released_imports(command):
    def design(x, floor):
        return x.sum(), [floor - x[0]], [x[1] - 2]

    def my_de(evaluate, rng, population: Annotated[int, algorithms.Range(4)] = 20):
        assert isinstance(evaluate, algorithms.Evaluator) and evaluate.used == 0
        assert (evaluate.budget, list(evaluate.discrete)) == (900, [False, True, True])
        assert list(evaluate.listed[2]) == [4, 7]
        lower, upper = evaluate.lower, evaluate.upper
        parents = evaluate(evaluate.snap(algorithms.uniform(rng, population, lower, upper)))
        both = parents[:5] + parents[parents.best]
        assert isinstance(both, algorithms.Population) and len(both) == len(both.x) == 6
        assert both.g.shape == both.h.shape == (6, 1) and both.f.shape == both.violation.shape
        while True:
            trial = algorithms.rand1bin(rng, parents.x, F=0.7, CR=0.9)
            algorithms.repair(rng, trial, parents.x, lower, upper, rule="clip")
            algorithms.select(parents, evaluate(trial))

    variables = [problems.Real(0, 5, "a"), problems.Integer(0, 3), problems.Choice([4, 7])]
    problem = problems.Problem(design, variables, args=(1,), budget=900, best_known=7)
    result = runner.minimize(problem, algorithm=my_de, seed=0, options={"population": 12})
    assert result.x == pytest.approx([1, 2, 4], abs=1e-3)
    assert {"fun", "success", "status", "message", "nfev", "maxcv", "g", "h"} <= result.keys()
    runs = runner.sweep("runs=2", problem=problem, algorithm=my_de, engine="serial", output="out")
    assert list(runner.load("out", traces=True).run_id) == list(runs.run_id)
    assert runs.feasible.all()
    with pytest.raises(runner.UsageError):
        runner.sweep("problem=nothing")
    with pytest.raises(problems.ProblemError):
        problems.get("nothing")


def test_every_key_and_option_of_a_run(command):
    keys = "algorithm=de algorithm.F=0.5 problem=ackley problem.n=3 suite=mdde runs=2 seed=1"
    keys += " budget=9 target=0.1 output=out engine=ray engine.workers=2 engine.address=head:1"
    keys += " timeout=5 retries=1 shard=1/2"
    for multirun, config, folder in ("-m", "-c", "-cd"), ("--multirun", "--cfg", "--config-dir"):
        printed = command(multirun, folder, EXAMPLES / "conf", *keys.split(), config, "job")
        first = next(yaml.safe_load_all(printed))
        assert (first["algorithm"]["F"], first["problem"]["n"], first["shard"]) == (0.5, 3, "1/2")
    assert command("--version").startswith("feasibly ")
    for group in ("suite", "experiment"):
        listed = {line.split()[0] for line in command("list", f"{group}s").splitlines()}
        assert listed >= set(SURFACE[group])


def test_every_command(command, monkeypatch):
    monkeypatch.setattr("matplotlib.figure.Figure.savefig", lambda _, file, **__: file.touch())
    own = ["--config-dir", EXAMPLES / "conf"]
    assert "feasible" in command("check", *own, "problem=cantilever", "x=[21,90]")
    assert "predicted" in command(*own, "algorithm=de", "problem=cantilever_fit", "budget=60")
    command("sample", "problem=g06", "rows=5", "seed=1", "output=design.csv")
    assert len(Path("design.csv").read_text().splitlines()) == 1 + 5

    grid = ["algorithm=de,mdde", "problem=g06,g08", "runs=3", "budget=200", "engine=serial"]
    command("-m", *grid, "output=out")
    options = ["baseline=de", "algorithm=*de", "problem=g0*", "--tolerance", 1, "family=problem"]
    command("report", "out", *options, "--output", "report")
    tables = {path.stem for path in Path("report/tables").glob("*.csv")}
    assert tables >= {"results", "standings", "errors", "success", "statistics", "tests"}
    assert ",outcome," in Path("report/tables/results.csv").read_text()

    command("reproduce", "arde", "problem=schwefel", "runs=2", "engine=serial", "output=papers")
    assert Path("papers/report/verdicts.csv").exists()
    slurm = ["--slurm", 2, "--sbatch=--time=5", "--dry-run", "--detach"]
    assert "sbatch" in command("submit", *slurm, *grid, "output=job")


@pytest.mark.parametrize(
    ("name", "flags"),
    [
        ("submit", "--address --slurm --sbatch --dry-run --detach"),
        ("status", "--follow --stop"),
        ("reproduce", "--accept mdde vega atmde arde cec2006"),
    ],
)
def test_the_flags_that_need_a_cluster_or_minutes_are_offered(capsys, name, flags):
    with contextlib.suppress(SystemExit):
        main([name, "--help"])
    assert set(flags.split()) <= set(capsys.readouterr().out.split())


def test_a_job_that_was_submitted_has_its_status_and_its_runs_are_named_when_redone(command):
    shutil.copytree(HERE / "submitted", "store")
    for option in ([], ["--follow"]):
        printed = command("status", "store", *option)
        assert "2 of 2 runs are done" in printed and "-6496.27483" in printed

    grid = ["algorithm=de", "problem=g06", "runs=2", "budget=1500", "engine=serial"]
    assert "Redoing 2 stored runs: feasibly or your files" in command("-m", *grid, "output=store")
    assert runner.load("store").groupby("seed").size().tolist() == [2, 2]
