"""The examples with real solvers, each against a hand calculation."""

import math
import shutil

import pytest

from feasibly import history, load
from harness import EXAMPLES


def solved(feasibly, problem, program="sh"):
    if not shutil.which(program):
        pytest.skip(f"{program} is not installed")
    feasibly("--config-dir", EXAMPLES / "conf", f"problem={problem}")
    (run,) = load().itertuples()
    assert run.feasible and not run.failed_evaluations and not len(run.warnings)
    return run


def test_a_bracket_in_calculix(feasibly):
    """With both bars at the stress limit, the volume is P (2 L² / h + h) / σ: least at h = √2 L."""
    run = solved(feasibly, "bracket", "ccx")
    force, reach, stress = 30_000, 1000, 150
    assert run.objective == pytest.approx(7.85e-6 * 2 * 2**0.5 * force * reach / stress, rel=1e-3)
    areas = [force / 2**0.5 / stress, force * 1.5**0.5 / stress]
    assert run.x == pytest.approx([2**0.5 * reach, *areas], rel=0.05)
    start = history().iloc[0]  # a 3-4-5 triangle: 40 kN in the strut and 50 kN in the tie
    assert start.compression == pytest.approx(40_000 / 600, rel=1e-6)
    assert start.sag == pytest.approx((40**2 + 50**2 * 1.25) * 1e9 / (force * 600 * 210_000))


def test_a_filter_in_ngspice(feasibly):
    """1 / gain² is (1 + R / load)² + (ω R C)². Both limits hold with equality, which fixes R, C."""
    run = solved(feasibly, "low_pass", "ngspice")
    low, high = 2 * math.pi * 100, 2 * math.pi * 20_100
    time_constant = math.sqrt((10**2 - 10**0.1) / (high**2 - low**2))
    resistance = 10_000 * (math.sqrt(10**0.1 - (low * time_constant) ** 2) - 1)
    assert run.x == pytest.approx([resistance, 1e9 * time_constant / resistance], rel=1e-4)


def test_a_driver_for_dakota(feasibly):
    """The closed cylinder of least area is as high as it is wide."""
    radius = (5 / (2 * math.pi)) ** (1 / 3)
    assert solved(feasibly, "tank").x == pytest.approx([radius, 2 * radius], rel=1e-4)
