"""Templates, picks, formulas and Dakota's files."""

import math
import re

import numpy as np
import pytest

from problems import ProblemError
from problems.simulator import simulator

X = [0.1 + 0.2, 3]


def test_a_template_gets_the_point_and_keeps_every_other_byte(shell, tmp_path):
    deck = b"\xe9 {x} {x:8.5f}|{n:>3d}|{n:.1e} {{n}} ${x} {y} {x*2} {x: 1} {x:a b} {}\r\n"
    (tmp_path / "deck.inp").write_bytes(deck)
    problem = shell('cp "$2" "$1/seen"; echo cost=1', "deck.inp", templates=["deck.inp"])
    assert problem.evaluate(X)[0] == 1 and tmp_path / "deck.inp" in problem.files
    assert (tmp_path / "seen").read_bytes() == (
        b"\xe9 0.30000000000000004  0.30000|  3|3.0e+00 {3} ${x} {y} {x*2} {x: 1} {x:a b} {}\r\n"
    )
    assert not problem.notes


def test_the_program_itself_may_be_a_template(tmp_path):
    (script := tmp_path / "run").write_text("#!/bin/sh\necho cost = {x}")
    script.chmod(0o755)
    keys = {"variables": {"x": {"min": 0, "max": 1}}, "minimize": "cost", "timeout": 30}
    problem = simulator(folder=tmp_path, command=["./run"], templates=["run"], **keys)
    assert problem.evaluate([0.25])[0] == 0.25


@pytest.mark.parametrize(
    ("deck", "message"),
    [
        ("{x:6.6f}", "overflows its 6 columns"),
        ("{x:10}", "overflows its 10 columns"),
        ("{x:5d}", "does not suit its values"),
        ("{x:8.3q}", "does not suit its values"),
    ],
)
def test_a_format_that_does_not_fit_is_refused_beforehand(shell, tmp_path, deck, message):
    (tmp_path / "deck").write_text(deck)
    with pytest.raises(ProblemError, match=message):
        shell("", templates=["deck"])


@pytest.mark.parametrize(
    ("deck", "key", "warning"),
    [
        ("{x}", "templates", "n may not reach the solver"),
        ("{x} {N}", "templates", r"Is \{N\} meant"),
        ("{x} {n}", "files", "deck has it: should that be under `templates:`"),
        ("{x:.2f} {n}", "templates", "rounds 0.70710678 to 0.71"),
    ],
)
def test_doubts_of_whether_the_solver_gets_the_point(shell, tmp_path, deck, key, warning):
    (tmp_path / "deck").write_text(deck)
    assert re.search(warning, shell("", **{key: ["deck"]}).notes[0])
    assert "n may not reach" in shell("", "{x}").notes[0]
    assert not shell("cat input.json", "{x}").notes


FILES = {
    "log": "peak 90 MPa\nlimit 1\npeak 2.5e+02 MPa\npeak -300 MPa\n",
    "json": '{"r": {"loads": [{"s": 90}, {"s": 250}], "all": [1, 5, 3]}}',
    "csv": "time,stress [MPa]\n0,90\n1,250\n2,-300\n",
    "dat": " set A\n\n 1 9 9\n set B\n\n 1 90 7\n 2 2.5D+02 8\n\n set C\n 1 999\n",
    "cut": "time,stress\n0,90\n1,NaN\n",
    "short": "0 90 1\n1 25\n",
}


@pytest.fixture
def picked(shell, tmp_path):
    for name, text in FILES.items():
        (tmp_path / name).write_text(text)
    script = f'cd "$1"; cp {" ".join(FILES)} "$OLDPWD"; echo peak 7'
    return lambda pick: shell(script, outputs={"cost": pick}).evaluate(X)[0]


@pytest.mark.parametrize(
    ("pick", "value"),
    [
        ({"pattern": r"peak (\S+)"}, 7),
        ({"file": "log", "pattern": r"peak (.+)", "take": "last"}, -300),
        ({"file": "log", "pattern": r"peak (\S+)", "take": "first", "after": "limit"}, 250),
        ({"file": "json", "json": "r.loads[-1].s"}, 250),
        ({"file": "json", "json": "$.r.loads[*].s", "take": "min"}, 90),
        ({"file": "json", "json": "r.all", "take": "max"}, 5),
        ({"file": "csv", "column": "stress", "take": "max"}, 250),
        ({"file": "csv", "column": "stress", "take": "last"}, -300),
        ({"file": "csv", "column": 2, "take": "maxabs"}, 300),
        ({"file": "dat", "column": 2, "after": "set B", "take": "max"}, 250),
    ],
)
def test_picks(picked, pick, value):
    assert picked(pick) == value


@pytest.mark.parametrize(
    ("pick", "cause"),
    [
        ({"file": "log", "pattern": r"peak (\S+)"}, "3 rival values for cost, from -300 to 250"),
        ({"file": "log", "pattern": r"peak ([\d.]+)", "take": "max"}, "only a part of a number"),
        ({"file": "log", "pattern": r"(\d\d\d) MPa", "take": "max"}, "only a part of a number"),
        ({"file": "log", "pattern": r"none (\S+)"}, "log has no none"),
        ({"file": "json", "json": "r.load"}, "It has loads, all"),
        ({"file": "cut", "column": "stress", "take": "last"}, "row 3 has no number"),
        ({"file": "cut", "column": 2, "take": "max"}, "'NaN' is not a finite number"),
        ({"file": "short", "column": 2, "take": "last"}, "'1 25' has 2 cells, and not 3"),
        ({"file": "dat", "column": 2, "take": "max"}, "say which with `after:`"),
        ({"file": "absent", "column": 1}, "did not write absent"),
    ],
)
def test_a_doubtful_pick_is_a_failure(picked, capsys, pick, cause):
    assert math.isnan(picked(pick))
    assert cause in capsys.readouterr().err


def test_formulas_of_outputs_and_variables(shell):
    problem = shell(
        "echo load = 12; echo yield = 8; echo 'peak stress = 5'; echo L/D = 9",
        outputs={"area": "pi * x^2", "safety": "yield / `peak stress`"},
        minimize="load / area + max(n, 1, 2)",
        limits={"safety": {"min": 2}, "load": {"max": "n * yield"}, "L/D": {"equals": "2 * 4"}},
    )
    f, g, h = problem.evaluate([0.5, 3])
    assert [f, *g, *h] == pytest.approx([48 / math.pi + 3, 0.4, -12, 1])
    assert problem.constraint_names == ["safety >= 2", "load <= n * yield", "L/D = 8"]


@pytest.mark.parametrize("name", ["von-mises", "flow (m3 / s)", "v(out)", "Force / N", "pi", "a.b"])
def test_a_name_that_looks_like_a_formula_is_still_a_name(shell, name):
    assert shell(f"echo '{name} = 7'", minimize=name).evaluate(X)[0] == 7


def test_an_output_whose_unit_changes_ends_the_run(shell):
    problem = shell('[ "$2" = 1 ] && echo cost = 999 mV || echo cost = 1.2 V', "{n}")
    problem.evaluate([0, 1])
    with pytest.raises(ProblemError, match="cost in mV, and now in V"):
        problem.evaluate([0, 2])


def test_a_simulation_is_given_its_cpus(shell):
    problem = shell('echo cost = "$2$OMP_NUM_THREADS"', "{cpus}", cpus=4)
    assert problem.evaluate(X)[0] == 44 and problem.model().cpus == 4


def test_dakotas_parameters_file(shell, tmp_path):
    script = 'cp "$2" "$1/seen"; printf "2.5 obj_fn\\n7\\n[ 1 2 ]" > "$3"'
    keys = {"dakota": ["cost", "sag"], "limits": {"sag": {"max": 5}}}
    f, g, _ = shell(script, "params.in", "results.out", **keys).evaluate(X)
    assert (f, *g) == (2.5, 2)
    assert (tmp_path / "seen").read_text().split() == [
        "2",
        "variables",
        "3.0000000000000004e-01",
        "x",
        "3",
        "n",
        "2",
        "functions",
        "1",
        "ASV_1:cost",
        "1",
        "ASV_2:sag",
        "1",
        "derivative_variables",
        "1",
        "DVV_1:x",
        "0",
        "analysis_components",
        "1",
        "eval_id",
        "0",
        "metadata",
    ]


@pytest.mark.parametrize(
    ("results", "cause"),
    [("FAIL", "says 'FAIL'"), ("1", "expected 2 values"), ("1 sag 2 cost", "in the place of cost")],
)
def test_dakotas_results_file_may_be_refused(shell, capsys, results, cause):
    problem = shell(f"echo {results} > results.out", dakota=["cost", "sag"])
    assert np.isnan(problem.evaluate(X)[0]) and cause in capsys.readouterr().err


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"minimize": "__import__('os').system('true')"}, "has no function '__import__'"),
        ({"minimize": "cost * (1 +"}, "as a formula"),
        ({"outputs": {"cost": "cost + 1"}}, "defined by itself"),
        ({"outputs": {"cost": "a", "a": "b", "b": "a"}}, "defined by itself"),
        ({"outputs": {"x": "cost"}}, "x is a variable"),
        ({"outputs": {"cost": {"pattern": "peak"}}}, "has 0 groups"),
        ({"outputs": {"cost": {"pattern": "("}}}, "no regular expression"),
        ({"outputs": {"cost": {"column": 0}}}, "a number from 1"),
        ({"outputs": {"cost": {"column": 1, "json": "a"}}}, "only one of"),
        ({"outputs": {"cost": {"column": 1, "take": "maximum"}}}, "Did you mean 'max"),
        ({"outputs": {"cost": {"file": "/etc/hosts"}}}, "inside the scratch folder"),
        ({"outputs": {"cost": {"file": "solver.sh"}}, "files": ["solver.sh"]}, "writes anew"),
        ({"templates": ["absent"]}, "templates: .*absent does not exist"),
        ({"dakota": True}, "responses in its order"),
        ({"keep": "failures"}, "Did you mean 'failed'"),
        ({"cpus": -1}, "cpus is -1"),
        ({"noisy": "a bit"}, "True or False"),
    ],
)
def test_bad_keys_are_refused(shell, keys, message):
    with pytest.raises(ProblemError, match=message):
        shell("", **keys)
