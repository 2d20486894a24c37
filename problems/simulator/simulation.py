"""Runs one simulation: writes its inputs, runs the program, and reads its outputs."""

import json
import math
import os
import shutil
import signal
import sys
import tempfile
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from problems.declaration import Declaration
from problems.identity.checksums import checksums
from problems.model import Evaluation, Fault, Model
from problems.returns import ProblemError
from problems.simulator import dakota, process
from problems.simulator.command import Command
from problems.simulator.faults import SimulationError
from problems.simulator.picks import Pick
from problems.simulator.readings import Reading
from problems.simulator.replies import Reply
from problems.simulator.scratch import FULL, Scratch
from problems.simulator.templates import Template, plain
from problems.text import decodings, unicode_text
from problems.types import Array, Returned, Values
from problems.variables import Space

INPUT = Path("input.json")
SHOWN_BYTES = {"stdout": 1000, "stderr": 16_000}
_FROM_OUTSIDE = (signal.SIGKILL, signal.SIGTERM, signal.SIGINT, signal.SIGHUP)
_THREADS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")


@dataclass(eq=False)
class Simulation(Model):
    """An external program, as both a Problem's function and its Model.

    The keys of `copies` and `templates` are paths inside the scratch folder.
    """

    declared: Declaration
    folder: Path  # of the YAML file
    command: Command
    timeout: float
    output: Path | None
    copies: dict[Path, Path]
    templates: dict[Path, Template]
    files: set[Path]  # all that it reads outside the scratch folder
    picks: dict[str, Pick]
    responses: Sequence[str]  # of a driver for Dakota
    cpus: float | None
    keep: Sequence[str]
    _units: dict[str, str] = field(default_factory=dict)

    external, lettered, batch = True, False, False

    def __call__(self, design: Array) -> Returned:
        evaluation = self._simulate(self._point(design))
        sys.stderr.write(evaluation.printed)
        return self.declared.split(self._row(design, evaluation))

    @cached_property
    def identity(self) -> dict[str, str]:  # type: ignore[override]
        """Checksums of all that decides the outputs. A change here makes stored ones stale."""
        picks = {name: {k: v for k, v in vars(p).items() if v} for name, p in self.picks.items()}
        keys = {
            "command": self.command.given,
            "variables": self.declared.names,
            "files": sorted(map(str, self.copies)),
            "templates": sorted(map(str, self.templates)),
            "output": self.output,
            "outputs": picks,
            "dakota": self.responses,
        }
        given = {
            f"`{k}:`": json.dumps(v, sort_keys=True, default=str) for k, v in keys.items() if v
        }
        return checksums(self.files, self.folder) | self.installed() | given

    def installed(self) -> dict[str, str]:
        return self.command.installed()

    def run(self, points: Array) -> Iterator[Evaluation]:
        for design in self._space.design(points):
            yield self._simulate(self._point(design))

    def values(self, points: Array, evaluations: Sequence[Evaluation]) -> Values:
        rows = map(self._row, self._space.design(points), evaluations)
        return np.array(list(rows)), self.declared.inequalities

    def answers(self, evaluation: Evaluation) -> bool:
        if evaluation.fault == Fault.TIMEOUT:
            return evaluation.seconds >= self.timeout
        return super().answers(evaluation) and not self.declared.lacks(evaluation.outputs)

    def declaration(self, outputs: Mapping[str, float]) -> Declaration:
        return self.declared

    def needs(self, has: Callable[[str], bool]) -> list[str]:
        return self.declared.outputs(has)

    @cached_property
    def _space(self) -> Space:
        return Space(self.declared.variables)

    def _point(self, design: Array) -> dict[str, Any]:
        pairs = zip(self.declared.variables, design.tolist(), strict=True)
        return {variable.name: plain(variable, value) for variable, value in pairs}

    def _row(self, design: Array, evaluation: Evaluation) -> Array:
        for name, spelling in self.declared.spellings(evaluation.outputs).items():
            unit = evaluation.units.get(spelling or "")
            if unit and self._units.setdefault(name, unit) != unit:
                raise ProblemError(
                    f"the simulator gave {name} in {self._units[name]}, and now in {unit}. Units "
                    "are not converted: have it print the same one every time"
                )
        variables = dict(zip(self.declared.names, design.tolist(), strict=True))
        return self.declared.rows(variables | self.declared.needed(evaluation.outputs))

    def _simulate(self, point: dict[str, Any]) -> Evaluation:
        began, scratch, readings = time.perf_counter(), None, dict[str, Reading]()
        with ExitStack() as stack:
            try:
                private = tempfile.TemporaryDirectory(
                    prefix="feasibly-", ignore_cleanup_errors=True
                )
                scratch = Scratch(Path(stack.enter_context(private)))
                self._write_inputs(point, scratch)
                self._execute(point, scratch)
                readings, error = self._read_outputs(scratch)
            except SimulationError as failure:
                error = failure
            except OSError as failure:
                error = _disk_error(failure)
            seconds = time.perf_counter() - began
            wanted = ("failed" if error else "best") in self.keep
            evaluation = Evaluation(
                {name: found.value for name, found in readings.items()},
                seconds,
                str(error or ""),
                error.fault if error else Fault.NONE,
                {name: found.unit for name, found in readings.items() if found.unit},
                folder=scratch.zipped() if scratch and wanted else b"",
            )
            return evaluation._replace(printed=self._report(point, evaluation, scratch))

    def _write_inputs(self, point: dict[str, Any], scratch: Scratch) -> None:
        for name, original in self.copies.items():
            shutil.copy(original, scratch.put(name))
        scratch.put(INPUT).write_text(json.dumps(point) + "\n")
        for name, template in self.templates.items():
            template.write(scratch.put(name), point)
        if self.responses:
            content = dakota.parameters(point, self.responses)
            scratch.put(dakota.PARAMETERS).write_text(content, "utf-8")

    def _execute(self, point: dict[str, Any], scratch: Scratch) -> None:
        threads = dict.fromkeys(_THREADS, str(math.ceil(self.cpus))) if self.cpus else {}
        words, stdin = self.command.at(point), scratch.folder / INPUT
        status = process.run(words, stdin, scratch.private, self.timeout, os.environ | threads)
        scratch.check_room()
        if status is None:
            cause = f"it was still running at the timeout of {self.timeout:g} s"
            raise SimulationError(cause, Fault.TIMEOUT)
        if status < 0:
            cause = f"it was ended by signal {-status} ({signal.strsignal(-status)})"
            raise SimulationError(
                cause, Fault.MACHINE if -status in _FROM_OUTSIDE else Fault.SOLVER
            )
        if status > 0:
            # A shell gives 126 or 127 for a program that it cannot start, and 128 + a signal.
            outside = status in (126, 127) or status - 128 in _FROM_OUTSIDE
            cause = f"it exited with status {status}{scratch.complaint()}"
            raise SimulationError(cause, Fault.MACHINE if outside else Fault.SOLVER)

    def _read_outputs(self, scratch: Scratch) -> tuple[dict[str, Reading], SimulationError | None]:
        """Return every output, with NaN for one that is refused, and the first needed refusal."""
        found: dict[str, Reading] = {}
        refused: dict[str, SimulationError] = {}
        if self.responses:
            content = unicode_text(scratch.whole(dakota.RESULTS).read_bytes())
            found |= dakota.results(content, self.responses)
        for name, pick in self.picks.items():
            try:
                found[name] = pick.read(name, scratch)
            except SimulationError as error:
                refused[name] = error
        given = {*found, *refused}
        if set(self.declared.outputs(given.__contains__)) - given:
            more, failures = self._read_reply(scratch, given)
            found, refused = more | found, refused | failures
        needed = self.declared.outputs(lambda name: name in found or name in refused)
        errors = [error for name, error in refused.items() if name in needed]
        errors.sort(key=lambda error: error.fault != Fault.MACHINE)
        found |= dict.fromkeys(refused, Reading(math.nan))
        taken = {*self.declared.names, *self.declared.definitions}
        names = dict.fromkeys(name for name in (*needed, *found) if name not in taken)
        return {name: found[name] for name in names}, next(iter(errors), None)

    def _read_reply(
        self, scratch: Scratch, given: set[str]
    ) -> tuple[dict[str, Reading], dict[str, SimulationError]]:
        """Return the reply's values and its refusals, by name, for the outputs not yet `given`.

        It is read in the first encoding that leaves no refusal, or else in the likeliest.
        """
        wanted = list(dict.fromkeys([*self.declared.outputs(), *self.declared.quantities]))
        wanted += self.declared.names  # so that none is taken for a longer form of an output
        tries = []
        for content in decodings(scratch.whole(self.output).read_bytes(), wanted):
            reply, refused = Reply(content, wanted), {}
            found = reply.others()
            for name in self.declared.outputs(lambda n, r=reply: n in given or r.has(n)):  # type: ignore[misc]
                try:
                    found |= {} if name in given else {name: reply.read(name)}
                except SimulationError as error:
                    refused[name] = error
            if not refused:
                return found, refused
            tries.append((found, refused))
        return tries[0]

    def _report(self, point: dict[str, Any], done: Evaluation, scratch: Scratch | None) -> str:
        """Return what to print of a simulation: its standard error, and more if it failed."""
        streams = {name: scratch.tail(name, size) for name, size in SHOWN_BYTES.items() if scratch}
        where = ", ".join(f"{name}={value}" for name, value in point.items())
        if done.error:
            shown = [f"Its {name}:\n{text}" for name, text in streams.items() if text]
            return f"The simulation failed at {where}: {done.error}\n{''.join(shown)}"
        named = point | self.declared.needed(done.outputs)
        undefined = [
            q for q in self.declared.quantities if not np.isfinite(self.declared.value(q, named))
        ]
        return streams["stderr"] + "".join(f"{q} is not finite at {where}\n" for q in undefined)


def _disk_error(error: OSError) -> SimulationError:
    if error.errno in FULL:
        cause = f"the disk of its scratch folder is full ({error.strerror})"
        cause += f". Free some space in {tempfile.gettempdir()}, or set TMPDIR"
    else:
        cause = f"its scratch folder cannot be used: {error}"
    return SimulationError(cause, Fault.MACHINE)
