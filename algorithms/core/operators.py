"""The compiled operators that the methods share, and that users' algorithms can call."""

from typing import Literal, get_args

import numpy as np
from numpy import empty

from algorithms.core.population import Population, better
from algorithms.core.randomness import Random, below, draw, stochastic
from problems.jit import compiled
from problems.jit.stack import on_stack
from problems.types import Array

Repair = Literal["halfway", "redraw", "clip", "reflect"]
_RULES = {rule: code for code, rule in enumerate(get_args(Repair))}
_HALFWAY, _REDRAW, _CLIP, _REFLECT = range(4)


def uniform(rng: np.random.Generator, count: int, lower: Array, upper: Array) -> Array:
    """`count` random points in a box, shape (count, n)."""
    return lower + rng.random((count, len(lower))) * (upper - lower)


def rand1bin(rng: np.random.Generator, x: Array, F: float, CR: float) -> Array:
    """DE/rand/1/bin: one trial point for each row of `x`, which needs at least four rows."""
    # A hot call, so it does without `stochastic` and the arrays that that makes.
    trial = empty(x.shape)
    _rand1bin(rng.bit_generator.random_raw() >> 1, x, F, CR, trial)
    return trial


@compiled(allocates=False)
def _rand1bin(seed: int, x: Array, F: float, CR: float, trial: Array) -> None:
    rng = on_stack(np.uint64(seed))
    size, n = x.shape
    if size < 4:
        raise ValueError("rand1bin needs a population of at least 4")
    for i in range(size):
        a, b, c = three_others(rng, size, i)
        r1, r2, r3 = np.uintp(a), np.uintp(b), np.uintp(c)  # unsigned: no test for a negative index
        for j in range(n):
            mutant, parent = x[r1, j] + F * (x[r2, j] - x[r3, j]), x[i, j]
            trial[i, j] = mutant if draw(rng) < CR else parent
        j = below(rng, n)  # one variable always comes from the mutant
        trial[i, j] = x[r1, j] + F * (x[r2, j] - x[r3, j])


@stochastic
def three_others(rng: Random, size: int, i: int) -> tuple[int, int, int]:
    """Three different rows out of `size`, none of them `i`."""
    r1 = r2 = r3 = i
    while r1 == i:
        r1 = below(rng, size)
    while r2 == i or r2 == r1:  # noqa: SIM109
        r2 = below(rng, size)
    while r3 == i or r3 == r1 or r3 == r2:  # noqa: SIM109
        r3 = below(rng, size)
    return r1, r2, r3


def repair(
    rng: np.random.Generator,
    trial: Array,
    parents: Array,
    lower: Array,
    upper: Array,
    rule: Repair = "halfway",
) -> Array:
    """Move each variable that left the box back in, in place, and return `trial`.

    halfway: between the parent and the bound. redraw: anywhere. clip: onto the bound. reflect: as
    far inside as it was outside. Row i of `trial` has row i % len(parents) as its parent.
    """
    if rule == "redraw":
        _redraw(rng, trial, lower, upper)
    elif rule in _RULES:
        _pull_in(trial, parents, lower, upper, _RULES[rule])
    else:
        raise ValueError(f"rule must be one of {', '.join(_RULES)}, not {rule!r}")
    return trial


@stochastic
def _redraw(rng: Random, trial: Array, lower: Array, upper: Array) -> None:
    if not trial.shape[1] == len(lower) == len(upper):
        raise ValueError("repair needs trial and bounds with the same variables")
    for i in range(len(trial)):
        for j in range(len(lower)):
            if not lower[j] <= trial[i, j] <= upper[j]:
                trial[i, j] = min(lower[j] + draw(rng) * (upper[j] - lower[j]), upper[j])


@compiled(allocates=False)
def _pull_in(trial: Array, parents: Array, lower: Array, upper: Array, rule: int) -> None:
    if not (trial.shape[1] == parents.shape[1] == len(lower) == len(upper) and len(parents)):
        raise ValueError("repair needs trial, parents and bounds with the same variables")
    for i in range(len(trial)):
        parent = np.uintp(i if i < len(parents) else i % len(parents))
        for j in range(len(lower)):  # no branch on the value, which near a bound is a coin toss
            value, low, high = trial[i, j], lower[j], upper[j]
            moved = bound = low if value < low else high
            if rule == _HALFWAY:
                moved = (parents[parent, j] + bound) / 2
            elif rule == _REFLECT:
                moved = 2 * bound - value
            trial[i, j] = value if (low <= value) & (value <= high) else min(max(moved, low), high)


def rand1bin_inside(
    rng: np.random.Generator, x: Array, F: float, CR: float, low: Array, high: Array, rule: Repair
) -> Array:
    """`rand1bin` and then `repair`, in one compiled call. It takes the evaluator's arrays only."""
    if rule == "redraw":
        return repair(rng, rand1bin(rng, x, F, CR), x, low, high, rule)
    seed, trial = rng.bit_generator.random_raw() >> 1, empty(x.shape)
    _rand1bin_inside(seed, x, float(F), float(CR), low, high, _RULES[rule], trial)
    return trial


@compiled(allocates=False, fixed_types=True)
def _rand1bin_inside(
    seed: int, x: Array, F: float, CR: float, low: Array, high: Array, rule: int, trial: Array
) -> None:
    _rand1bin(seed, x, F, CR, trial)
    _pull_in(trial, x, low, high, rule)


def select(parents: Population, trial: Population) -> Population:
    """Each trial point replaces its parent, in place, unless the feasibility rules prefer that."""
    p, t = parents, trial
    _select(p.x, p.f, p.violation, p.values, t.x, t.f, t.violation, t.values)
    return parents


@compiled(allocates=False)
def _select(
    x: Array,
    f: Array,
    violation: Array,
    values: Array,
    new_x: Array,
    new_f: Array,
    new_violation: Array,
    new_values: Array,
) -> None:
    if x.shape != new_x.shape or values.shape != new_values.shape:
        raise ValueError("select needs one trial point for each parent")
    for i in range(len(x)):
        if not better(f[i], violation[i], new_f[i], new_violation[i]):
            f[i], violation[i] = new_f[i], new_violation[i]
            for j in range(x.shape[1]):
                x[i, j] = new_x[i, j]
            for j in range(values.shape[1]):
                values[i, j] = new_values[i, j]
