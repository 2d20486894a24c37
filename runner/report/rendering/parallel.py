"""Draws a report's figures, with helper processes on the spare CPUs if there are many charts.

Whoever is free claims the next chart, by making its folder. This process never waits for a helper:
it draws whatever they have not finished, so one that is slow, or dies, costs nothing. A helper is
a new interpreter, and neither a fork of this one nor a second run of the user's script.
"""

import contextlib
import os
import pickle
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path

import matplotlib

from runner.engines.ray.cpus import allotted
from runner.machine.packages import ROOT
from runner.report.content.chart import Chart
from runner.report.content.document import Figure, slug
from runner.report.rendering import canvas

CHARTS_A_HELPER = 30  # one helper for so many charts, about as many as are drawn while it starts

_JOB, _DONE = "job.pickle", "done"
_HELPER = f"""
import gc, sys
sys.path.insert(0, sys.argv[1])
gc.disable()  # the libraries are no garbage, so the collector need not search them
from {__name__} import draw_unclaimed
gc.freeze()
gc.enable()
draw_unclaimed(sys.argv[2])
"""


def save_all(figures: Sequence[Figure], folder: Path) -> dict[str, bytes]:
    """Write each figure's files, and return its SVG by its name."""
    if figures:
        folder.mkdir(exist_ok=True)
    # Only a chart is plain data. Another figure's function may hold the whole study.
    charts = [figure for figure in figures if isinstance(figure.draw, Chart)]
    count = min(allotted() - 1, len(charts) // CHARTS_A_HELPER)
    if not count:
        return {figure.name: canvas.save(figure, folder) for figure in figures}
    with (
        tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as name,
        helpers(count, charts, scratch := Path(name)),
    ):
        images = {f.name: canvas.save(f, folder) for f in figures if _claim(f, scratch)}
        for figure in figures:
            if figure.name not in images:
                images[figure.name] = _fetch(figure, scratch, folder) or canvas.save(figure, folder)
    return images


@contextlib.contextmanager
def helpers(
    count: int, charts: Sequence[Figure], scratch: Path
) -> Iterator[list[subprocess.Popen[bytes]]]:
    """Start and yield processes that draw these charts into `scratch`. Leaving ends them."""
    settings = {key: matplotlib.rcParams[key] for key in matplotlib.rcParams if key != "backend"}
    (scratch / _JOB).write_bytes(pickle.dumps((settings, charts)))
    command = [sys.executable, "-P", "-c", _HELPER, str(ROOT), str(scratch)]
    environment = os.environ | {"TMPDIR": str(scratch)}  # a killed helper cannot tidy up
    quiet, started = subprocess.DEVNULL, []
    try:
        with contextlib.suppress(OSError):  # such as a limit on processes
            for _ in range(count):
                started.append(
                    subprocess.Popen(
                        command, env=environment, stdin=quiet, stdout=quiet, stderr=quiet
                    )
                )
        yield started
    finally:
        for process in started:
            process.kill()
            process.wait()


def draw_unclaimed(folder: str) -> None:
    """Draw the charts that no other process has claimed. This is what a helper runs.

    It goes backwards from the last chart, while the report's process goes from the first.
    """
    scratch = Path(folder)
    settings, charts = pickle.loads((scratch / _JOB).read_bytes())
    matplotlib.rcParams.update(settings)
    for figure in reversed(charts):
        if claimed := _claim(figure, scratch):
            canvas.save(figure, claimed)
            (claimed / _DONE).touch()


def _claim(figure: Figure, scratch: Path) -> Path | None:
    """Make and return the figure's folder, or return None if another process has made it."""
    try:
        (claimed := scratch / slug(figure.name)).mkdir()
    except FileExistsError:
        return None
    return claimed


def _fetch(figure: Figure, scratch: Path, folder: Path) -> bytes | None:
    """Copy a helper's files of the figure and return the SVG, if they are finished."""
    claimed = scratch / slug(figure.name)
    if not (claimed / _DONE).exists():
        return None
    for file in claimed.glob(f"{claimed.name}.*"):
        shutil.copyfile(file, folder / file.name)
    return (folder / f"{claimed.name}.svg").read_bytes()
