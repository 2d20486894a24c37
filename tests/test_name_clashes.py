"""Users' own modules called problems, algorithms or runner, each tried in a process of its own."""

import sys

import pytest

from harness import Machine, stored, write

# Each defines names that our package of that name has too.
MODULES = {
    "problems": """
        import feasibly

        LOAD = 3
        model = "theirs"

        class Problem:
            pass

        def get():
            return "theirs"

        def cost(x):
            return LOAD + x[0] ** 2

        beam = feasibly.Problem(cost, [feasibly.Real(0, 0)], budget=20)
    """,
    "algorithms": """
        class Evaluator:
            pass

        def de():
            pass

        def search(evaluate, rng):
            while True:
                evaluate(rng.uniform(evaluate.lower, evaluate.upper, (5, len(evaluate.lower))))
    """,
    "runner": """
        class UsageError:
            pass

        store = minimize = "theirs"
    """,
}
ORDERS = {
    "theirs first": "import algorithms, runner, problems, feasibly\n",
    "ours first": "import feasibly\nfeasibly.get('g06')\nimport algorithms, problems, runner\n",
}


@pytest.fixture
def python(tmp_path, monkeypatch):
    """Runs pieces of source as one script in the current folder, and returns what it printed."""
    monkeypatch.chdir(tmp_path)

    def run(*pieces, status=0):
        script = "".join(write("script.py", piece).read_text() for piece in pieces)
        return machine.start(sys.executable, write("script.py", script)).finish(status)

    with Machine() as machine:
        run.machine = machine
        yield run


def write_modules(layout="{}.py"):
    for name, source in MODULES.items():
        write(layout.format(name), source)


@pytest.mark.parametrize("layout", ["{}.py", "{}/__init__.py"])
@pytest.mark.parametrize("order", ORDERS)
def test_their_modules_and_ours_both_work_and_pickle(python, order, layout):
    write_modules(layout)
    script = """
        import importlib, pickle, sys
        import cloudpickle

        def survives(thing):
            return pickle.loads(pickle.dumps(thing)) is thing

        theirs = [problems.Problem, problems.cost, algorithms.de, runner.UsageError]
        assert all(map(survives, theirs))
        result = feasibly.minimize(lambda x: 1 + x[0] ** 2, [(0, 0)], algorithm="de", budget=50)
        assert result.fun == 1
        optimizer = feasibly.Optimizer([(0, 1)], algorithm="de", budget=50)
        optimizer.tell(optimizer.ask(1), [1.0])
        assert optimizer.result.fun == 1
        runs = feasibly.sweep(
            algorithm=["de", algorithms.search], problem=problems.beam, runs=1,
            engine="serial", output="out",
        )
        assert runs.objective.tolist() == feasibly.load("out").objective.tolist() == [3, 3]

        assert all(map(survives, theirs))
        assert all(survives(getattr(feasibly, name)) for name in feasibly.__all__)
        assert pickle.loads(pickle.dumps(problems.beam)).budget == 20
        for module in (problems, algorithms, runner):
            assert sys.modules[module.__name__] is __import__(module.__name__) is module
            assert pickle.loads(cloudpickle.dumps(module)) is module
        assert algorithms.de is theirs[2] and problems.Problem is not feasibly.Problem
        assert problems.model == problems.get() == runner.store == runner.minimize == "theirs"
        from problems import Real
        assert Real is feasibly.Real
        problems.LOAD = 0
        assert importlib.reload(problems).LOAD == 3
    """
    assert "clash" not in python(ORDERS[order], script)


def test_pickles_load_in_another_process_before_our_modules_have(python):
    write("algorithms.py", MODULES["algorithms"])
    write("problems.py", "class Mine: pass")
    head = "import algorithms, problems, pickle, feasibly\n"
    things = "[problems.Mine(), feasibly.Real(0, 2), feasibly.get('g06').budget, feasibly.sweep]"
    python(head, f"open('kept', 'wb').write(pickle.dumps({things}))")
    loading = "mine, real, *_ = pickle.load(open('kept', 'rb')); print(type(mine), real.upper)"
    assert python(head, loading) == "<class 'problems.Mine'> 2\n"


@pytest.mark.parametrize("order", ORDERS)
def test_ray_workers_run_their_functions_with_the_values_that_were_set(python, order):
    python.machine.isolated()
    write_modules()
    script = """
        problems.LOAD = 5

        def late(x):
            from problems import cost
            return cost(x) + 1

        def by_module(x):
            return problems.LOAD + 2

        mine = [feasibly.Problem(f, [feasibly.Real(0, 0)], budget=20) for f in (late, by_module)]
        runs = feasibly.sweep(
            algorithm=["de", algorithms.search], problem=[problems.beam, *mine],
            runs=1, output="out", **{"engine": "ray", "engine.workers": 2},
        )
        assert sorted(runs.objective) == [5, 5, 6, 6, 7, 7], runs
    """
    python(ORDERS[order], script)


def test_a_clash_changes_neither_run_ids_nor_results_nor_the_compile_cache(python):
    script = """
        from problems.jit.folders import cache_folder
        from algorithms.core.operators import variation
        feasibly.sweep(
            algorithm="de", problem=["g06", "beam.py:beam"], runs=1, budget=200, engine="serial",
            output=output,
        )
        print(cache_folder(variation.__file__))
    """
    write("beam.py", "from problems import Problem, Real\nbeam = Problem(sum, [Real(0, 1)])")
    alone = python("import feasibly; output = 'alone'\n", script)
    for name in MODULES:
        write(f"{name}.py", "mine = 1")
    clashing = python("import problems, algorithms, runner, feasibly; output = 'clash'\n", script)
    assert alone.splitlines()[-1] == clashing.splitlines()[-1]
    assert len(stored("alone")) == 2 and stored("alone").equals(stored("clash"))


def test_our_public_names_are_imported_without_running_their_files(python):
    for name in ("problems.py", "runner.py", "algorithms/__init__.py"):
        write(name, "from problems import Real\nraise RuntimeError")
    script = """
        import feasibly
        from algorithms import select
        from algorithms.de import de
        from problems import Problem, Real
        from runner import minimize
        assert (Problem, Real, select) == (feasibly.Problem, feasibly.Real, feasibly.select)
    """
    python(script)


@pytest.mark.parametrize(
    "statement",
    [
        "from problems import get",
        "from problems import beam, get",
        "from problems import *",
        "from algorithms.mine import get",
        "from algorithms.operators import get",  # once the name of a module of ours
        "from runner import mine; get = mine.get",
    ],
)
def test_after_feasibly_a_name_that_is_theirs_gives_theirs(python, statement):
    write("problems.py", MODULES["problems"])
    for file in ("algorithms/mine.py", "algorithms/operators.py", "runner/mine.py"):
        write(file, "def get(): return 'theirs'")
    write("runner/__init__.py", "")
    assert python(f"import feasibly\n{statement}\nprint(get())") == "theirs\n"


def test_a_plain_folder_takes_the_name_only_when_one_of_its_files_is_imported(python):
    write("problems/beam.py", "LOAD = 3")
    script = """
        import feasibly, problems
        from problems import catalog
        assert problems.__file__.endswith("__init__.py") and problems.catalog is catalog
        from problems import beam
        print(beam.LOAD)
    """
    assert python(script) == "3\n"


def test_a_script_may_itself_have_one_of_the_names(python):
    file = write("runner.py", "import feasibly, runner\nprint(runner.minimize.__name__)")
    assert python.machine.start(sys.executable, file).finish() == "minimize\n"


@pytest.mark.parametrize("use", ["from problems import LOAD", "from problems import get as LOAD"])
def test_a_named_file_imports_their_module_and_an_edit_to_that_is_noticed(python, use):
    source = f"""
        from problems import Problem, Real

        def cost(x):
            {use}
            return LOAD

        beam = Problem(cost, [Real(0, 1)], budget=5)
    """
    for folder, load in (("a", 1), ("b", 2)):
        write(f"{folder}/beam.py", source)
        write(f"{folder}/problems.py", f"LOAD = get = {load}")
    words = ["-m", "algorithm=de", "problem=a/beam.py:beam,b/beam.py:beam", "runs=1", "output=out"]
    python.machine.feasibly(*words, "engine=serial").finish()
    write("a/problems.py", "LOAD = get = 30")
    python.machine.feasibly(*words, "engine=serial").finish()
    assert sorted(stored("out").objective) == [1, 2, 30]


def test_a_submodule_that_both_have_stays_ours_and_their_file_is_named(python):
    write("algorithms/__init__.py", "")
    file = write("algorithms/de.py", "def de(): return 'theirs'").absolute()
    clash = f"your {file} clashes with feasibly's own module 'algorithms.de'. Give it another name"
    script = """
        from algorithms.de import de
        import feasibly
        result = feasibly.minimize(lambda x: 1, [(0, 1)], algorithm="de", budget=50)
        print(de(), result.fun)
    """
    output = python(script)
    assert f"script.py:3: UserWarning: {clash}" in output and output.endswith("theirs 1.0\n")
    for statement in ("from algorithms.de import de", "from algorithms import de"):
        assert clash in python(f"import feasibly\n{statement}", status=1)
    write(file, "import feasibly")
    assert f"ImportError: {clash}" in python("import algorithms.de", status=1)


@pytest.mark.parametrize("use", ["from problems import beam", "import problems; problems.beam"])
def test_a_file_that_comes_on_the_path_after_feasibly_is_named(python, use):
    file = write("later/problems.py", "beam = 1").absolute()
    script = f"import feasibly, sys\nsys.path.insert(0, {str(file.parent)!r})\n{use}"
    assert f"your {file} clashes with" in python(script, status=1).splitlines()[-1]


def test_without_a_clash_imports_are_left_alone(python):
    write("problems/beam.yaml", "")
    script = """
        import builtins, sys, types
        plain = builtins.__import__
        import feasibly, problems
        feasibly.minimize
        assert builtins.__import__ is plain and type(problems) is types.ModuleType
        assert "runner.machine.clashes" not in sys.modules
    """
    python(script)
