"""A plan as JSON, to be carried out elsewhere or later with nothing parsed or composed again."""

import base64
import dataclasses
import json
from pathlib import Path
from typing import Any

from problems.start import Start
from runner.plan.frozen.cases import Case, Component, Origin, Plan
from runner.plan.usercode.bundle import Bundle, Packed

_CASES = "cells"  # the key in the plans that users have stored


def freeze(plan: Plan) -> str:
    parts = list(dict.fromkeys(c for case in plan.cases for c in (case.algorithm, case.problem)))
    index = {part: i for i, part in enumerate(parts)}
    starts = {case.start.digest: case.start for case in plan.cases if case.start}
    cases = [
        _fields(case)
        | {"algorithm": index[case.algorithm], "problem": index[case.problem]}
        | {"start": case.start and case.start.digest}
        for case in plan.cases
    ]
    settings = {key: value for key, value in _fields(plan).items() if key != "cases"}
    settings["starts"] = {digest: start.plain() for digest, start in starts.items()}
    return json.dumps(settings | {_CASES: cases, "parts": parts}, default=_plain)


def thaw(text: str) -> Plan:
    keys = json.loads(text)
    parts = [Component(**part | {"origin": _origin(part["origin"])}) for part in keys.pop("parts")]
    files = tuple(Packed(**f | {"content": _bytes(f["content"])}) for f in keys["bundle"]["files"])
    starts = {digest: Start.from_plain(plain) for digest, plain in keys.pop("starts", {}).items()}
    cases = keys.pop(_CASES)
    for case in cases:
        case["start"] = starts.get(case.get("start"))
        seeds = case["seeds"]
        case["seeds"] = range(*seeds["range"]) if isinstance(seeds, dict) else tuple(seeds)
        case["algorithm"], case["problem"] = parts[case["algorithm"]], parts[case["problem"]]
    keys["cases"] = [Case(**case) for case in cases]
    keys["bundle"], keys["output"] = Bundle(files, keys["bundle"]["cwd"]), Path(keys["output"])
    keys |= {key: tuple(value) for key, value in keys.items() if isinstance(value, list)}
    return Plan(**keys)


def _fields(thing: Any) -> dict[str, Any]:
    """Return a dataclass's fields, but for a component's dependencies, which the plan sums up."""
    names = (field.name for field in dataclasses.fields(thing))
    return {name: getattr(thing, name) for name in names if name != "dependencies"}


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
