import numpy as np
import pytest

from problems import Choice, Integer, ProblemError, Real
from problems.surface import surface
from problems.surface.polynomials import basis_for, fit

UNIT = {"min": 0, "max": 1}
X = np.random.default_rng(0).random((20, 2))
A, B = X.T


@pytest.fixture
def fitted(tmp_path):
    def fitted(a, b, y, **keys):
        table = np.column_stack([a, b, y])
        np.savetxt(tmp_path / "runs.csv", table, delimiter=",", header="a,b,y")
        keys = {"variables": {"a": UNIT, "b": UNIT}, "minimize": "y", "table": "runs.csv"} | keys
        return surface(folder=tmp_path, **keys)

    return fitted


@pytest.mark.parametrize(
    ("function", "form"),
    [
        (lambda a, b: 1 + 2 * a - b, "linear"),
        (lambda a, b: 1 + a * b - 3 * b**2, "quadratic"),
        (lambda a, b: 7 + 0 * a, "linear"),
    ],
)
def test_a_polynomial_is_recovered_in_its_simplest_form(fitted, function, form):
    problem = fitted(A, B, function(A, B))
    assert problem.evaluate([0.3, 0.6])[0] == pytest.approx(function(0.3, 0.6))
    assert problem.notes[1].split()[:2] == ["y", form]
    assert not any(note.startswith("Warning") for note in problem.notes)


def test_the_error_is_that_of_refitting_without_each_row():
    y = np.sin(3 * A) * B
    terms = np.column_stack([A**0, A, B, A * A, A * B, B * B])
    misses = [
        terms[i] @ np.linalg.lstsq(np.delete(terms, i, 0), np.delete(y, i))[0] - y[i]
        for i in range(len(y))
    ]
    (result,) = fit(basis_for(X, quadratic=True), X, y[:, None])
    assert result.error == pytest.approx(np.sqrt(np.mean(np.square(misses))))
    assert result.q2 == pytest.approx(1 - np.sum(np.square(misses)) / np.sum((y - y.mean()) ** 2))


def test_variables_of_very_different_sizes_fit(fitted):
    variables = {"a": {"min": 2e11, "max": 2.1e11}, "b": {"min": 0, "max": 1e-6}}
    problem = fitted(2e11 + 1e10 * A, 1e-6 * B, A * B, variables=variables)
    assert problem.evaluate([2.05e11, 0.5e-6])[0] == pytest.approx(0.25)


def test_repeated_rows_do_not_flatter_the_error(fitted):
    y = np.sin(9 * A)
    assert fitted(*np.tile([A, B, y], 2)).notes == fitted(A, B, y).notes


@pytest.mark.parametrize(
    ("declared", "searched"),
    [
        ({"min": 0, "max": 10}, Real(2.5, 7.5, "a")),
        ({"min": 3, "max": 6}, Real(3, 6, "a")),
        ({"min": 0, "max": 10, "integer": True}, Integer(3, 7, "a")),
        ({"min": 0, "max": 10, "step": 2}, Real(4, 6, "a", step=2)),
        ({"values": [1, 3, 5, 9]}, Choice([3, 5], "a")),
    ],
)
def test_the_search_stays_inside_the_samples(fitted, declared, searched):
    problem = fitted(np.linspace(2.5, 7.5, 20), B, B, variables={"a": declared, "b": UNIT})
    assert problem.variables[0] == searched


@pytest.mark.parametrize(
    ("columns", "warning"),
    [
        ((A, B, np.sin(20 * A)), "y is a poor fit"),
        ((A[:8], B[:8], (A * B)[:8]), "8 for the 6 terms of a quadratic surface. Use 9 or more"),
        ((A[:5], B[:5], A[:5]), "only linear surfaces were tried"),
        ((A[:3], B[:3], A[:3]), "y cannot be cross-validated"),
        ((A, B, [np.nan, *A[1:]]), "left out row 2, with no value for y"),
        (([*A[:-1], 500], B, B), "a is far outside its declared range in row 21"),
    ],
)
def test_warnings(fitted, columns, warning):
    assert any(n.startswith("Warning") and warning in n for n in fitted(*columns).notes)


@pytest.mark.parametrize(
    ("columns", "keys", "message"),
    [
        ((A[:5], B[:5], A[:5]), {"model": "quadratic"}, "6 terms, and there are 5"),
        ((A, A, B), {}, "variables change in step"),
        (([np.nan, *A[1:]], B, A), {}, "row 2, column 'a' has no value"),
        ((A, B, A * np.nan), {}, "no row has every result"),
        ((A + 1000, B, A), {}, "Do the units differ"),
        ((A, B, A), {"model": "quadric"}, "Did you mean 'quadratic'"),
        ((A, B, A), {"table": "other.csv"}, "`feasibly sample`"),
    ],
)
def test_a_table_that_cannot_be_fitted_is_refused(fitted, columns, keys, message):
    with pytest.raises(ProblemError, match=message):
        fitted(*columns, **keys)
