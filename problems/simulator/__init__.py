"""A problem whose outputs come from an external program, run once a point."""

import json
import math
import shutil
import signal
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from problems.declared import Declaration, declare, finite, text
from problems.problem import Problem
from problems.returns import ProblemError
from problems.simulator.command import Command, read_command, read_files, read_precheck
from problems.simulator.process import run
from problems.simulator.replies import SimulationError, read_reply
from problems.types import Array
from problems.variables import Integer, Variable

INPUT = "input.json"
SHOWN_BYTES = 16_000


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
) -> Problem:
    """The problem of a YAML file in `folder`. docs/simulators.md describes the keys."""
    declaration = declare(variables, minimize, maximize, limits)
    seconds = finite(timeout, "timeout")
    if seconds <= 0:
        raise ProblemError(f"timeout is {timeout!r}; expected the seconds allowed a simulation")
    if output is not None:
        output = Path(text(output, "output"))
        if output.is_absolute() or ".." in output.parts:
            raise ProblemError(f"output is {str(output)!r}; name a file inside the scratch folder")
    copies = read_files(files, folder)
    if output in copies or Path(INPUT) in copies:
        raise ProblemError(f"files: leave out {INPUT} and the output, which each point writes anew")
    program = read_command(command, folder, declaration.names, {Path(INPUT), output, *copies})
    simulation = _Simulation(declaration, program, seconds, output, copies)
    cheap, scripts = (None, set()) if precheck is None else read_precheck(precheck, folder)
    depends_on = sorted({*program.files, *copies.values(), *scripts})
    return declaration.problem(
        simulation, best_known, budget=budget, files=depends_on, precheck=cheap
    )


@dataclass(frozen=True)
class _Simulation:
    declaration: Declaration
    command: Command
    timeout: float
    output: Path | None
    copies: dict[Path, Path]  # from a name in the scratch folder to the original

    def __call__(self, x: Array) -> Array:
        """The declared outputs at one point; all NaN if the simulation fails."""
        variables = self.declaration.variables
        point = {v.name: _plain(v, value) for v, value in zip(variables, x.tolist(), strict=True)}
        with tempfile.TemporaryDirectory(prefix="feasibly-", ignore_cleanup_errors=True) as name:
            private = Path(name)
            try:
                values = self._simulate(point, private)
            except SimulationError as error:
                where = ", ".join(f"{name}={value}" for name, value in point.items())
                report = f"The simulation failed at {where}: {error}\n"
                for stream, size in ("stdout", 1000), ("stderr", SHOWN_BYTES):
                    if printed := _tail(private / stream, size):
                        report += f"Its {stream}:\n{printed}"
                sys.stderr.write(report)
                return np.full(len(self.declaration.outputs), math.nan)
            sys.stderr.write(_tail(private / "stderr", SHOWN_BYTES))
            return np.array(values)

    def _simulate(self, point: dict[str, float], private: Path) -> list[float]:
        scratch = private / "scratch"
        scratch.mkdir()
        for name, original in self.copies.items():
            (scratch / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(original, scratch / name)
        (scratch / INPUT).write_text(json.dumps(point) + "\n")
        status = run(self.command.at(point), scratch / INPUT, private, self.timeout)
        if status is None:
            raise SimulationError(f"it was still running at the timeout of {self.timeout:g} s")
        if status < 0:
            raise SimulationError(f"it was ended by signal {-status} ({signal.strsignal(-status)})")
        if status > 0:
            raise SimulationError(f"it exited with status {status}")
        reply = scratch / self.output if self.output else private / "stdout"
        if not reply.is_file():
            raise SimulationError(f"it did not write {self.output}")
        return read_reply(reply, self.declaration.outputs)


def _plain(variable: Variable, value: float) -> float:
    """A whole value of a discrete variable is written 3, since many programs refuse 3.0."""
    discrete = isinstance(variable, Integer) or getattr(variable, "step", True) is not None
    return int(value) if discrete and isinstance(value, float) and value.is_integer() else value


def _tail(file: Path, size: int) -> str:
    """The end of a stream, where the cause of a crash is, as whole lines."""
    if not file.is_file():
        return ""
    skipped = max(0, file.stat().st_size - size)
    with file.open("rb") as stream:
        stream.seek(skipped)
        printed = stream.read(size).decode(errors="replace").rstrip()
    cut = f"[{skipped:,} earlier bytes left out]\n" if skipped else ""
    return f"{cut}{printed}\n" if printed else ""
