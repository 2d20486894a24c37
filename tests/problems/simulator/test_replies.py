import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

from problems.simulator.faults import SimulationError
from problems.simulator.readings import reading
from problems.simulator.replies import Reply

NAMES = ["mass", "stress"]
EARLIER = "mass = 14.8\nstress = 90\n"

GIVEN_AS = {
    "units": "mass = 14.8 kg\nstress = 250 MPa",
    "units in brackets": "mass: 14.8 [kg]\nstress: 250 (N/mm^2)",
    "units after the name": "mass [kg] = 14.8\nStress (MPa): 250",
    "ngspice": "mass      =  1.480000e+01 from=  0.0e+00 to=  1e-3\nstress =  2.5e+02 at=  1.3e-09",
    "dakota": "1.48e+01 mass\n  2.5e+02 stress",
    "spaces": "mass 14.8\nstress   250 MPa",
    "one line": "mass = 14.8 kg, stress = 250 MPa",
    "one line an iteration": "iter=1 mass=15 stress=90\niter=2 mass=14.8 stress=250",
    "one line, uncounted": "mass=15.1 stress=90\nmass=14.8 stress=250",
    "a prefix an iteration": "mass=14.8\niteration 9: stress = 90\niteration 10: stress = 250",
    "a log": "[INFO] mass = 14.8\n12:00:01 INFO: stress = 90\n12:00:02 INFO: stress = 250",
    "a block an iteration": "Step 1:\n  mass = 9\n  stress = 9\nStep 2:\n  mass=14.8\n  stress=250",
    "final results": "Step 1:\n  stress = 90\nFinal results:\n  mass = 14.8\n  stress = 250",
    "a heading": "Output at the max load:\n  mass = 14.8\n  stress = 250",
    "a Python dict": "{'mass': 14.8, 'stress': 250}",
    "nested JSON": '{"results": {"mass": 14.8, "stress": 250}, "limits": {"stress": 200}}',
    "JSON with parts": '{"mass": 14.8, "stress": 250, "parts": [{"mass": 0.3}, {"mass": 2}]}',
    "JSON with units": '{"mass": {"value": 14.8, "unit": "kg"}, "stress": "250 MPa"}',
    "JSON after a prefix": 'Result: {"mass": 14.8,\n "stress": 250} done',
    "YAML with parts": "mass: 14.8\nstress: 250\nlimits:\n  stress: 200\nparts:\n  a:\n    mass: 1",
    "sections": "[results]\nmass = 14.8\nstress = 250\n[limits]\nstress = 200",
    "an unreadable earlier line": "stress is about 90\nstress = NaN\nmass = 14.8\nstress = 250",
    "prose": "mass = 14.8\nstress = 250\nwrote the stress field\nstress recovery took 3.2 s",
    "longer names": "mass = 14.8\nstress = 250\nmass flow = 3\nyield stress = 355\nstress_x = 1",
    "an echo": "mass = 14.8\nstress = 250\nDone: the stress was 250.0, as before",
}


def read(text, names=NAMES):
    reply = Reply(text, names)
    return [reply.read(name).value for name in names]


@pytest.mark.parametrize("form", GIVEN_AS)
def test_what_real_tools_write_is_read(form):
    assert read(GIVEN_AS[form]) == [14.8, 250]


@pytest.mark.parametrize(
    "last",
    [
        'Result: {"mass": 14.8, "stress": 250}',
        '{"final": {"mass": 14.8, "stress": 250}}',
        '[{"stress": 250}]',
        "final stress = 250",
        "iteration 2: stress = 250",
        "[INFO] stress = 250",
        "STRESS = 250",
        "stress (MPa) = 250",
        "stress at step 2 = 250",
        "the stress climbed to 250",
        "stress -> 250",
        "stress 250",
        "250 stress",
        "<stress>250</stress>",
        "| stress | 250 |",
        "stress is NaN",
        "stress FAILED",
        "stress = ********",
        "stress = 1.#INF",
        "stress = 2,5",
        "stress = 2.5k",
        "stress = 2.5 x 10^2",
        "stress = 250 not converged",
        "stress = 90 250",
        "stress = 12:30",
        "stress =",
        '{"stress": [90, 250]}',
        '{"stress": 90, "stress": 250}',
        "{'mass': 14.8, 'stress': 2",
    ],
)
def test_an_earlier_iteration_never_wins_and_the_refusal_quotes_the_line(last):
    with pytest.raises(SimulationError) as refusal:
        read(EARLIER + last + "\n")
    assert repr(last) in str(refusal.value)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (EARLIER + "mass stress\n14.8 250", "cannot be read: 'mass stress'"),
        (EARLIER + "Iteration 2:\n  stress = 250", "rival values"),
        ("mass: 1\nstress: 90\nfinal:\n  stress: 250", "rival values"),
        ("mass = 1\nnode 1: stress = 250\nnode 2: stress = 90", "rival values"),
        ('{"mass": 1, "a": {"stress": 250}, "b": {"stress": 90}}', "rival values"),
        ('{"mass": 1, "limits": {"stress": 200}}', "no value for 'stress'"),
        (EARLIER + 'Result: {"mass": 14.8, "stress": 2', "JSON is broken at line 3"),
        ('{"a": ' * 100_000, "nested over 50 levels"),
        ('{"a": ' * 60 + "1" + "}" * 60, "nested over 50 levels"),
        ('{"mass": ' + "9" * 5000 + "}", "thousands of digits"),
    ],
    ids=lambda value: value[:30],
)
def test_other_refusals(text, cause):
    with pytest.raises(SimulationError, match=cause):
        read(text)


def test_a_longer_name_is_its_own_output_and_a_path_settles_rivals():
    assert read("stress = 1\npeak stress = 2", ["stress", "peak stress"]) == [1, 2]
    assert read('{"a": {"stress": 250}, "b": {"stress": 90}}', ["a.stress"]) == [250]
    assert read("v(out) = 1.5\nv(in) = 2", ["v(out)"]) == [1.5]


def test_the_other_outputs_are_those_beyond_doubt():
    text = 'mass = 1\nsag = 2 mm\nsolver = fast\nheat = 3\nheat is now 4\n{"r": {"cost": 5}}'
    assert Reply(text, ["mass"]).others() == {"sag": (2, "mm"), "cost": (5, "")}


numbers = st.floats(allow_nan=False, allow_infinity=False)


@given(numbers, st.sampled_from(["", " kg", " N m", "MPa", " [m/s]", " °C", " %", " kg/m^3"]))
def test_any_number_survives_any_unit(number, unit):
    assert reading(f"{number!r}{unit}").value == number


FORMS = [
    *("stress = {}", "stress: {} MPa", "{} stress", "stress {}", "step 3: stress = {}"),
    *("Final stress = {}", '{{"stress": {}}}', 'out: {{"stress": {}}}', "the stress is {}"),
    *('{{"step": {{"stress": {}}}}}', "Results:\n  stress: {}", "stress [MPa] = {}"),
]


@given(st.lists(st.sampled_from(FORMS), min_size=1, max_size=5))
def test_in_any_mix_of_forms_the_answer_is_the_last_value_or_a_refusal(forms):
    text = "\n".join(form.format(100 * step) for step, form in enumerate(forms, 1))
    try:
        assert read(text, ["stress"]) == [100 * len(forms)]
    except SimulationError:
        assert len(set(forms)) > 1 or forms[0] in ("Final stress = {}", "the stress is {}")


@given(st.text('stres=: \n\t{}[]",.#-12', max_size=60) | st.text(max_size=30).map(json.dumps))
def test_rubbish_after_a_value_is_read_past_or_refused(rubbish):
    try:
        assert isinstance(read(f"stress = 7\n{rubbish}", ["stress"])[0], float)
    except SimulationError as refusal:
        assert "stress" in str(refusal) or "JSON" in str(refusal)
