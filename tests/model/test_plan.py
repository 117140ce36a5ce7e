import pickle

import numpy as np
import pytest

from routewarp.model.batches import Batches
from routewarp.model.errors import InputError
from routewarp.model.plan import Plan
from routewarp.model.problem import Problem


def street(**arguments):
    """The depot and three customers, 10 apart on a line."""
    return Problem(**{"capacity": 10, "coordinates": [[0, 0], [10, 0], [20, 0], [30, 0]]} | arguments)


def test_a_worked_schedule():
    windows = [[5, 200], [30, 40], [0, 200], [0, 200]]
    problem = street(
        delivery=[0, 4, 5, 9], pickup=[0, 2, 0, 1], windows=windows, service=3, reloads=True, loading=2, unloading=1
    )
    (stops,) = Plan(problem, [[1, 2, 0, 3]]).schedule
    assert [np.hstack(stop).tolist() for stop in stops] == [
        # node, arrival, start, departure, delivery, pickup, load, distance
        [0, 5, 5, 7, 0, 9, 9, 0],
        [1, 17, 30, 33, 4, 2, 7, 10],
        [2, 43, 43, 46, 5, 0, 2, 20],
        [0, 66, 66, 69, 2, 9, 9, 40],
        [3, 99, 99, 102, 9, 1, 1, 70],
        [0, 132, 132, 133, 1, 0, 0, 100],
    ]


def naive_verdict(problem, routes):
    distance, feasible = 0, True
    for route in routes:
        clock = problem.windows[0, 0]
        for trip in " ".join(map(str, route)).split(" 0 "):
            nodes = [int(node) for node in trip.split()]
            clock += problem.loading
            for leg, (origin, target) in enumerate(zip([0, *nodes], [*nodes, 0], strict=True)):
                load = problem.pickup[nodes[:leg]].sum(axis=0) + problem.delivery[nodes[leg:]].sum(axis=0)
                distance += problem.distances[origin, target]
                clock = max(clock + problem.durations[origin, target], problem.windows[target, 0])
                clock += 0 if target else problem.unloading
                feasible &= (load <= problem.capacity).all() and clock <= problem.windows[target, 1]
                clock += problem.service[target]
    return distance, feasible


def test_the_checker_agrees_with_a_naive_one():
    random, outcomes = np.random.default_rng(1), []
    for _ in range(200):
        delivery, pickup = random.integers(0, 6, (2, 7, 2)) * (np.arange(7) > 0)[:, None]
        distances, durations = random.integers(1, 20, (2, 7, 7))
        opens = random.integers(0, 30, 7)
        windows = np.c_[opens, opens + random.integers(60, 120, 7)]
        times = {"service": 2, "loading": 3, "unloading": 1, "windows": windows, "durations": durations}
        problem = Problem(
            capacity=[10, 9], delivery=delivery, pickup=pickup, distances=distances, reloads=True, **times
        )
        a, b, c, d, e, f = (random.permutation(6) + 1).tolist()
        routes = [[a, b, 0, c, d], [e, f]]
        plan = Plan(problem, routes)
        assert (plan.distance, plan.feasible) == naive_verdict(problem, routes)
        assert plan.feasible != bool(plan.violations)
        outcomes.append(plan.feasible)
    assert 20 < sum(outcomes) < 180


def test_exactly_full_and_exactly_on_time_is_feasible():
    problem = street(
        capacity=5, delivery=[0, *[5 / 3] * 3], service=0.1, windows=[[0, 60.3], [0, 10], [0, 20.1], [0, 30.2]]
    )
    assert Plan(problem, [[1, 2, 3]]).feasible
    assert not Plan(problem.replace(capacity=4.9999), [[1, 2, 3]]).feasible
    assert not Plan(problem.replace(loading=0.0001), [[1, 2, 3]]).feasible


def test_pickups_and_deliveries_are_never_netted():
    problem = street(delivery=[0, 0, 8, 0], pickup=[0, 8, 0, 0])
    assert Plan(problem, [[2, 1, 3]]).feasible
    assert Plan(problem, [[1, 2, 3]]).violations == [
        "route 1: load is 16 on leaving customer 1, above the capacity of 10"
    ]


def test_a_small_capacity_binds_beside_a_huge_one():
    delivery = [[0, 0], *[[0.004, 3e8]] * 3]
    problem = street(capacity=[0.01, 1e9], delivery=delivery, capacity_names=["volume", "grams"])
    (violation,) = Plan(problem, [[1, 2, 3]]).violations
    assert "volume is 0.012" in violation


WINDOWS = [[0, 100], [0, 100], [0, 22], [0, 100]]
NO_ROAD = [[0, 1, 1, 1], [1, 0, np.inf, 1], [1, 1, 0, 1], [1, 1, 1, 0]]


@pytest.mark.parametrize(
    ("arguments", "routes", "violation"),
    [
        ({}, [[1, 2]], "customer 3 is not served"),
        ({"ids": "DABC"}, [[1, 2, 3], [1]], "order A is visited 2 times"),
        ({}, [[1, 0, 2, 3]], "route 1: a reload after customer 1, but reloads are not allowed"),
        ({"vehicles": 1}, [[1], [2, 3]], "the plan uses 2 vehicles, but the fleet has 1"),
        ({"durations": NO_ROAD}, [[1, 2, 3]], "route 1: there is no road from customer 1 to customer 2"),
        (
            {"windows": WINDOWS, "clock": True},
            [[1], [3, 2]],
            "route 2: late at customer 2 by 18 min: service starts at 00:40, and it closes at 00:22",
        ),
        (
            {"windows": WINDOWS, "service": 3, "finish_in_window": True},
            [[2, 1, 3]],
            "route 1: late at customer 2 by 1: service ends at 23, and it closes at 22",
        ),
        (
            {"windows": WINDOWS, "unloading": 41},
            [[1, 2, 3]],
            "route 1: late at the depot by 1: the route ends at 101, and it closes at 100",
        ),
    ],
)
def test_each_violation_is_named(arguments, routes, violation):
    plan = Plan(street(**arguments), routes)
    assert (plan.feasible, plan.violations) == (False, [violation])
    assert 0 < plan.rank[0] < np.inf


def test_empty_routes_and_trips_cost_nothing():
    problem = street(objective="cost", vehicle_cost=100, reloads=True)
    plan = pickle.loads(pickle.dumps(Plan(problem, [[], [0, 1, 0, 0, 2, 3, 0], [0]])))
    assert (plan.routes, plan.cost) == ([[1, 0, 2, 3]], 180)


def test_no_customer_or_one():
    nobody, one = (Plan(street(coordinates=[[0, 0], [3, 4]][: 1 + len(routes)]), routes) for routes in ([], [[1]]))
    assert (nobody.feasible, nobody.cost, nobody.schedule) == (True, 0, [])
    assert (one.feasible, one.cost) == (True, 10)


def test_rank_puts_feasibility_first_then_service_then_the_objective():
    problem = Problem(capacity=1, distances=[[0, 1, 1], [1, 0, 2], [1, 9, 0]])
    best_first = [([[1, 2]], []), ([[1], [2]], []), ([[2, 1]], []), ([[1]], [2]), ([[1]], [])]
    ranks = [Plan(problem, routes, unserved=unserved).rank for routes, unserved in best_first]
    assert ranks == sorted(set(ranks))
    fleet_first = problem.replace(objective="vehicles")
    assert Plan(fleet_first, [[2, 1]]).rank < Plan(fleet_first, [[1], [2]]).rank


SPLIT = {"batches": Batches([1, 2, 2, 2, 3], [1, 6, 3, 7, 1], [0] * 5), "service": 5}


def test_batches_in_a_row_are_one_stop():
    plan = Plan(street(**SPLIT), [[1, 2, 2], [2, 3]], [[(0,), (1,), (2,)], [(3,), (4,)]])
    assert (plan.feasible, plan.routes, plan.batches[0]) == (True, [[1, 2], [2, 3]], [(0,), (1, 2)])
    assert plan.schedule[0][-1].arrival == 50


def test_each_batch_is_served_once():
    assert Plan(street(**SPLIT), [[1, 2], [2, 3]], [[(0,), (1,)], [(1, 2), (4,)]]).violations == [
        "customer 2 has 1 of its 3 batches not served",
        "customer 2 has 1 of its 3 batches served more than once",
    ]


@pytest.mark.parametrize(
    ("routes", "batches", "message"),
    [([[4]], None, "customer 4"), ([[-1]], None, "customer -1"), ([1, 2], None, "lists"), ([[1]], [[(1,)]], "its own")],
)
def test_malformed_routes_are_refused(routes, batches, message):
    with pytest.raises(InputError, match=message):
        Plan(street(**SPLIT), routes, batches)
