"""`feasibly sample`, and the way from its design to an optimum."""

from pathlib import Path

import numpy as np
import pandas as pd
import pygmo
import pytest

from runner.cli import main

EXAMPLES = Path(__file__).parents[3] / "examples"
# g04's objective and constraints are quadratics, so their surfaces have the same optimum.
G04 = """
kind: surface
table: results.csv
variables:
  x1: {min: 78, max: 102}
  x2: {min: 33, max: 45}
  x3: {min: 27, max: 45}
  x4: {min: 27, max: 45}
  x5: {min: 27, max: 45}
minimize: f
limits: {g1: {max: 0}, g2: {max: 0}, g3: {max: 0}, g4: {max: 0}, g5: {max: 0}, g6: {max: 0}}
"""
FITTED = ["--config-dir", "conf", "problem=fitted"]


@pytest.fixture(autouse=True)
def table(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (folder := tmp_path / "conf" / "problem").mkdir(parents=True)
    (folder / "fitted.yaml").write_text(G04)
    return folder / "results.csv"


def optimise(*overrides):
    assert main([*overrides, "algorithm=de", "engine=serial", "output=out"]) == 0
    return pd.read_parquet("out/runs").sort_values("finished")


def test_sample_simulate_and_optimise_g04(table, capsys):
    assert main(["sample", *FITTED]) == 0
    assert main([*FITTED, "engine=serial"]) == 2
    assert "no row has every result" in capsys.readouterr().err

    frame = pd.read_csv(table)
    assert frame.shape == (42, 12)
    simulate = pygmo.problem(pygmo.cec2006(4)).fitness
    frame[frame.columns[5:]] = [simulate(x) for x in frame.to_numpy()[:, :5]]
    frame.to_csv(table, sep=";", decimal=",", encoding="utf-16", index=False)
    (run,) = optimise(*FITTED, "budget=40000").itertuples()
    assert capsys.readouterr().err.count("quadratic  RMS error") == 7
    assert run.objective == pytest.approx(-30665.5386717833, abs=0.01)  # the CEC 2006 report
    assert max(simulate(run.x)[1:]) < 1e-9

    assert len(optimise(*FITTED, "budget=40000")) == 1
    frame.assign(f=frame.f + 1000).to_csv(table, index=False)
    runs = optimise(*FITTED, "budget=40000")
    assert runs.objective.tolist() == pytest.approx([run.objective, run.objective + 1000])


def test_the_surface_example_is_near_the_true_optimum(capsys):
    (run,) = optimise("--config-dir", str(EXAMPLES / "conf"), "problem=cantilever_fit").itertuples()
    # The narrowest beam whose deflection, 4 P L³ / (E w h³), is 5 mm.
    height = (4 * 4000 * 1000**3 / (210_000 * 20 * 5)) ** (1 / 3)
    assert run.x == pytest.approx([20, height], rel=0.005)
    assert "predicted: mass = 14.3" in capsys.readouterr().out


def test_any_problem_can_be_sampled_and_the_seed_decides_the_design():
    for name, seed in ("a", 1), ("b", 1), ("c", 2):
        main(["sample", "problem=pressure_vessel", "rows=9", f"seed={seed}", f"output={name}.csv"])
    a, b, c = (np.loadtxt(f"{name}.csv", delimiter=",", skiprows=1) for name in "abc")
    assert a.shape == (9, 4)
    assert not (a[:, :2] % 0.0625).any()
    assert np.array_equal(a, b)
    assert not np.array_equal(a, c)


def test_excel_can_read_names_that_are_not_ascii(table):
    table.with_name("fitted.yaml").write_text(G04.replace("x1", "Höhe"), encoding="utf-8")
    main(["sample", *FITTED, "rows=2"])
    assert table.read_text("utf-8").startswith("\ufeffHöhe,")


def test_a_misspelt_key_is_refused_before_anything_is_simulated(table, capsys):
    table.with_name("fitted.yaml").write_text(G04.replace("limits", "limit"))
    assert main(["sample", *FITTED]) == 2
    assert "Did you mean 'limits'" in capsys.readouterr().err


def test_results_are_never_overwritten(table, capsys):
    table.write_text("a week of simulations")
    assert main(["sample", *FITTED, "rows=2"]) == 2
    assert "may hold results" in capsys.readouterr().err
    assert table.read_text() == "a week of simulations"


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([], "say which problem"),
        (["g06"], "expected key=value"),
        (["problem=g6"], "Did you mean"),
        (["problem=g06", "row=5"], "Did you mean 'rows'"),
        (["problem=g06", "rows=10001"], "from 2 to 10,000"),
        (["problem=g06", "seed=-1"], "whole number"),
        (["problem=g06", "output=design.xlsx"], "output=design.csv"),
        (["problem=g06", "output=conf/problem/fitted.yaml/design.csv"], "cannot write"),
    ],
)
def test_bad_usage(arguments, message, capsys):
    assert main(["sample", *arguments]) == 2
    assert message in capsys.readouterr().err
