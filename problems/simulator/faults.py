"""Defines the error by which a simulation says that it failed."""

from problems.model import Fault

LONGEST_QUOTE = 160  # characters of a line


class SimulationError(Exception):
    """A simulation gave no usable result. The message is the cause."""

    def __init__(self, cause: str, fault: Fault = Fault.OUTPUT) -> None:
        super().__init__(cause)
        self.fault = fault


def quoted(line: str) -> str:
    line = " ".join(line.split())
    half = LONGEST_QUOTE // 2
    return repr(line if len(line) <= LONGEST_QUOTE else f"{line[:half]} … {line[-half:]}")
