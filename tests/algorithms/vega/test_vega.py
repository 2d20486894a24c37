from itertools import product

import numpy as np
import pytest

import problems
from algorithms.core.run.islands import in_process
from algorithms.core.run.solving import solve
from algorithms.vega.islands import _sources, vega_islands
from runner.plan import resolve_algorithm


def voyage(problem, budget, **changes):
    """The islands of a run, and each step's costs, messages, replies and evaluated points."""
    islands, steps = [], []

    def host(evaluate, settled):
        islands.extend(settled)

        def step(costs, messages):
            steps.append(record := {"costs": costs, "messages": messages, "points": []})
            watched = in_process(lambda x: record["points"].append(x) or evaluate(x), settled)
            record["replies"] = [reply.copy() for reply in watched(costs, messages)]
            return record["replies"]

        return step

    parameters = resolve_algorithm("vega_islands")[1] | changes
    solve(vega_islands, parameters, problems.get(problem), budget, 0, host=host)
    return islands, steps


def test_it_finds_a_circuit_of_four_gates(run):
    runs = (run("vega", "circuit", seed) for seed in range(30))
    design = next(r.x for r in runs if (r.objective, r.violation) == (4, 0))
    formula = problems.get("circuit").describe(design).removeprefix("F = ").split(",")[0]
    for word, sign in {"XOR": "^", "AND": "&", "OR": "|", "NOT": "1 ^"}.items():
        formula = formula.replace(word, sign)
    for x, y, z in product((0, 1), repeat=3):
        assert eval(formula, {"X": x, "Y": y, "Z": z}) == (x + y + z == 2)


@pytest.mark.parametrize(
    ("problem", "settings", "published"),
    [
        ("belleville_spring", {}, 2.121964),
        (
            "himmelblau",
            {"subpopulation": 40, "decimals": 4, "tied": [[1, 2], [3, 4], [5, 6]]},
            -30810.359,
        ),
    ],
)
def test_the_best_of_the_81_rates_matches_the_paper(run, problem, settings, published):
    rates = product(np.arange(1, 10) / 10, repeat=2)
    runs = (run("vega", problem, crossover=c, mutation=m, **settings) for c, m in rates)
    assert any(r.violation == 0 and r.objective <= published for r in runs)


@pytest.mark.parametrize(
    ("topology", "sources"),
    [
        ("ring", [[3], [0], [1], [2]]),
        ("star", [[1, 2, 3], [0], [0], [0]]),
        ("complete", [[1, 2, 3], [0, 2, 3], [0, 1, 3], [0, 1, 2]]),
    ],
)
def test_topologies(topology, sources):
    assert [rows.tolist() for rows in _sources(topology, 4)] == sources
    assert [rows.tolist() for rows in _sources(topology, 1)] == [[]]


@pytest.mark.parametrize(("most", "count"), [(2, 2), (8, 8), (99, 23)])
def test_the_trusss_22_constraints_are_shared_out(most, count):
    islands, _ = voyage("ten_bar_truss", 10, max_islands=most)
    assignment = np.concatenate([island.assignment for island in islands])
    assert len(islands) == count
    assert (assignment.sum(axis=0) == 1).all()
    assert np.ptp(assignment[1:].sum(axis=1)) <= 1


def test_migrants_are_evaluated_on_the_next_island():
    islands, (first, second, *_) = voyage("g06", 200, subpopulation=10, interval=2, migrants=3)
    for k in range(3):
        sent = islands[0].breed.digits.points(first["replies"][k - 1])
        assert second["points"][2 * k][-3:].tolist() == sent.tolist()


def test_arrivals_replace_at_most_half_an_island():
    islands, (first, second, *_) = voyage(
        "g06", 200, subpopulation=10, interval=1, migrants=10, topology="complete"
    )
    assert len(second["messages"][0].arrivals) == 20
    own = islands[0].breed.digits.points(first["replies"][0])
    assert second["points"][0][:5].tolist() == own[:5].tolist()


def test_the_last_step_is_shorter_for_every_island():
    _, steps = voyage("g06", 1 + 3 * 60, subpopulation=10, interval=4)
    assert [step["costs"] for step in steps] == [[40] * 3, [20] * 3]


def test_migration_helps(run):
    def gates(migrants):
        runs = [run("vega_islands", "circuit", seed, migrants=migrants) for seed in range(5)]
        return np.median([25 if r.violation else r.objective for r in runs])

    assert gates(10) < gates(0)
