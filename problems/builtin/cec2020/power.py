"""rc34 to rc43: electric networks, in per-unit quantities.

The variables begin with the real and then the imaginary parts of the buses' voltages V. The
equalities say that the current Y V which leaves a bus is that of the power S put into it,
conj(S / V). A network is a table of the entries of Y that are not 0: row, column, G and B.
"""

import cmath
from collections.abc import Callable
from math import pi
from typing import Any

import numpy as np

from problems.builtin.cec2020.common import TABLES, cec2020, table
from problems.jit import compiled
from problems.problem import Problem
from problems.types import Array, Returned

Phasors = np.ndarray  # complex, one for each bus
LAG, LEAD = cmath.exp(4j * pi / 3), cmath.exp(2j * pi / 3)  # the second and third phase
GENERATORS = 5  # in each network, beside the first bus
UNIT = (-1, 1)


@compiled
def _phasors(x: Array, offset: int, known: int, buses: int) -> Phasors:
    """Return a complex number for each bus, read from x for all but the `known` first buses.

    From x[offset] on, x has the real and then the imaginary parts.
    """
    values, unknown = np.zeros(buses, np.complex128), buses - known
    for i in range(unknown):
        values[known + i] = complex(x[offset + i], x[offset + unknown + i])
    return values


@compiled
def _currents(network: Array, V: Phasors) -> Phasors:
    I = np.zeros(len(V), np.complex128)
    for k in range(len(network)):
        I[int(network[k, 0]) - 1] += (
            complex(network[k, 2], network[k, 3]) * V[int(network[k, 1]) - 1]
        )
    return I


@compiled
def _mismatch(I: Phasors, S: Phasors, V: Phasors, known: int, h: Array) -> None:
    """Write the real and then the imaginary parts of I − conj(S / V) at the front of h."""
    unknown = len(V) - known
    for i in range(known, len(V)):
        # Real divisions give infinity or NaN at V = 0, where a complex one would raise an error.
        drawn, square = S[i].conjugate() * V[i], V[i].real ** 2 + V[i].imag ** 2
        h[i - known] = I[i].real - drawn.real / square
        h[i - known + unknown] = I[i].imag - drawn.imag / square


@compiled
def _balances(I: Phasors, S: Phasors, V: Phasors, supply: Phasors, known: int) -> Array:
    """Return the equalities of a network whose powers S are among the variables.

    They are the currents' mismatch, and then that of S and the net supply.
    """
    unknown = len(V) - known
    h = np.empty(4 * unknown)
    _mismatch(I, S, V, known, h)
    for i in range(unknown):
        gap = S[known + i] - supply[known + i]
        h[2 * unknown + i], h[3 * unknown + i] = gap.real, gap.imag
    return h


@compiled
def _minus_loads(loads: Array, V: Phasors) -> Phasors:
    """Return the negated complex load of each bus at the voltages V.

    A row of `loads` is P, Q, and the powers of |V| with which they grow.
    """
    supply = np.zeros(len(V), np.complex128)
    for i in range(len(V)):
        P, Q, p, q = loads[i, 0], loads[i, 1], loads[i, 2], loads[i, 3]
        if p or q:
            level = 0.5 * np.log(V[i].real ** 2 + V[i].imag ** 2)
            P, Q = P * np.exp(p * level), Q * np.exp(q * level)
        supply[i] = -complex(P, Q)
    return supply


@compiled
def _power_flow_error(I: Phasors, S: Phasors, V: Phasors, known: int) -> float:
    error = 0.0
    for i in range(known, len(V)):
        gap = S[i] - V[i] * I[i].conjugate()
        error += gap.real**2 + gap.imag**2
    return error


def _problem(
    function: Callable[..., Returned], bounds: list[Any], best: float, name: str, *args: Any
) -> Problem:
    """Return the problem of one network.

    `name` is that of a table of a network or of lines. Its first word names the loads.
    """
    loads = table(f"{name.split()[0]} loads")
    return cec2020(function, bounds, best, table(name), loads, *args, files=[TABLES])


def _phase_balance(x: Array, network: Array, loads: Array) -> Returned:
    """Evaluate a network of ten buses, each of three phases. The substation's three come first."""
    V, S = _phasors(x, 0, 3, 30), _phasors(x, 54, 3, 30)
    V[0], V[1], V[2] = 1, LAG, LEAD
    I, supply = _currents(network, V), _minus_loads(loads, V)
    for k, bus in enumerate((9, 16, 21, 24, 30)):
        supply[bus - 1] += complex(x[108 + k], x[113 + k])
    unbalance = abs(I[0] + I[1] + I[2]) + abs(I[0] + LAG * I[1] + LEAD * I[2])
    return unbalance, (), _balances(I, S, V, supply, 3)


rc34 = _problem(_phase_balance, [UNIT] * 118, 0.0, "three-phase network")


def _generator_sizes(x: Array, network: Array, loads: Array, reactive: float) -> Returned:
    """Evaluate a network of 38 buses, of which the last five have generators.

    `reactive` is the share of the reactive loss in f.
    """
    V, S = _phasors(x, 0, 1, 38), _phasors(x, 74, 1, 38)
    V[0] = 1
    I, supply = _currents(network, V), _minus_loads(loads, V)
    for k in range(GENERATORS):
        supply[33 + k] += complex(x[148 + k], x[153 + k] if reactive else 0.0)
    loss = I[0].conjugate() + S.sum()
    return (1 - reactive) * loss.real + reactive * loss.imag, (), _balances(I, S, V, supply, 1)


rc35 = _problem(_generator_sizes, [UNIT] * 153, 0.079963854, "38-bus network", 0.0)
rc36 = _problem(_generator_sizes, [UNIT] * 158, 0.047733529, "38-bus network", 0.5)

# The buses with generators, and the linear and quadratic terms of their costs of fuel.
PLANTS = (1, 2, 13, 22, 23, 27)
LINEAR, QUADRATIC = (2, 1.75, 1, 3.25, 3, 3), (0.02, 0.0175, 0.0625, 0.00834, 0.025, 0.0025)
COSTS = np.array([LINEAR, QUADRATIC])


def _optimal_flow(x: Array, network: Array, loads: Array, fuel: bool, waste: float) -> Returned:
    """Evaluate an optimal power flow.

    f is the loss, or else the cost of fuel plus `waste` for each unit generated beyond the loads.
    """
    V, S = _phasors(x, 0, 1, 30), _phasors(x, 58, 1, 30)
    V[0] = 1
    I, supply = _currents(network, V), _minus_loads(loads, V)
    cost = waste * supply.sum().real
    for k, bus in enumerate(PLANTS):
        output = complex(x[115 + k], x[120 + k]) if k else I[0].conjugate()
        supply[bus - 1] += output
        cost += (COSTS[0, k] + waste) * output.real + COSTS[1, k] * output.real**2
    return cost if fuel else I[0].real + S.sum().real, (), _balances(I, S, V, supply, 1)


_FLOWS = [UNIT] * 116 + [(0, 1)] * 10
rc37 = _problem(_optimal_flow, _FLOWS, 0.018593563, "30-bus network", False, 0.0)
rc38 = _problem(_optimal_flow, _FLOWS, 2.7139366, "30-bus network", True, 0.0)
rc39 = _problem(_optimal_flow, _FLOWS, 2.7515909, "30-bus network", True, 0.75)

# Where the droops are not variables: the fall in frequency, and in voltage, for a unit of power.
DROOPS = np.array(
    [[5.102e-3, 1.502e-3, 4.506e-3, 2.253e-3, 2.253e-3], [0.05, 0.03, 0.05, 0.01, 0.1]]
)


def _island(x: Array, lines: Array, loads: Array, reactive: float) -> Returned:
    """Evaluate the 38 buses with no main grid, so that frequency and first voltage vary too.

    A row of `lines` is its two buses, its resistance and its reactance. With ten more variables,
    the generators' gains, f is the loss. Without them, it is the error of the power flow.
    """
    V, frequency, tuned = _phasors(x, 0, 1, 38), x[74], len(x) > 76
    V[0] = x[75] + 1e-5
    I, S, h = np.zeros(38, np.complex128), _minus_loads(loads, V), np.empty(76)
    for k in range(len(lines)):
        start, end, r, X = int(lines[k, 0]) - 1, int(lines[k, 1]) - 1, lines[k, 2], lines[k, 3]
        current = (V[start] - V[end]) / complex(r, X * frequency)
        I[start] += current
        I[end] -= current
    for k in range(GENERATORS):
        gain_p, gain_q = (x[76 + k], x[81 + k]) if tuned else (1 / DROOPS[0, k], 1 / DROOPS[1, k])
        S[33 + k] += complex(gain_p * (1 - frequency), gain_q * (1 - abs(V[33 + k])))
    _mismatch(I, S, V, 0, h)
    loss = (1 - reactive) * S.sum().real + reactive * S.sum().imag
    return loss if tuned else _power_flow_error(I, S, V, 0), (), h


_ISLAND = [UNIT] * 74 + [(0, 2)] * 2
rc40 = _problem(_island, _ISLAND, 0.0, "38-bus lines", 0.0)
rc42 = _problem(_island, _ISLAND + [(0, 500)] * 10, 0.077027102, "38-bus lines", 0.0)
rc43 = _problem(_island, _ISLAND + [(0, 500)] * 10, 0.079835970, "38-bus lines", 0.5)


def _grid_connected(x: Array, network: Array, loads: Array) -> Returned:
    V = _phasors(x, 0, 1, 38)
    V[0] = 1
    I, S, h = _currents(network, V), _minus_loads(loads, V), np.empty(74)
    for k in range(GENERATORS):
        S[33 + k] += 0.2 + 0.18j
    _mismatch(I, S, V, 1, h)
    return _power_flow_error(I, S, V, 1), (), h


rc41 = _problem(_grid_connected, [UNIT] * 74, 0.0, "38-bus network")
