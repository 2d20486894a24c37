"""What an algorithm or a problem depends on. The digest of that is its `code` in a run id."""

import os
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

from problems.identity.checksums import OURS, Checksums, checksums, digest
from problems.identity.sources import ROOT, is_ours, with_imports

# Every algorithm is called from this file, so every run depends on it and on all that it imports.
_RUN = ROOT / "algorithms/core/run/solving.py"

# Stores note this among a run's checksums. Raise the number if the way of computing ids changes,
# and users will be told that this is why their runs are made again.
RULE: Checksums = {f"{OURS}rule for run ids": "2"}


@dataclass(frozen=True)
class Dependencies:
    """The files and values that an algorithm or a problem depends on, with their checksums.

    files: its source and data files, ours among them.
    of_files: their checksums, by their paths from the user's own folder.
    values: what is not a file, such as a library's version, by words that a user would recognise.
    """

    files: frozenset[Path]
    of_files: Checksums
    values: Checksums

    @classmethod
    def of(
        cls, modules: Iterable[Path], data: Iterable[Path] = (), home: str = ""
    ) -> "Dependencies":
        """Return those of some Python files with all that they import, and of some data files.

        Files are named by their path from `home`, or else from the folder that holds them all.
        """
        return cls(frozenset(), {}, RULE).with_files({*with_imports([*modules, _RUN]), *data}, home)

    def with_files(self, more: set[Path], home: str = "") -> "Dependencies":
        """Return these dependencies and some more files, which are named as by `of`."""
        if more <= self.files:
            return self
        files = self.files | more
        folders = [file.parent for file in files if not is_ours(file)]
        named = checksums(files, Path(home or os.path.commonpath(folders or [ROOT])))
        return Dependencies(files, named, self.values)

    def with_values(self, more: Checksums) -> "Dependencies":
        """Return these dependencies and some more values."""
        return replace(self, values=self.values | more)

    @property
    def checksums(self) -> Checksums:
        return self.of_files | self.values

    @cached_property
    def code(self) -> str:
        """The digest of all the checksums."""
        return digest(self.checksums)
