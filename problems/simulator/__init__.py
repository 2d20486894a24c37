"""Builds a problem whose outputs come from an external program, run once for each point.

simulation      one run of the program, from its inputs to its outputs
command         `command`, `files` and `precheck`
templates       puts a point into input files and the command
dakota          Dakota's parameters and results files
process         starts and ends the program
scratch         its folder
replies         what value a reply gives a name, from its entries and their readings
picks           `outputs`: values from any file
"""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from problems.declared import declare, finite, nearest, one_of, problem_of
from problems.problem import Problem
from problems.returns import ProblemError
from problems.simulator.command import read_command, read_files, read_precheck
from problems.simulator.dakota import PARAMETERS, RESULTS, read_responses
from problems.simulator.picks import read_outputs
from problems.simulator.scratch import inside
from problems.simulator.simulation import INPUT, Simulation
from problems.simulator.templates import Template, check_formats, named_in

SEARCHED_BYTES = 1_000_000  # a larger file is not searched for how it gets the point


def simulator(
    *,
    folder: Path,
    command: Any,
    timeout: Any,
    variables: Any,
    minimize: Any = None,
    maximize: Any = None,
    limits: Any = None,
    output: Any = None,
    files: Any = (),
    budget: Any = 1000,
    best_known: Any = None,
    precheck: Any = None,
    templates: Any = None,
    outputs: Any = None,
    dakota: Any = None,
    cpus: Any = None,
    keep: Any = None,
    noisy: Any = None,
) -> Problem:
    """Build the problem of a YAML file in `folder`. docs/simulators.md describes the keys."""
    output = None if output is None else inside(output, "output")
    picks, formulas = read_outputs(outputs, output)
    declared = declare(variables, minimize, maximize, limits, definitions=formulas)
    if twice := [name for name in (*picks, *formulas) if name in declared.names]:
        raise ProblemError(f"{twice[0]} is a variable: give that entry of outputs another name")
    if (seconds := finite(timeout, "timeout")) <= 0:
        raise ProblemError(f"timeout is {timeout!r}; expected the seconds allowed a simulation")
    if cpus is not None and (cpus := finite(cpus, "cpus")) < 0:
        raise ProblemError(f"cpus is {cpus:g}; expected how many one simulation occupies")
    responses = [] if dakota is None else read_responses(dakota, declared.names)

    decks = read_files(templates or (), folder, "templates")
    copies = {k: v for k, v in read_files(files, folder, "files").items() if k not in decks}
    written = {INPUT, output, *(pick.file for pick in picks.values())}
    written |= {PARAMETERS, RESULTS} if responses else set()
    if stale := sorted(name for name in copies if name in written):
        raise ProblemError(f"files: leave out {stale[0]}, which each point writes anew")
    if stale := sorted(name for name in decks if name in written - {INPUT}):
        raise ProblemError(f"templates: leave out {stale[0]}, which each point writes anew")
    program = read_command(command, folder, declared.names, {*written, *copies}, decks, cpus)
    simulation = Simulation(
        declared, folder, program, seconds, output, copies,
        {name: Template.read(file, declared.names) for name, file in decks.items()},
        {*program.files, *copies.values(), *decks.values()},
        picks, responses, cpus, _kept(keep),
    )  # fmt: skip
    cheap, scripts = (None, set()) if precheck is None else read_precheck(precheck, folder)
    return problem_of(
        declared,
        simulation,
        best_known,
        budget=budget,
        files=sorted(simulation.files | scripts),
        precheck=cheap,
        noisy=False if noisy is None else noisy,
        notes=[f"Warning: {doubt}" for doubt in _doubts(simulation)],
    )


def _kept(keep: Any) -> list[str]:
    if keep is None:
        return []
    kinds = list(keep) if isinstance(keep, list | tuple) else [keep]
    for kind in kinds:
        one_of(kind, ("failed", "best"), "keep")
    return kinds


def _doubts(simulation: Simulation) -> Iterator[str]:
    """Yield a warning for each variable that may reach the solver rounded, or not at all."""
    declared = simulation.declared
    texts = {str(name): template.text for name, template in simulation.templates.items()}
    texts["the command"] = "\n".join(simulation.command.given)
    for where, text in texts.items():
        yield from check_formats(text, declared.variables, where)
    placed = set().union(*map(named_in, texts.values()))
    others = {
        file.name: file.read_text(errors="replace")
        for file in sorted(simulation.files)
        if file.stat().st_size < SEARCHED_BYTES
    }
    reads_json = any(
        re.search(r"input\.json|stdin", t) for t in (*texts.values(), *others.values())
    )
    by_placeholder = bool(simulation.templates) or not placed.isdisjoint(declared.names)
    for name in [] if simulation.responses or reads_json else declared.names:
        unfilled = [file for file, text in others.items() if name in named_in(text)]
        if name not in placed and (by_placeholder or unfilled):
            close = nearest(name, placed - {*declared.names}, cutoff=0.7)
            hint = f". Is {{{close}}} meant?" if close else ""
            if unfilled:
                hint = f". {unfilled[0]} has it: should that be under `templates:`?"
            yield (
                f"{name} may not reach the solver, since {{{name}}} is in neither the command nor "
                f"a template{hint}"
            )
