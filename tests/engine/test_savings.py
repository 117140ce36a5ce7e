from itertools import chain

import numpy as np
import pytest

import routewarp as rw
from routewarp.cpu_fallback.backend import CpuBackend
from routewarp.engine.engine import Engine
from routewarp.engine.filling import vehicle_loads
from routewarp.engine.savings import savings_routes


def scattered(customers, **more):
    rng = np.random.default_rng(4)
    places, delivery = rng.uniform(0, 1000, (customers + 1, 2)), np.r_[0, rng.integers(1, 10, customers)]
    return Engine(rw.Problem(capacity=50, coordinates=places, delivery=delivery, **more), CpuBackend(1))


def clarke_and_wright(problem):
    """As in their paper of 1964, over all pairs."""
    length, customers = problem.distance, range(1, problem.num_customers + 1)
    pairs = [(length(0, i) + length(0, j) - length(i, j), i, j) for i in customers for j in customers if i < j]
    route_of = {customer: [customer] for customer in customers}
    for _, i, j in sorted(pairs, reverse=True):
        one, other = route_of[i], route_of[j]
        at_ends = i in (one[0], one[-1]) and j in (other[0], other[-1])
        if one is not other and at_ends and problem.delivery[one + other].sum() <= problem.capacity[0]:
            joined = (one if one[-1] == i else one[::-1]) + (other if other[0] == j else other[::-1])
            route_of.update(dict.fromkeys(joined, joined))
    return {min(tuple(route), tuple(route[::-1])) for route in route_of.values()}


def test_where_all_are_neighbours_the_routes_are_clarke_and_wrights():
    engine = scattered(30)
    routes = savings_routes(engine, list(range(1, 31)), np.zeros(31, int))
    assert {min(tuple(route), tuple(route[::-1])) for route in routes} == clarke_and_wright(engine.problem)


def test_savings_keep_the_capacity_with_pickups():
    engine = scattered(400, pickup=np.r_[0, np.random.default_rng(5).integers(1, 10, 400)])
    routes = savings_routes(engine, list(range(1, 401)), np.zeros(401, int))
    assert engine.plan_of(routes).feasible
    assert len(routes) < 60


@pytest.mark.parametrize("customers", [300, 3000])
def test_filling_leaves_hardly_any_room(customers):
    engine, nodes = scattered(customers), list(range(1, customers + 1))
    routes = savings_routes(engine, nodes, vehicle_loads(engine, nodes, stops=10))
    assert sorted(chain(*routes)) == nodes
    assert engine.plan_of(routes).feasible
    assert len(routes) <= 1.01 * engine.problem.delivery.sum() / 50 + 2
