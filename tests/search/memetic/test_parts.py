from itertools import chain

import numpy as np

import routewarp as rw
from routewarp.cpu_fallback.backend import CpuBackend
from routewarp.engine.engine import Engine
from routewarp.search.groups import regions
from routewarp.search.memetic.crossover import cross
from routewarp.search.memetic.survival import survivors
from routewarp.search.solution import solution_of


def engine_on_a_line(customers):
    return Engine(
        rw.Problem(capacity=1, coordinates=np.c_[np.arange(customers + 1), np.zeros(customers + 1)]), CpuBackend(1)
    )


def test_a_child_has_each_node_once_and_routes_of_both_parents():
    engine, rng = engine_on_a_line(60), np.random.default_rng(0)
    host = np.arange(1, 61).reshape(12, 5).tolist()
    donor = np.roll(np.arange(1, 61), 2).reshape(12, 5).tolist()
    for _ in range(20):
        child = cross(engine, host, donor, 12, 20, rng)
        assert sorted(chain(*child.routes, *child.rest, child.absent)) == list(range(1, 61))
        assert len(child.routes) + len(child.rest) <= 12
        assert any(route in donor for route in child.routes)
        assert child.rest
        assert all(route in host for route in child.rest)


def test_a_different_solution_survives_a_slightly_better_near_copy():
    engine = engine_on_a_line(12)
    base = list(range(1, 13))
    copies = [[*base[:k], base[k + 1], base[k], *base[k + 2 :]] for k in (2, 5)]
    routes = [base, base, *copies, [1, 3, 5, 7, 9, 11, 12, 10, 8, 6, 4, 2]]
    solutions = [
        solution_of(engine, [route])._replace(rank=(rank,)) for rank, route in zip([0, 0, 1, 2, 3], routes, strict=True)
    ]
    assert sorted(each.rank[0] for each in survivors(engine, solutions, 9)) == [0, 1, 2, 3]
    kept = [each.rank[0] for each in survivors(engine, solutions, 3)]
    assert kept[0] == 0
    assert 3 in kept


def test_regions_lose_no_route_and_keep_neighbours_together():
    engine, rng = engine_on_a_line(400), np.random.default_rng(0)
    routes = np.arange(1, 401).reshape(80, 5).tolist()
    parts = [part for part, _ in regions(engine, routes, [], 50, rng)]
    assert sorted(chain(*parts)) == routes
    assert [np.ptp(part) for part in parts] == [49] * 8
