"""What Hydra's users type. The expected values are Hydra's own, for the same files and words."""

import json
import shutil
import subprocess
import sys
from datetime import date
from pathlib import Path
from unittest.mock import patch

import hydra
import pytest
import yaml
from omegaconf import OmegaConf

import feasibly as package
from harness import EXAMPLES, ROOT, write
from runner import UsageError
from runner.plan import make_plan, make_plans
from runner.plan.config.folders import Configs
from runner.plan.frozen.serialising import freeze, thaw

FILES = {
    "algorithm/scaled": "defaults: [de, _self_]\npopulation: ${problem.n}\nCR: ${.F}",
    "algorithm/wide": "defaults: [de, _self_]\npopulation: ${size}",
    "experiment/base": """# @package _global_
# Small DE on Ackley's function
defaults:
  - override /algorithm: de
  - override /problem: ackley
budget: 300
target: 0.5
seed: 4
name: first
output: out/${name}
algorithm:
  population: 12
  F: 0.6
problem:
  n: 3
""",
    "experiment/child": """# @package _global_
defaults:
  - base
  - _self_
  - override /algorithm: arde
budget: 400
algorithm:
  CR: ${algorithm.F}
""",
    "experiment/unset": "# @package _global_\ndefaults: [base]\nseed: ${oc.env:NOWHERE}",
    "experiment/under": "# @package _global_\ndefaults: [_self_, /experiment/base]\nbudget: 9",
    "experiment/swept": """# @package _global_
defaults: [base]
hydra:
  mode: MULTIRUN
  sweeper:
    params:
      algorithm: de,arde
      algorithm.F: 0.5,0.7
      seed: range(2)
""",
}
APP = """
import json, sys, hydra
from omegaconf import OmegaConf

@hydra.main("hydra", "config", version_base="1.3")
def job(config):
    jobs.append(OmegaConf.to_container(config, resolve=True))

found = []
for words in json.loads(sys.argv[1]):
    quiet = ["hydra/hydra_logging=disabled", "hydra/job_logging=disabled"]
    sys.argv[1:], jobs = [*words, *quiet], []
    job()
    found.append(jobs)
print(json.dumps(found))
"""
SWEEPS = [
    "-m +experiment=base budget=20,30 algorithm.population=${budget} problem.n=${seed} seed=2,3",
    "+experiment=swept algorithm.F=0.9 output=out/${hydra:runtime.choices.algorithm}/${seed}",
    "-m algorithm=wide problem=ackley +size=8,9 budget=50 seed=0 output=n${size}",
]


@pytest.fixture(scope="module", autouse=True)
def _compose_once():
    """Hydra takes a tenth of a second each time, and most of these tests read the same files."""
    compose, known = Configs._through_hydra, {}

    def remembered(configs, options):
        if (key := (*configs.folders, *options)) not in known:
            known[key] = compose(configs, options)
        return known[key]

    with patch.object(Configs, "_through_hydra", remembered):
        yield


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    """conf/ is the user's folder. hydra/ has the same files, and ours, as a plain Hydra app's."""
    home = tmp_path_factory.mktemp("hydra")
    for name, text in FILES.items():
        write(home / "conf" / f"{name}.yaml", text)
    for folder in (ROOT / "conf", home / "conf"):
        shutil.copytree(folder, home / "hydra", dirs_exist_ok=True)
    keys = yaml.safe_load((ROOT / "conf/config.yaml").read_text())
    groups = [{group: keys.pop(group)} for group in ("algorithm", "problem")]
    del keys["experiment"]
    write(home / "hydra/config.yaml", yaml.safe_dump({"defaults": ["_self_", *groups], **keys}))
    return home


def plans(home, words, multirun=False):
    given = [word for word in words.split() if word != "-m"]
    return make_plans([f"--config-dir={home / 'conf'}", *given], multirun or "-m" in words.split())


def jobs(plans):
    """As Hydra would have them."""
    return [
        {
            "algorithm": {"_target_": case.algorithm.origin.target, **case.algorithm.params},
            "problem": {"_target_": case.problem.origin.target, **case.problem.params},
            "seed": seed,
            "budget": case.budget,
            "target": case.target,
            "output": str(plan.output),
        }
        for plan in plans
        for case in plan.cases
        for seed in case.seeds
    ]


def assert_alike(ours, theirs):
    """A run's settings leave out the parameters that were added later, at their defaults."""

    def spelt(job):
        algorithm = {key: job["algorithm"][key] for key in ("_target_", "population", "F", "CR")}
        rest = [job[key] for key in ("problem", "seed", "budget", "output")]
        return json.dumps([algorithm, *rest, job.get("target")], sort_keys=True)

    assert sorted(map(spelt, ours)) == sorted(map(spelt, theirs))


@pytest.mark.parametrize(
    "words",
    [
        "algorithm=de problem=g06 seed=1 budget=40 algorithm.population=${budget}",
        "algorithm=scaled problem=ackley problem.n=${seed} seed=7 budget=${problem.n}",
        "algorithm=de problem=g06 seed=1 budget=5 output=${oc.env:NOWHERE,a}/F${algorithm.F}",
        r"algorithm=de problem=g06 seed=1 budget=5 output=\${budget}",
        "algorithm=de problem=g06 runs=3 seed=${runs} budget=${runs}",
        "+experiment=base",
        "+experiment=base algorithm=arde algorithm.F=0.9 ++budget=7 name=second ~target",
        "+experiment=base ~target=0.5 problem=griewank",
        "+experiment=child algorithm.F=0.25",
        "+experiment=under",
        "+experiment=unset seed=2",
    ],
)
def test_a_run_has_the_config_that_hydra_composes(home, words):
    with hydra.initialize_config_dir(str(home / "hydra"), version_base="1.3"):
        theirs = OmegaConf.to_container(hydra.compose("config", words.split()), resolve=True)
    assert_alike(jobs(plans(home, words)), [theirs])


def test_a_sweep_has_the_jobs_of_hydra_s_multirun(home):
    write(home / "app.py", APP)
    command = [sys.executable, "app.py", json.dumps([words.split() for words in SWEEPS])]
    printed = subprocess.check_output(command, cwd=home, text=True)
    found = json.loads(printed.splitlines()[-1])
    assert list(map(len, found)) == [4, 4, 2]
    for words, theirs in zip(SWEEPS, found, strict=True):
        assert_alike(jobs(plans(home, words)), theirs)


def test_a_run_s_id_is_that_of_the_values_written_out(home, monkeypatch):
    def ids(words):
        (plan,) = plans(home, f"algorithm=de problem=ackley {words}")
        return [case.run_id(seed) for case in plan.cases for seed in case.seeds]

    for name, value in {"SEED": "3", "F": "0.5", "X0": "[1,2]", "ONE": "1", "B": "1e3"}.items():
        monkeypatch.setenv(name, value)
    written = ids("seed=3 algorithm.F=0.5 problem.n=2 x0=[1,2] budget=1000")
    keys = "seed=${oc.env:SEED} algorithm.F=${oc.env:F} problem.n=${oc.env:N,2} budget=${oc.env:B}"
    assert ids(keys + " x0=${oc.env:X0}") == ids(keys + " x0=[${oc.env:ONE},2]") == written


def test_the_environment_gives_any_kind_of_key(home, monkeypatch):
    given = {"A": "vega", "T": "[[1,2]]", "YES": "true", "TWO": "2", "DIR": "007"}
    for name, value in given.items():
        monkeypatch.setenv(name, value)
    words = "algorithm=${oc.env:A} algorithm.tied=${oc.env:T} problem=${oc.env:P,g06}"
    words += " retry_failed=${oc.env:YES} engine.workers=${oc.env:TWO} runs=${oc.env:TWO}"
    (plan,) = plans(home, words + " output=${oc.env:DIR} target=${oc.env:T0,null}")
    (case,) = plan.cases
    assert (plan.retry_failed, plan.workers, plan.size, plan.output) == (True, 2, 2, Path("007"))
    assert (case.algorithm.params["tied"], case.problem.name, case.target) == (
        [[1, 2]],
        "g06",
        None,
    )


def test_a_suite_s_and_an_engine_s_file_read_the_environment(here):
    write("conf/suite/mine.yaml", "problems: ['${oc.env:NOWHERE,g08}']")
    write("conf/engine/ray.yaml", "workers: ${oc.env:NOWHERE,3}")
    plan = make_plan(["--config-dir=conf", "suite=mine"])
    assert (plan.cases[0].problem.name, plan.workers) == ("g08", 3)


def test_what_was_not_given_resolves_to_what_the_case_has(home):
    words = "-m algorithm=de problem=g06,spring algorithm.population=${budget} timeout=${runs}"
    found = plans(home, words + " output=${algorithm}/${problem}-${engine}")
    assert [
        (str(plan.output), plan.timeout, plan.cases[0].algorithm.params["population"])
        for plan in found
    ] == [("de/g06-ray", 30, 90_000), ("de/spring-ray", 30, 24_000)]
    (plan,) = plans(home, f"problem={EXAMPLES}/beam.py:beam output=${{problem}}/${{now:%Y}}")
    assert plan.output == Path("beam", str(date.today().year))
    suites = plans(home, "suite=mdde,vega algorithm=de output=${suite}")
    assert [(str(plan.output), len(plan.cases)) for plan in suites] == [("mdde", 4), ("vega", 5)]


def test_a_frozen_plan_keeps_what_was_resolved(home, monkeypatch):
    monkeypatch.setenv("SEED", "5")
    words = ["algorithm=de", "problem=g06", "seed=${oc.env:SEED}", "algorithm.population=${seed}"]
    frozen = freeze(make_plan(words))
    monkeypatch.setenv("SEED", "6")
    (case,) = thaw(frozen).cases
    assert (case.seeds, case.algorithm.params["population"]) == ((5,), 5)


def test_each_store_of_a_sweep_gets_its_own_runs(feasibly):
    grid = ["algorithm=de,mdde", "problem=g06", "runs=2", "budget=200", "output=out/${algorithm}"]
    out = feasibly("-m", *grid, "engine=serial").out
    assert " de " in out and " mdde " in out
    for name in ("de", "mdde"):
        assert package.load(f"out/{name}").algorithm.tolist() == [name] * 2
    assert package.sweep(*grid).algorithm.tolist() == ["de", "de", "mdde", "mdde"]
    for command in (["submit", "--slurm=2", *grid], ["reproduce", "arde", grid[-1]]):
        assert "resolves to both out/" in feasibly(*command, status=2).err
    assert "Write the value itself" in feasibly("status", "out/${algorithm}", status=2).err


def test_the_command_to_resume_names_the_store_that_was_dated(feasibly, monkeypatch):
    def interrupt(plans):
        raise KeyboardInterrupt

    monkeypatch.setattr("runner.execution.execute_all", interrupt)
    err = feasibly("-m", "problem=g06", "output=${now:%Y}/${problem}", status=130).err
    assert err.endswith(f" 'output={date.today().year}/${{problem}}'\n")
    words = ["problem=g06", "+day=${now:%m.%d0}", "seed=1${now:%f}", "hydra.sweep.dir=${day}"]
    first = make_plan(words)
    again = make_plan([*words, *first.pinned])
    assert (again.output, again.cases[0].seeds) == (first.output, first.cases[0].seeds)


def test_a_command_with_no_plan_reads_the_environment_too(feasibly, monkeypatch):
    monkeypatch.setenv("N", "4")
    feasibly("sample", "problem=g06", "rows=${oc.env:N}", "output=${oc.env:N}.csv")
    assert len(Path("4.csv").read_text().splitlines()) == 1 + 4


def test_a_deleted_key_has_its_default(home):
    def case(words):
        return plans(home, words)[0].cases[0]

    assert case("+experiment=base ~budget ~problem.n").problem.params == {"n": 10}
    assert (
        case("+experiment=base algorithm=hybrid ~algorithm.F ~algorithm.population").budget == 300
    )
    assert case("experiment=cec2006 algorithm=hybrid problem=g06 ~target").target is None
    own = f"--config-dir={EXAMPLES / 'conf'} problem=cantilever"
    assert case(f"{own} ~problem.limits.stress").problem.params["limits"] == {
        "deflection": {"max": 5}
    }


def test_an_experiment_merges_nested_keys_and_the_command_line_says_that_it_replaces(here):
    text = "# @package _global_\nproblem:\n  limits: {stress: {min: 1}, mass: {max: 90}}"
    write("conf/experiment/more.yaml", text)
    own = [f"--config-dir={EXAMPLES / 'conf'}", "--config-dir=conf", "problem=cantilever"]
    (case,) = make_plan([*own, "+experiment=more", "problem.limits.mass.max=80"]).cases
    limits = {"stress": {"max": 200, "min": 1}, "deflection": {"max": 5}, "mass": {"max": 80}}
    assert case.problem.params["limits"] == limits
    assert "replaces all" in make_plan([*own, "problem.limits={mass: {max: 9}}"]).notes[0]


def test_a_problem_on_the_command_line_takes_the_place_of_an_experiment_s_suite(here):
    write("conf/experiment/many.yaml", "# @package _global_\nsuite: mdde\nseed: 3")
    own = ["--config-dir=conf", "+experiment=many"]
    assert make_plan(own, multirun=False).size == 4
    plan = make_plan([*own, "problem=g06", "runs=2"], multirun=False)
    assert [(case.problem.name, case.seeds) for case in plan.cases] == [("g06", range(2))]


@pytest.mark.parametrize(
    ("words", "output", "engine", "note"),
    [
        ("hydra.run.dir=a hydra.sweep.dir=b hydra.job.chdir=false", "a", "serial", ""),
        ("-m hydra.run.dir=a hydra.sweep.dir=${problem} hydra/launcher=basic", "g06", "serial", ""),
        ("hydra.mode=MULTIRUN hydra.run.dir=a", "outputs/default", "ray", "run.dir is not used"),
        ("+experiment=base ~problem.n hydra.run.dir=a hydra/launcher=ray", "a", "ray", ""),
        ("+experiment=swept ~problem.n hydra.mode=RUN", "out/first", "serial", "params is not"),
    ],
)
def test_hydra_s_own_keys(home, words, output, engine, note):
    (plan,) = plans(home, f"problem=g06 {words}")
    assert (str(plan.output), plan.engine, len(plan.notes)) == (output, engine, bool(note))
    assert note in "".join(plan.notes)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("seed=${oc.env:NOWHERE}", "variable NOWHERE is not set. Set it, or give a default"),
        ("algorithm.F=${oc.env:NOWHERE}", "variable NOWHERE is not set"),
        ("seed=${oc.env:NOWHERE,one}", "seed must be a whole number"),
        ("algorithm.population=${bugdet}", "Did you mean 'budget'"),
        ("output=${algorithm.G}", "unknown key 'G' of de"),
        ("algorithm.F=${algorithm.CR} algorithm.CR=${algorithm.F}", "leads back to itself"),
        ("problem=ackley problem.n=${budget}", "not known yet. Give budget="),
        ("output=${hydra:job.num}", "there are only runtime.choices"),
        ("output=${budget", "cannot resolve output"),
        ("algorithm=${problem}", "Write the value itself"),
        ("+size=3", "unknown key 'size'"),
        ("budget=???", "add budget=VALUE"),
        ("~algorithm", "nothing to run"),
        ("~algorithm.F", "de needs F"),
        ("~algorithm.F=0.7", "it has the value 0.8"),
        ("~algorithm.G", "unknown parameter 'G'"),
        ("~retries=3", "it has the value 2"),
        ("~bugdet", "Did you mean 'budget'"),
        ("+experiment=base ~target=0.1", "it has the value 0.5"),
        ("+experiment=base", "base.yaml sets it, and '~problem.n' leaves it out"),
        ("+experiment=base,child", "add -m"),
        ("hydra/launcher=submitit_slurm", "submit --slurm"),
        ("hydra.launcher.n_jobs=4", "engine.workers=N"),
        ("hydra/sweeper=optuna", "A sweep is a grid"),
        ("hydra.sweep.subdir=a", "output=outputs/${algorithm}"),
        ("hydra.job.chdir=true", "stay in the current folder"),
        ("hydra.searchpath=[a]", "--config-dir"),
        ("hydra.anything=1", "--hydra-help"),
        ("hydra.mode=SWEEP", "RUN or MULTIRUN"),
        ("hydra.run.dir=a output=b", "another name for output"),
    ],
)
def test_the_rest_is_refused_with_our_way(home, words, message):
    with pytest.raises(UsageError) as refusal:
        plans(home, f"algorithm=de problem=g06 {words}")
    assert message in str(refusal.value)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("# A title\n# @package _global_\nbudget: 5", "as its first line"),
        ("# @package _global_\nbugdet: 5", r"'bugdet' in .*mine.yaml. Did you mean 'budget'"),
        ("# @package _global_\ndefaults: [override /algoritm: de]", "Did you mean 'algorithm'"),
        ("# @package _global_\ndefaults: [mine]", "among its own defaults"),
        ("# @package _global_\ndefaults: [other]", "no experiment/other.yaml"),
        ("# @package _global_\ndefaults: [override /hydra/launcher: joblib]", "engine.workers"),
        ("# @package _global_\nalgorithm: [de, mdde]", "use hydra.sweeper.params"),
        ("# @package _global_\nproblem: {_target_: a.py:b}", "a file of its own"),
        ("# @package _global_\nbudget: [", "cannot read .*mine.yaml: line 2"),
    ],
)
def test_a_wrong_experiment_file_is_refused(here, text, message):
    write("conf/experiment/mine.yaml", text)
    with pytest.raises(UsageError, match=message):
        make_plan(["--config-dir=conf", "+experiment=mine", "problem=g06"])


def test_what_a_file_of_grids_cannot_set_is_named(here):
    write("conf/experiment/old.yaml", "budget: 5\ngrids: {main: [problem=g06, output=a]}")
    plan = make_plan(["--config-dir=conf", "experiment=old"])
    assert [note.split()[:4] for note in plan.notes] == [
        [key, "is", "not", "used"] for key in ("budget", "output")
    ]


def test_hydra_s_flags(feasibly, home):
    words = ["-cd", home / "conf", "+experiment=base", "--cfg", "job", "--resolve", "--run"]
    assert yaml.safe_load(feasibly(*words, "-p", "problem").out) == {"name": "ackley", "n": 3}
    assert "Small DE on Ackley" in feasibly("list", "experiments", "-cd", home / "conf").out
    assert "hydra.run.dir" in feasibly("--hydra-help").out
    for words, message in {
        "-cn mine": "+experiment=NAME",
        "--config-path=conf": "--config-dir",
        "--info": "feasibly list",
        "problem=g06 --cfg hydra": "write --cfg job",
        "problem=g06 --resolve": "add --cfg job",
        "submit --slurm=2 problem=g06 --cfg job": "without `submit`",
    }.items():
        assert message in feasibly(*words.split(), status=2).err
    assert not Path("outputs").exists()
