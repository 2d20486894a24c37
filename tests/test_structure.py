"""The direction of imports, and what one package may use of another. docs/code.md has the map."""

import ast
import graphlib
import importlib
from collections import defaultdict
from typing import NamedTuple

import pytest

from harness import ROOT

# In each package, a part may import only those that come before it.
LAYERS = {
    "": "problems algorithms runner feasibly",
    "runner": """errors machine terminal store plan engines execution
        report reproduce submit single api cli __main__""",
    "runner.report": "formats analysis content rendering standings building",
}
PACKAGES = LAYERS[""].split()


class Import(NamedTuple):
    importer: str
    module: str
    name: str  # empty where the module itself is imported


def dotted(file):
    return ".".join(file.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")


def imports_of(module):
    """Those inside functions count too."""
    for node in ast.walk(ast.parse(MODULES[module].read_bytes())):
        if isinstance(node, ast.Import):
            yield from (Import(module, alias.name, "") for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, f"{module} has a relative import"
            for alias in node.names:
                inner = f"{node.module}.{alias.name}"
                yield Import(
                    module, *((inner, "") if inner in MODULES else (node.module, alias.name))
                )


def top(module):
    return module.partition(".")[0]


def siblings(one):
    """The package that holds both ends of an import, and the part of it that each is in."""
    importer, module = one.importer.split("."), one.module.split(".")
    for depth, (here, there) in enumerate(zip(importer, module, strict=False)):
        if here != there:
            return ".".join(importer[:depth]), here, there
    return None


MODULES = {dotted(file): file for name in PACKAGES for file in (ROOT / name).rglob("*.py")}
EVERY = [one for module in sorted(MODULES) for one in imports_of(module)]
OURS = [one for one in EVERY if top(one.module) in PACKAGES]


@pytest.mark.parametrize("package", LAYERS)
def test_imports_go_down_the_layers(package):
    order = LAYERS[package].split()
    pairs = {one: found[1:] for one in OURS if (found := siblings(one)) and found[0] == package}
    assert {part for pair in pairs.values() for part in pair} == set(order)
    assert [one for one, (a, b) in pairs.items() if order.index(a) < order.index(b)] == []


def test_there_is_no_cycle_among_modules_or_among_the_parts_of_any_package():
    graph = defaultdict(set)
    for one in OURS:
        graph[one.importer].add(one.module)
        if found := siblings(one):
            package, here, there = found
            graph[package, here].add((package, there))
    assert set(graphlib.TopologicalSorter(graph).static_order()) >= set(graph)


@pytest.mark.parametrize("name", ["problems", "algorithms", "runner"])
def test_other_packages_use_just_what_it_declares(name):
    package = importlib.import_module(name)
    used = {one[1:] for one in OURS if top(one.module) == name != top(one.importer)}
    public = {pair for pair in used if pair[1] in package.__all__ or pair == (name, "")}
    declared = {(module, one) for module, members in package.INTERNAL.items() for one in members}
    assert used - public == declared


def test_no_private_name_or_module_is_imported_from_another_module():
    private = [one for one in OURS if one.name.startswith("_") or "._" in one.module]
    assert [one for one in private if top(one.importer) != "feasibly"] == []


def test_methods_share_only_the_core_but_for_hybrids_opening():
    pairs = {found[1:] for one in OURS if (found := siblings(one)) and found[0] == "algorithms"}
    assert {pair for pair in pairs if pair[1] != "core"} == {("hybrid", "surrogate")}


def test_problems_and_algorithms_know_neither_ray_nor_hydra():
    below = {top(one.module) for one in EVERY if top(one.importer) in ("problems", "algorithms")}
    assert "numpy" in below and not below & {"ray", "hydra", "omegaconf"}


def test_algorithms_know_no_built_in_problem_or_competition():
    used = {one.module for one in OURS if top(one.importer) == "algorithms"}
    assert [module for module in used if module.startswith("problems.builtin")] == []


def test_the_evaluator_has_one_view_class():
    sources = (ast.parse(file.read_bytes()) for file in MODULES.values())
    classes = [n for source in sources for n in ast.walk(source) if isinstance(n, ast.ClassDef)]
    heirs = [c.name for c in classes if {"Evaluator", "View"} & set(map(ast.unparse, c.bases))]
    assert heirs == ["View"]


def test_every_command_is_in_cli():
    from runner.cli import COMMANDS

    assert {module.rpartition(".")[0] for module in COMMANDS.values()} == {"runner.cli"}


def test_the_manual_lists_each_private_part_of_a_library_that_is_imported_or_read():
    manual = (ROOT / "docs/code.md").read_text("utf-8")
    used = {one.name for one in EVERY if "._" in one.module and one not in OURS}
    for file in MODULES.values():
        source = file.read_text("utf-8")
        marked = {n for n, line in enumerate(source.split("\n"), 1) if "noqa: SLF001" in line}
        for node in ast.walk(ast.parse(source)):
            if isinstance(node, ast.Attribute) and node.lineno in marked:
                if node.attr[0] == "_" and ast.unparse(node.value) != "self":
                    used.add(node.attr)
            elif isinstance(node, ast.Constant) and str(node.value).startswith("ray._"):
                used.add(node.value.rpartition(".")[2])
    assert len(used) > 10 and {name for name in used if name not in manual} == set()
