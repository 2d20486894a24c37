"""The record of what an algorithm can do, and the attributes that may stand for it."""

import inspect
import pickle
from dataclasses import fields
from functools import partial, wraps

import pytest

from algorithms.cma import cma
from algorithms.core.run.capabilities import capabilities_of
from algorithms.hybrid import hybrid
from algorithms.vega.islands import vega_islands
from feasibly import Capabilities, minimize
from runner.errors import UsageError
from runner.machine.blas import on_one_thread
from runner.plan import resolve_algorithm


def walker():
    def walk(evaluate, rng, step=1.0, count=3):
        while True:
            evaluate(step * rng.normal(size=(count, len(evaluate.lower))))

    return walk


class Walker:
    def __call__(self, evaluate, rng, step=1.0):
        walker()(evaluate, rng, step)


KINDS = {
    "function": walker,
    "object": Walker,
    "partial": lambda: partial(walker(), count=2),
    "wrapper": lambda: wraps(walker())(lambda *args, **kwargs: walker()(*args, **kwargs)),
}


def without_bounds(algorithm, **options):
    return minimize(lambda x: x @ x, x0=[3.0], algorithm=algorithm, budget=9, **options)


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"open_bounds": "no"}, "True or False for open_bounds, not 'no'"),
        ({"islands": 1}, "True or False for islands, not 1"),
        ({"requires": ["cma"]}, "a module's name for requires"),
        ({"blas": True}, "a module's name for blas"),
        ({"check": "valid"}, "a function for check"),
        ({"added_later": "step"}, "a tuple of parameters' names for added_later"),
        ({"open_bound": True}, r"no field open_bound\. Did you mean open_bounds\?"),
        ({"gradients": True}, "no field gradients. It has open_bounds, fills_slots"),
        ({"added_later": ["stride"]}, "'stride', which is not a parameter.*: step, count"),
        ({"added_later": ["rng"]}, "'rng', which is not a parameter"),
    ],
)
def test_a_wrong_record_is_refused_where_it_is_written(given, message):
    with pytest.raises(TypeError, match=message):
        Capabilities(**given)(walker())


@pytest.mark.parametrize("field", fields(Capabilities), ids=lambda field: field.name)
def test_every_field_is_checked_and_shown_in_the_signature(field):
    assert field.name in inspect.signature(Capabilities).parameters
    with pytest.raises(TypeError, match=f"for {field.name}, not 2.5"):
        Capabilities(**{field.name: 2.5})


def test_a_misplaced_decorator_says_how_to_write_it():
    with pytest.raises(TypeError, match=r"@Capabilities\(open_bounds=True\)"):
        Capabilities(walker())
    with pytest.raises(TypeError, match="above an algorithm's `def`"):
        Capabilities()(Walker().__call__)


@pytest.mark.parametrize("kind", KINDS)
def test_the_record_and_the_attributes_say_the_same(kind):
    record = Capabilities(
        open_bounds=True, fills_slots=True, requires="numpy", check=len, added_later=("step",)
    )
    marked = KINDS[kind]()
    vars(marked).update(
        open_bounds=1, fills_slots="yes", requires="numpy", check=len, added_later=["step"]
    )
    for algorithm in marked, record(KINDS[kind]()):
        assert capabilities_of(algorithm) == record == pickle.loads(pickle.dumps(record))
        assert without_bounds(algorithm).nfev == 9
    with pytest.raises(ValueError, match="needs finite bounds"):
        without_bounds(KINDS[kind]())


def test_a_record_on_a_class_holds_for_its_instances():
    record = Capabilities(fills_slots=True, blas="numpy", check=lambda _: 0, added_later=("step",))

    @record
    class Checked(Walker):
        pass

    assert capabilities_of(Checked()) == capabilities_of(on_one_thread(Checked())) == record


def test_an_objects_unrelated_attributes_are_passed_over():
    algorithm = Walker()
    vars(algorithm).update(blas="no_such_module", islands=[1, 2], uncompiled=True, capabilities=[])
    vars(algorithm).update(requires=["a licence"], check=True)
    assert capabilities_of(algorithm) == Capabilities()
    algorithm.open_bounds = True
    assert without_bounds(algorithm).nfev == 9


@pytest.mark.parametrize("names", [("stride",), 3])
def test_a_wrong_attribute_is_refused_before_the_run(names, tmp_path):
    file = tmp_path / "mine.py"
    file.write_text(f"def walk(evaluate, rng, step=1): ...\nwalk.added_later = {names}\n")
    with pytest.raises(UsageError, match=r"walk: .*added_later"):
        resolve_algorithm(f"{file}:walk")


def test_a_wrapper_inherits_the_record_and_may_override_it():
    def wrapper():
        return wraps(hybrid)(lambda evaluate, rng: hybrid(evaluate, rng))

    assert capabilities_of(wrapper()) == capabilities_of(hybrid)
    assert capabilities_of(Capabilities(islands=True)(wrapper())) == Capabilities(islands=True)
    serial = wrapper()
    serial.fills_slots = 0
    assert capabilities_of(serial).open_bounds and not capabilities_of(serial).fills_slots


def test_our_functions_still_have_their_attributes():
    assert (hybrid.open_bounds, hybrid.fills_slots, cma.requires) == (True, True, "cma")
    assert vega_islands.added_later == ("selection", "elitism") and callable(vega_islands.check)
