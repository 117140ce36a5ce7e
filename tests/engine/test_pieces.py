from itertools import chain

import numpy as np
import pytest

import routewarp as rw
from routewarp.cpu_fallback.backend import CpuBackend
from routewarp.engine.annealer import Annealer, Member
from routewarp.engine.chains import Ruin
from routewarp.engine.engine import Engine
from routewarp.engine.pieces import DROP, PLACE, Cut, Pieces
from routewarp.engine.workspace import int64_at
from routewarp.kernels.annealing import batch, cutting
from tests.naive import FEATURES, random_problem


def inserted(engine):
    annealer = Annealer(engine, [Member([], engine.count, engine.price_row(), every_node(engine))], Ruin(removed=0))
    annealer.run(1, 0.0, np.random.default_rng(0), lambda: False)
    return annealer.last()[0][0]


def every_node(engine):
    return list(range(1, engine.count + 1))


def long_routes(customers, stops, timed):
    """Pickups and deliveries, and perhaps a day, that bind at about that many stops."""
    rng = np.random.default_rng(1)
    delivery, pickup = np.pad(rng.integers(0, 11, (2, customers)), ((0, 0), (1, 0)))
    opens = rng.uniform(0, 30 * stops, customers)
    windows = np.vstack([[0, 60 * stops + 200], np.c_[opens, opens + 20 * stops + 200]]) if timed else None
    coordinates = rng.uniform(0, 100, (customers + 1, 2))
    problem = rw.Problem(
        capacity=6 * stops, coordinates=coordinates, delivery=delivery, pickup=pickup, windows=windows, service=5
    )
    return Engine(problem, CpuBackend(1))


def after_rounds(engine, start, cut, width=1, fleet=None, rounds=30):
    pieces = Pieces(engine, [start], [fleet or engine.count], engine.price_row(), cut, Ruin(prize=50), width)
    pieces.patience, rng = 1, np.random.default_rng(0)
    pieces.cut(rng)
    for _ in range(rounds):
        pieces.open()
        pieces.run(min(100, pieces.steps_per_launch), 0.5, rng, lambda: False)
        pieces.write_back()
        pieces.cut(rng)
    return pieces


def assert_shortened_by_its_running_value(engine, width):
    first = inserted(engine)
    pieces = after_rounds(engine, (first, []), Cut(size=30, reach=3, coverage=0.8), width)
    routes, absent = pieces.best()[0]
    plan, gain = engine.plan_of(routes), int64_at(pieces._progress.read(0), cutting.LEAST_VALUE)[0]
    assert plan.feasible, plan.violations
    assert not absent
    assert gain < 0
    assert plan.cost == pytest.approx(engine.cost_of(first) + gain / engine.fixed.cost_scale, rel=1e-5)


@pytest.mark.parametrize("width", [1, 64])
@pytest.mark.parametrize("features", FEATURES)
def test_pieces_side_by_side_are_a_feasible_solution_again(features, width):
    engine = Engine(random_problem(3, customers=120, **FEATURES[features]), CpuBackend(1))
    assert_shortened_by_its_running_value(engine, width)


@pytest.mark.parametrize("width", [1, 64])
@pytest.mark.parametrize("timed", [False, True])
def test_fixed_stretches_keep_the_rules_of_long_routes(timed, width):
    assert_shortened_by_its_running_value(long_routes(600, 100, timed), width)


@pytest.mark.parametrize("stops", [10, 100, 1000])
def test_a_piece_has_no_more_slots_where_routes_are_long(stops):
    engine = long_routes(2000, stops, timed=False)
    pieces = after_rounds(engine, (inserted(engine), []), Cut(size=60, reach=6, coverage=0.8), rounds=0)
    pieces.open()
    slots = pieces.members.read((0, slice(pieces.stock().chains), batch.SIZE))
    assert 60 <= slots.max() <= 120


def test_pieces_find_room_for_the_nodes_of_a_dropped_route():
    engine = long_routes(300, 10, timed=False)
    routes = [[node] for node in every_node(engine)[:40]]
    start = routes, every_node(engine)[40:]
    routes, absent = after_rounds(engine, start, Cut(100, 12, 0.8, PLACE), fleet=40, rounds=100).best()[0]
    assert not absent
    assert len(routes) <= 40
    assert engine.plan_of(routes).feasible


def test_each_piece_does_without_a_route_only_if_everyone_is_still_served():
    engine = long_routes(300, 10, timed=True)
    alone = [[node] for node in every_node(engine)]
    routes, absent = after_rounds(engine, (alone, []), Cut(30, 4, 0.8, DROP)).best()[0]
    assert not absent
    assert len(routes) < 200
    assert sorted(chain(*routes)) == every_node(engine)
    assert engine.plan_of(routes).feasible


def test_a_stretch_that_is_longer_than_any_string_is_reversed():
    """A tour of a circle with one half driven backwards. Steps that move a stop or two cannot untwist it."""
    angles = np.linspace(0, 2 * np.pi, 200, endpoint=False)
    problem = rw.Problem(capacity=1, coordinates=100 * np.c_[np.cos(angles), np.sin(angles)], objective="distance")
    engine, twisted = Engine(problem, CpuBackend(1)), [*range(1, 50), *range(149, 49, -1), *range(150, 200)]
    annealer = Annealer(engine, [Member([twisted], 1, engine.price_row())], Ruin(removed=1, longest_string=1))
    for seed in range(10):
        annealer.run(annealer.steps_per_launch, 0.0, np.random.default_rng(seed), lambda: False)
    assert annealer.best()[0][0] in ([[*range(1, 200)]], [[*range(199, 0, -1)]])
