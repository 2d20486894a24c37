"""Computes formulas of named quantities. A formula is parsed and walked, never executed."""

import ast
import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache, reduce
from typing import Any

import numpy as np

from problems.returns import ProblemError

LONGEST = 500  # characters, which also bounds the depth of the tree

_OPERATORS = {
    ast.Add: np.add, ast.Sub: np.subtract, ast.Mult: np.multiply, ast.Div: np.divide,
    ast.Pow: np.power, ast.USub: np.negative, ast.UAdd: np.positive,
}  # fmt: skip
_OF_ONE = {
    "abs": np.abs, "sqrt": np.sqrt, "exp": np.exp, "log": np.log, "log10": np.log10,
    "sin": np.sin, "cos": np.cos, "tan": np.tan,
    "asin": np.arcsin, "acos": np.arccos, "atan": np.arctan,
}  # fmt: skip
_OF_SEVERAL = {"min": np.minimum, "max": np.maximum, "hypot": np.hypot}
_OPERAND = re.compile(
    r"(?P<number>(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?)|`(?P<quoted>[^`]+)`"
    r"|(?P<name>[^\W\d]\w*(?:\.\w+)*)(?P<call>\s*\()?"
)
_GRAMMAR = (
    f"A formula has names, numbers, + - * / ^, brackets and {', '.join([*_OF_ONE, *_OF_SEVERAL])}. "
    "Put a name with other characters in `backticks`"
)


@dataclass(frozen=True)
class Formula:
    """A parsed formula.

    Operand i is `_i` in the tree, so that a name may be one of Python's words, such as yield.
    """

    tree: ast.expr
    operands: tuple[str | float, ...]

    @property
    def names(self) -> list[str]:
        return [operand for operand in self.operands if isinstance(operand, str)]

    def __call__(self, value_of: Callable[[str], Any]) -> Any:
        """Compute the formula from numbers or arrays. What is undefined gives NaN or infinity."""
        values = [value_of(o) if isinstance(o, str) else o for o in self.operands]
        with np.errstate(all="ignore"):
            return _walk(self.tree, values)


@lru_cache(maxsize=1024)
def parse(text: str) -> Formula:
    operands: list[str | float] = []

    def numbered(match: re.Match[str]) -> str:
        if match["call"]:
            if match["name"] not in _OF_ONE | _OF_SEVERAL:
                raise ProblemError(f"{text!r} has no function {match['name']!r}. {_GRAMMAR}")
            return match[0]
        name = match["name"] or match["quoted"]
        operands.append(name or float(match["number"]))
        return f" _{len(operands) - 1} "

    if len(text) > LONGEST:
        raise ProblemError(f"{text[:40]!r}… is over {LONGEST} characters. Split it in `outputs:`")
    source = _OPERAND.sub(numbered, text.replace("−", "-")).replace("^", "**")
    try:
        if not re.fullmatch(r"[\w\s(),*/+-]*", source):
            raise SyntaxError
        formula = Formula(ast.parse(" ".join(source.split()), mode="eval").body, tuple(operands))
        formula(lambda _: 1.0)
    except (SyntaxError, RecursionError, MemoryError):
        raise ProblemError(f"cannot read {text!r} as a formula. {_GRAMMAR}") from None
    return formula


def _walk(node: ast.expr, values: list[Any]) -> Any:
    match node:
        case ast.Name(id=name):
            return values[int(name[1:])]
        case ast.UnaryOp(op=operator, operand=operand) if type(operator) in _OPERATORS:
            return _OPERATORS[type(operator)](_walk(operand, values))
        case ast.BinOp(left=left, op=operator, right=right) if type(operator) in _OPERATORS:
            return _OPERATORS[type(operator)](_walk(left, values), _walk(right, values))
        case ast.Call(func=ast.Name(id=name), args=[only], keywords=[]) if name in _OF_ONE:
            return _OF_ONE[name](_walk(only, values))
        case ast.Call(func=ast.Name(id=name), args=[_, _, *_], keywords=[]) if name in _OF_SEVERAL:
            return reduce(_OF_SEVERAL[name], [_walk(item, values) for item in node.args])
    raise SyntaxError
