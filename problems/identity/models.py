"""The digest of a problem's model, under which a store keeps the problem's evaluations.

It covers the user's part in the outputs and nothing of ours. Evaluations may have cost days, so no
formula here may change: a store would no longer find them.
"""

import json
import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from problems.identity.checksums import OURS, Checksums, checksums, digest
from problems.identity.sources import is_users, with_imports


def of_program(parts: Checksums) -> str:
    """Return the digest of an external program, from the checksums that it lists itself."""
    return digest(parts)


def of_file(parts: Checksums, target: str, parameters: Mapping[str, Any]) -> str:
    """Return the digest of a problem that FILE.py:NAME makes from these parameters."""
    theirs = {name: checksum for name, checksum in parts.items() if not name.startswith(OURS)}
    made_by = json.dumps([os.path.basename(target), parameters], sort_keys=True)
    return digest(theirs | {"made by": made_by})


def of_function(fingerprint: str, modules: set[Path], data: set[Path]) -> str:
    """Return the digest of a function in memory, given the modules and data that it uses."""
    files = data | set(filter(is_users, with_imports(filter(is_users, modules))))
    home = os.path.commonpath([file.parent for file in files] or [Path("/")])
    return digest(checksums(files, Path(home)) | {"its code and values": fingerprint})


def of_builtin(code: str, parameters: Mapping[str, Any]) -> str:
    """Return the digest of a built-in problem. Here our code is the model, so it does count."""
    return digest({"built in": code, "made with": json.dumps(parameters, sort_keys=True)})


def of_version(name: str, version: str) -> str:
    """Return the digest of a function that its user vouches for with a `version`."""
    return digest({"name": name, "version": version})


def of_told(name: str, variables: Sequence[str]) -> str:
    """Return the digest of an experiment whose results are told to an Optimizer."""
    return digest({"told": name, "variables": json.dumps(variables)})
