"""The compiled operators that the methods share, and that users' algorithms can call."""

from typing import Literal, get_args

import numpy as np
from numpy import empty, inf

from algorithms.core.operators.randomness import Random, below, draw, stochastic
from algorithms.core.run.population import Population, better
from problems.jit import compiled
from problems.jit.stack import on_stack
from problems.types import Array

Repair = Literal["halfway", "redraw", "clip", "reflect"]
_RULES = {rule: code for code, rule in enumerate(get_args(Repair))}
_HALFWAY, _REDRAW, _CLIP, _REFLECT = range(4)


def uniform(rng: np.random.Generator, count: int, lower: Array, upper: Array) -> Array:
    """Return random points, uniform in a box.

    Parameters
    ----------
    rng : numpy.random.Generator
        The run's generator.
    count : int
        How many points.
    lower, upper : ndarray, shape (n,)
        The box.

    Returns
    -------
    ndarray, shape (count, n)
        The points.

    Examples
    --------
    >>> feasibly.uniform(np.random.default_rng(0), 5, np.zeros(2), np.ones(2)).shape
    (5, 2)
    """
    return lower + rng.random((count, len(lower))) * (upper - lower)


def rand1bin(rng: np.random.Generator, x: Array, F: float, CR: float) -> Array:
    """Return the trial points of DE/rand/1/bin, one for each row of `x`.

    Row i's mutant is x[a] + F (x[b] - x[c]), from three other rows. Each variable of the trial
    point comes from the mutant with the chance CR, one always does, and the rest come from x[i].

    Parameters
    ----------
    rng : numpy.random.Generator
        The run's generator.
    x : ndarray, shape (k, n)
        The parents, at least four.
    F : float
        The weight of the difference.
    CR : float
        The crossover rate, from 0 to 1.

    Returns
    -------
    ndarray, shape (k, n)
        The trial points. They may lie outside the bounds: see `repair`.

    Examples
    --------
    >>> x = np.arange(8.0).reshape(4, 2)
    >>> trial = feasibly.rand1bin(np.random.default_rng(0), x, F=0.7, CR=0.0)
    >>> (trial != x).sum(axis=1)
    array([1, 1, 1, 1])
    """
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
    """Return three different rows out of `size`, none of them `i`."""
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
    """Move each variable that has left the box back in, in place.

    Parameters
    ----------
    rng : numpy.random.Generator
        The run's generator.
    trial : ndarray, shape (k, n)
        The points to repair.
    parents : ndarray, shape (j, n)
        Row i of `trial` has row i % j as its parent.
    lower, upper : ndarray, shape (n,)
        The box.
    rule : {"halfway", "redraw", "clip", "reflect"}
        Where the variable goes: halfway from its parent to the bound, anywhere in its range, onto
        the bound, or as far inside as it was outside.

    Returns
    -------
    ndarray, shape (k, n)
        `trial` itself.

    Examples
    --------
    >>> trial, parents = np.array([[1.7, 0.2]]), np.array([[0.5, 0.5]])
    >>> feasibly.repair(np.random.default_rng(0), trial, parents, np.zeros(2), np.ones(2))
    array([[0.75, 0.2 ]])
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
    rng: np.random.Generator, x: Array, F: float, CR: float,
    low: Array, high: Array, rule: Repair, trial: Array,
) -> None:  # fmt: skip
    """Fill `trial` as `rand1bin` and then `repair` would, but faster.

    The types are not checked: F and CR must be floats, and the arrays like the evaluator's.
    """
    seed = rng.bit_generator.random_raw() >> 1
    if rule == "redraw":
        _rand1bin(seed, x, F, CR, trial)
        _redraw(rng, trial, low, high)
    else:
        _rand1bin_inside(seed, x, F, CR, low, high, _RULES[rule], trial)


@compiled(allocates=False, fixed_types=True)
def _rand1bin_inside(
    seed: int, x: Array, F: float, CR: float, low: Array, high: Array, rule: int, trial: Array
) -> None:
    _rand1bin(seed, x, F, CR, trial)
    _pull_in(trial, x, low, high, rule)


def select(parents: Population, trial: Population) -> Population:
    """Replace each parent with its trial point, in place, unless the parent is better.

    The smaller violation is better, and then the smaller f. A trial point wins a tie.

    Parameters
    ----------
    parents, trial : Population
        Of the same size. Row i of `trial` challenges row i of `parents`.

    Returns
    -------
    Population
        `parents` itself.

    Examples
    --------
    >>> problem = feasibly.Problem(lambda x: x[0], [feasibly.Real(0, 9)])
    >>> evaluate = feasibly.Evaluator(problem, budget=100)
    >>> feasibly.select(evaluate([[4], [4]]), evaluate([[1], [7]])).f
    array([1., 4.])
    """
    p, t = parents, trial
    _select(p.x, p.f, p.violation, p.values, t.x, t.f, t.violation, t.values, -inf)
    return parents


def select_evaluated(p: Population, t: Population) -> None:
    """Do as `select`, but faster, for parents p and trial points t straight from the evaluator."""
    _select_evaluated(p.x, p.f, p.violation, p.values, t.x, t.f, t.violation, t.values)


def select_from(parents: Population, first: int, trial: Population) -> None:
    """Do as `select` for some of the parents: row i of `trial` challenges row `first` + i."""
    p, t, rows = parents, trial, slice(first, first + len(trial.f))
    challenged = p.x[rows], p.f[rows], p.violation[rows], p.values[rows]
    _select(*challenged, t.x, t.f, t.violation, t.values, -inf)


def select_within(parents: Population, trial: Population, epsilon: float) -> None:
    """Do as `select`, but with all violations up to `epsilon` taken as equal."""
    p, t = parents, trial
    _select(p.x, p.f, p.violation, p.values, t.x, t.f, t.violation, t.values, epsilon)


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
    epsilon: float,
) -> None:
    if x.shape != new_x.shape or values.shape != new_values.shape:
        raise ValueError("select needs one trial point for each parent")
    for i in range(len(x)):
        if not better(f[i], max(violation[i], epsilon), new_f[i], max(new_violation[i], epsilon)):
            f[i], violation[i] = new_f[i], new_violation[i]
            for j in range(x.shape[1]):
                x[i, j] = new_x[i, j]
            for j in range(values.shape[1]):
                values[i, j] = new_values[i, j]


@compiled(allocates=False, fixed_types=True)
def _select_evaluated(
    x: Array, f: Array, violation: Array, values: Array,
    new_x: Array, new_f: Array, new_violation: Array, new_values: Array,
) -> None:  # fmt: skip
    _select(x, f, violation, values, new_x, new_f, new_violation, new_values, -inf)
