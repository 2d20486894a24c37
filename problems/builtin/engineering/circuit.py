"""The smallest logic circuit that is true when exactly two of X, Y and Z are.

The design is a matrix of 5 × 5 gates, listed column by column. A gate is three variables: the two
rows of the column before that it reads, and its type. As in the paper, f counts every gate that
is not a WIRE, whether or not the output depends on it.

Our choices: the first column reads X, Y and Z as rows 1 to 3; NOT and WIRE use their first input;
the output is the first gate of the last column. Each row of the truth table is an equality.
"""

from problems.builtin import benchmark
from problems.builtin.papers import VEGA
from problems.jit import compiled
from problems.types import Array, Returned
from problems.variables import Integer

__all__ = ["circuit"]

SIZE = 5
GATES = ("AND", "OR", "XOR", "NOT", "WIRE")
AND, OR, XOR, NOT, WIRE = range(len(GATES))

# A signal is a byte, whose bit r is its value in row r of the truth table (r = 0bXYZ).
X, Y, Z = 0b11110000, 0b11001100, 0b10101010
WANTED = 0b01101000


@compiled
def _gate(kind: int, a: int, b: int) -> int:
    if kind == AND:
        return a & b
    if kind == OR:
        return a | b
    if kind == XOR:
        return a ^ b
    return a ^ 0xFF if kind == NOT else a


def _circuit(x: Array) -> Returned:
    gates = 0
    signals = X | Y << 8 | Z << 16  # a column's signals, side by side in one integer
    for column in range(SIZE):
        outputs = 0
        for row in range(SIZE):
            at = 3 * (SIZE * column + row)
            a = signals >> 8 * (int(x[at]) - 1) & 0xFF
            b = signals >> 8 * (int(x[at + 1]) - 1) & 0xFF
            kind = int(x[at + 2])
            outputs |= _gate(kind, a, b) << 8 * row
            gates += kind != WIRE
        signals = outputs

    def error(r: int) -> float:
        return float((signals >> r & 1) - (WANTED >> r & 1))

    return gates, (), (
        error(0), error(1), error(2), error(3), error(4), error(5), error(6), error(7),
    )  # fmt: skip


def _expression(x: Array) -> str:
    """Describe the output as a Boolean expression, and say how many gates it depends on."""
    matrix = x.round().astype(int).reshape(SIZE, SIZE, 3)
    used = set()

    def signal(column: int, row: int) -> str:
        if column < 0:
            return "XYZ"[row]
        first, second, kind = matrix[column, row]
        a = signal(column - 1, first - 1)
        if kind == WIRE:
            return a
        used.add((column, row))
        if kind == NOT:
            return f"(NOT {a})"
        return f"({a} {GATES[kind]} {signal(column - 1, second - 1)})"

    text = signal(SIZE - 1, 0).removeprefix("(").removesuffix(")")
    idle = (matrix[:, :, 2] != WIRE).sum() - len(used)
    count = f"{len(used)} gate{'' if len(used) == 1 else 's'}"
    return f"F = {text}, with {count}" + (f" and {idle} unconnected" if idle else "")


circuit = benchmark(
    _circuit,
    [
        variable
        for column in range(1, SIZE + 1)
        for row in range(1, SIZE + 1)
        for variable in (
            Integer(1, 3 if column == 1 else SIZE, f"c{column}r{row}_a"),
            Integer(1, 3 if column == 1 else SIZE, f"c{column}r{row}_b"),
            Integer(AND, WIRE, f"c{column}r{row}_type"),
        )
    ],
    best_known=4.0,
    budget=36_000,
    source=f"{VEGA}, example 3",
    constraint_names=[f"XYZ = {r:03b}" for r in range(8)],
    describe=_expression,
)
