"""Fixed point must agree with the float64 checker at the edges, and err only on the safe side."""

import numpy as np
import pytest

import routewarp as rw
from routewarp.engine.fixed_point import roads
from routewarp.generate import generate

LINE = [[0, 0], [3, 4], [6, 8], [1, 1]]  # The first two customers are 5 and 10 away; the third makes arcs irrational.


def judged(problem, routes):
    population = rw.Evaluator(problem, "cpu").pack([routes])
    plan = rw.Plan(problem, routes)
    assert population.feasible[0] == plan.feasible
    assert population.cost[0] == pytest.approx(plan.cost, rel=1e-4)
    return plan.feasible


@pytest.mark.parametrize(
    ("capacity", "amounts"),
    [(5, [5 / 3] * 3), (0.3, [0.1] * 3), (2.5, [1.000001, 0.999999, 0.5]), (9e12, [3e12] * 3), (3e-3, [1e-3] * 3)],
)
def test_a_route_that_is_exactly_full_is_feasible_and_a_little_more_is_not(capacity, amounts):
    problem = rw.Problem(capacity=capacity, pickup=[0, *amounts], coordinates=LINE)
    assert judged(problem, [[1, 2, 3]])
    assert not judged(problem.replace(capacity=capacity * 0.999), [[1, 2, 3]])


@pytest.mark.parametrize("largest_matrix", [1500, 0])
@pytest.mark.parametrize("origin", [0, 1.7e9])
def test_a_route_that_is_exactly_on_time_is_feasible(origin, largest_matrix, monkeypatch):
    monkeypatch.setattr(roads, "LARGEST_MATRIX", largest_matrix)
    for due, feasible in (10.25, True), (10.24, False):
        windows = origin + np.array([[0, np.inf], [5, 5], [0, due], [0, 1e15]])
        problem = rw.Problem(capacity=1, coordinates=LINE, windows=windows, service=0.25)
        assert judged(problem, [[1, 2], [3]]) == feasible


def test_capacities_of_very_different_magnitude_each_bind():
    problem = rw.Problem(
        capacity=[0.002, 3e9],
        delivery=[[0, 0], [0.001, 1e9], [0.0015, 1e9], [0.001, 2e9]],
        coordinates=LINE,
        windows=[[0, 50]] * 4,
    )
    assert judged(problem, [[1, 3], [2]])
    assert not judged(problem, [[1, 2], [3]])
    assert not judged(problem.replace(capacity=[0.002, 2.9e9]), [[1, 3], [2]])


@pytest.mark.parametrize("no_road", [np.inf, 1e6, 1e18])
def test_a_huge_arc_is_not_used_and_costs_no_precision(no_road):
    rng = np.random.default_rng(0)
    distances = rng.integers(100, 999, (9, 9)) / 100
    blocked = rng.random((9, 9)) < 0.4
    blocked[0, 1:] = blocked[1:, 0] = False
    blocked[0, 3] = True
    problem = rw.Problem(capacity=1, distances=np.where(blocked, no_road, distances), objective="vehicles")
    plan = rw.solve(problem, iterations=5).plan
    assert plan.feasible
    assert plan.cost < 100
    assert rw.Evaluator(problem, "cpu").pack([plan]).cost[0] == pytest.approx(plan.cost, abs=1e-9)


def test_a_customer_far_from_all_others_is_reached():
    distances = np.ones((5, 5))
    distances[4] = distances[:, 4] = 1e4
    assert rw.solve(rw.Problem(capacity=1, distances=distances), iterations=2).plan.cost == 20003


@pytest.mark.parametrize(
    "changes",
    [
        {"rounding": "none"},
        {"rounding": "nearest"},
        {"rounding": "dimacs"},
        {"speed": 0.7, "objective": "cost", "distance_cost": 0.014, "vehicle_cost": 3},
        {"geographic": True, "speed": 40 / 60, "objective": "travel-time"},
    ],
)
def test_coordinates_stand_in_for_a_matrix(changes, monkeypatch):
    problem = generate("mixed", 40, 1)
    if "geographic" in changes:
        changes = changes | {"coordinates": problem.coordinates / 100 + [52, 5]}
    problem = problem.replace(**{"objective": "distance"} | changes)
    routes = [route.tolist() for route in np.array_split(np.argsort(problem.windows[1:, 0]) + 1, 9)]
    tables = []
    for largest_matrix in 1500, 0:
        monkeypatch.setattr(roads, "LARGEST_MATRIX", largest_matrix)
        evaluator = rw.Evaluator(problem, "cpu")
        assert (evaluator._engine.fixed.arcs.shape[1] == 41) == bool(largest_matrix)
        tables.append(evaluator.evaluate(evaluator.pack([routes]), "relocate"))
    exact = changes.get("rounding", "none") != "none"
    assert tables[1].cost_change == pytest.approx(tables[0].cost_change, abs=1e-9 if exact else 2e-3)
    assert tables[1].time_warp == pytest.approx(tables[0].time_warp, abs=1e-9 if exact else 2e-2)
