"""A plan as JSON, to be carried out elsewhere or later with nothing parsed or composed again."""

import base64
import dataclasses
import json
from pathlib import Path
from typing import Any

from runner.plan.model import Cell, Component, Origin, Plan
from runner.plan.usercode.bundle import Bundle, Packed


def freeze(plan: Plan) -> str:
    parts = list(dict.fromkeys(c for cell in plan.cells for c in (cell.algorithm, cell.problem)))
    index = {part: i for i, part in enumerate(parts)}
    cells = [
        _fields(cell) | {"algorithm": index[cell.algorithm], "problem": index[cell.problem]}
        for cell in plan.cells
    ]
    return json.dumps(_fields(plan) | {"cells": cells, "parts": parts}, default=_plain)


def thaw(text: str) -> Plan:
    keys = json.loads(text)
    parts = [Component(**part | {"origin": _origin(part["origin"])}) for part in keys.pop("parts")]
    files = tuple(Packed(**f | {"content": _bytes(f["content"])}) for f in keys["bundle"]["files"])
    for cell in keys["cells"]:
        seeds = cell["seeds"]
        cell["seeds"] = range(*seeds["range"]) if isinstance(seeds, dict) else tuple(seeds)
        cell["algorithm"], cell["problem"] = parts[cell["algorithm"]], parts[cell["problem"]]
    keys["cells"] = [Cell(**cell) for cell in keys["cells"]]
    keys["bundle"], keys["output"] = Bundle(files, keys["bundle"]["cwd"]), Path(keys["output"])
    keys |= {key: tuple(value) for key, value in keys.items() if isinstance(value, list)}
    return Plan(**keys)


def _fields(thing: Any) -> dict[str, Any]:
    return {field.name: getattr(thing, field.name) for field in dataclasses.fields(thing)}


def _plain(thing: Any) -> Any:
    if isinstance(thing, range):
        return {"range": [thing.start, thing.stop, thing.step]}
    if isinstance(thing, bytes):
        return base64.b64encode(thing).decode()
    return str(thing.absolute()) if isinstance(thing, Path) else _fields(thing)


def _origin(keys: dict[str, Any]) -> Origin:
    return Origin(**keys | {"pickled": _bytes(keys["pickled"]), "roots": tuple(keys["roots"])})


def _bytes(text: str | None) -> bytes | None:
    return None if text is None else base64.b64decode(text)
