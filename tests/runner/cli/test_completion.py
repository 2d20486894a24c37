"""Tab completion: what is offered, and what the shells make of it."""

import contextlib
import os
import shlex
import subprocess
import sys

import pytest

from harness import EXAMPLES, ROOT, write
from runner.cli import COMMANDS, main
from runner.cli.completion import PAPERS, WORDS, completions
from runner.plan.cases.recipes import Recipe
from runner.plan.config.folders import Configs
from runner.reproduce import planning


def offered(line):
    *before, word = line.replace("EXAMPLES", str(EXAMPLES)).split(" ")
    return " ".join(completions(before, word)).replace(str(EXAMPLES), "EXAMPLES")


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("rep", "report reproduce"),
        ("problem=g06 re", "retries= retry_failed="),
        ("-m algorithm=de,ga_d", "algorithm=de,ga_death algorithm=de,ga_dynamic"),
        ("algorithm=de alg", "algorithm. algorithm="),
        ("algorithm=de,mdde algorithm.F", "algorithm.F= algorithm.F_max= algorithm.F_min="),
        ("algorithm=atmde1 algorithm.use_best=t", "algorithm.use_best=true"),
        ("algorithm=de algorithm.CR=", "algorithm.CR=0.9"),
        ("algorithm=de ~algorithm.pe", "~algorithm.penalty"),
        ("+experiment=m", "+experiment=mdde"),
        ("problem=rc57", "problem=rc57"),
        ("engine.", "engine.address= engine.workers="),
        ("-cd EXAMPLES/conf problem=be", "problem=beam problem=belleville_spring"),
        ("--config-dir=EXAMPLES/conf problem=tank problem.limits.", "problem.limits.volume."),
        ("problem=EXAMPLES/be", "problem=EXAMPLES/beam.py:"),
        ("problem=EXAMPLES/beam.py:b", "problem=EXAMPLES/beam.py:beam"),
        ("algorithm=EXAMPLES/mine.py:my_de algorithm.C", "algorithm.CR="),
        ("--config-dir EXAMPLES/c", "EXAMPLES/conf/"),
        ("start=EXAMPLES/conf/problem/low_pass.c", "start=EXAMPLES/conf/problem/low_pass.cir"),
        ("status --s", "--stop"),
        ("reproduce ve", "vega"),
    ],
)
def test_what_is_offered(here, line, expected):
    assert offered(line) == expected


def test_the_parameters_are_those_that_a_plan_takes():
    configs = Configs()
    configs.compose(("algorithm", name) for name in configs.files["algorithm"])
    for name in configs.files["algorithm"]:
        keys = {f"algorithm.{key}=" for key in Recipe("algorithm", name, configs).parameters}
        assert set(completions([f"algorithm={name}"], "algorithm.")) == keys


def test_the_words_of_each_command_are_in_its_help(capsys):
    assert WORDS.keys() == {None, *COMMANDS}
    assert set(PAPERS) == {*planning.PAPERS, *planning.COMPETITIONS}
    for command, words in WORDS.items():
        with contextlib.suppress(SystemExit):
            main([command, "--help"] if command else ["--help"])
        main(["--hydra-help"])
        shown = capsys.readouterr().out
        assert [word for word in words.split() if word.rstrip("=") not in shown] == []


def test_a_file_that_cannot_be_read_offers_nothing(here):
    write("conf/algorithm/a.yaml", "defaults: [a]\nF: [")
    write("conf/algorithm/b.yaml", "defaults: [b]\n_target_: b.py:b")
    write("b.py", "def b(")
    assert offered("-cd conf algorithm=a,b algorithm.") == ""


def test_bash_gets_the_end_of_its_word_and_nothing_heavy_is_imported(here):
    write("my models/beam.py", "")
    script = f"""
    eval "$({shlex.quote(sys.executable)} -m feasibly -sc install=bash)"
    complete -p feasibly
    try() {{
        COMP_LINE=$1 COMP_POINT=${{#1}}
        _feasibly feasibly "$2"
        printf '<%s>' "${{COMPREPLY[@]}}"
    }}
    try 'feasibly problem=my' my
    try "feasibly 'problem=my models/b" 'problem=my models/b'
    PYTHONPROFILEIMPORTTIME=1 try 'feasibly -m algorithm=de,md' de,md
    """
    env = os.environ | {"PYTHONPATH": str(ROOT)}
    done = subprocess.run(["bash", "-c", script], env=env, capture_output=True, text=True)
    registered, replies = done.stdout.split("\n")
    assert "-F _feasibly feasibly" in registered
    assert replies == r"<my\ models/><problem=my models/beam.py:><de,mdde >"
    imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "yaml" in imported and not {"numpy", "hydra", "rich"} & imported
