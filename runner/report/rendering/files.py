"""Writes a page in every format."""

import contextlib
import tempfile
from collections.abc import Iterator
from pathlib import Path

from runner.errors import UsageError
from runner.report.content.document import Figure, Page, Table, slug
from runner.report.rendering import latex, markdown, parallel, spreadsheet, webpage

_MANIFEST = ".written"


def write(page: Page, folder: Path) -> Path:
    """Write a page's files into `folder`, and return the path of index.html.

    index.html, report.md, report.tex: the whole page.
    tables/NAME.csv, .md, .tex: each table.
    figures/NAME.pdf, .svg: each figure.
    """
    folder.mkdir(parents=True, exist_ok=True)
    for block in page.blocks():
        if isinstance(block, Table):
            write_table(block, folder / "tables")
    figures = [block for block in page.blocks() if isinstance(block, Figure)]
    images = parallel.save_all(figures, folder / "figures")
    (folder / "report.md").write_text(markdown.page(page), encoding="utf-8")
    (folder / "report.tex").write_text(latex.page(page), encoding="utf-8")
    index = folder / "index.html"
    index.write_text(webpage.page(page, images), encoding="utf-8")
    return index


def write_table(table: Table, folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    stem = folder / slug(table.name)
    spreadsheet.write(table, stem.with_suffix(".csv"))
    stem.with_suffix(".md").write_text(markdown.table(table) + "\n", encoding="utf-8")
    stem.with_suffix(".tex").write_text(latex.table(table) + "\n", encoding="utf-8")


@contextlib.contextmanager
def replacing(folder: Path) -> Iterator[Path]:
    """Yield an empty folder, whose files afterwards replace the last report's in `folder`.

    This way no stale table stays behind, an interrupted report leaves the last one whole, and files
    that no report wrote are left alone.
    """
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=folder, prefix=".writing-") as name:
            draft = Path(name)
            yield draft
            written = sorted(path.relative_to(draft) for path in draft.rglob("*") if path.is_file())
            _remove_last(folder)
            (folder / _MANIFEST).write_text("".join(f"{path}\n" for path in written))
            for path in written:
                (folder / path).parent.mkdir(parents=True, exist_ok=True)
                (draft / path).replace(folder / path)
    except BrokenPipeError:
        raise
    except OSError as error:
        raise UsageError(
            f"cannot write the report to {folder}: {error.strerror or error}. "
            "Choose another output folder"
        ) from None


def _remove_last(folder: Path) -> None:
    manifest, root = folder / _MANIFEST, folder.resolve()
    for line in manifest.read_text(errors="replace").splitlines() if manifest.exists() else []:
        file = root / line
        if file.is_file() and file.resolve().is_relative_to(root):
            file.unlink()
            with contextlib.suppress(OSError):  # a folder that still holds something stays
                for parent in file.relative_to(root).parents[:-1]:
                    (root / parent).rmdir()
