"""With the rules of fleets and orders, every move is judged as the brute force judges the routes that it makes."""

import math
from itertools import product

import numpy as np
import pytest

import routewarp as rw
from routewarp.engine.kinds import KINDS
from tests.naive import items_of
from tests.optimum.fleet_brute_force import Driver, optimum
from tests.random_rules import RULES, fewer_kinds, random_mixture, random_problem

CASES = [(seed, [rule, "a mixed fleet"]) for seed, rule in enumerate(RULES)]
CASES += [(seed, random_mixture(seed)) for seed in range(200, 225)]


def starts(problem, rng):
    """The optimum, which has feasible neighbours; and the same with its free stops shuffled, one of them left out."""
    best = optimum(problem, allow_unserved=True)
    routes, batches = [], []
    for index, (driver, route) in enumerate(zip(best.drivers, best.routes, strict=True)):
        fixed = len(problem.kept[driver].stops) if driver in problem.kept else 0
        order = [*range(fixed), *(fixed + rng.permutation(len(route) - fixed))[index == 0 :]]
        routes.append([route[k] for k in order])
        batches.append(best.batches and [best.batches[index][k] for k in order])
    return [best, rw.Plan(problem, routes, best.batches and batches, drivers=best.drivers)]


def price_of(plan):
    """Of its routes, by the brute force; None if one breaks a rule."""
    routes = [
        [(row, batch if row >= plan.problem.depots else None) for row, batch in route] for route in items_of(plan)
    ]
    prices = [Driver(plan.problem, each).price(tuple(route)) for each, route in zip(plan.drivers, routes, strict=True)]
    return None if None in prices else sum(prices)


@pytest.mark.parametrize(("seed", "rules"), CASES)
def test_every_move_has_the_brute_forces_verdict_and_the_checkers_cost(seed, rules):
    problem = random_problem(seed, fewer_kinds(rules))
    evaluator = rw.Evaluator(problem, backend="cpu")
    population = evaluator.pack(starts(problem, np.random.default_rng(seed)), vehicles=1)
    before, least = [population.plan(k) for k in range(2)], math.inf
    assert population.feasible.tolist() == [price_of(plan) is not None for plan in before]
    assert population.cost[0] == pytest.approx(before[0].cost, abs=1e-2)
    names = [name for name in KINDS if problem.reloads or "reload" not in name]
    for name in names:
        table = evaluator.evaluate(population, name)
        for entry in map(tuple, np.argwhere(table.valid).tolist()):
            old, new = before[entry[0]], population.plan(entry[0], (name, *entry[1:]))
            assert table.feasible[entry] == (price_of(new) is not None), (name, entry, new.routes, new.violations)
            assert table.vehicle_change[entry] == new.vehicles - old.vehicles
            if table.feasible[entry] and population.feasible[entry[0]]:
                assert table.cost_change[entry] == pytest.approx(new.cost - old.cost, abs=1e-2), (name, entry)
                least = min(least, new.cost - old.cost) if entry[0] == 0 and name != "insert" else least
    free_vehicles = rw.Penalties(vehicle=0 if problem.objective == "vehicles" else None)
    move = evaluator.best_moves(population, moves=set(names) - {"insert"}, penalties=free_vehicles)[0]
    assert (math.inf if move is None else move.change) == pytest.approx(least, abs=1e-2)


def two_vans_and_a_truck(**changes):
    fleet = [rw.Vehicle("van", 2, capacity=2), rw.Vehicle("truck", 1, capacity=9, vehicle_cost=5)]
    places = [[0, 0], [0, 3], [4, 3], [4, 0], [8, 0]]
    return rw.Problem(fleet=fleet, delivery=[0, 1, 1, 1, 1], coordinates=places, objective="cost", **changes)


def test_the_tables_hold_every_exchange_between_unlike_vehicles():
    evaluator, routes = rw.Evaluator(two_vans_and_a_truck(), backend="cpu"), [[1, 2], [], [3, 4]]
    population = evaluator.pack([routes])

    def made_by(name):
        entries = np.argwhere(evaluator.evaluate(population, name).valid[0])
        plans = [population.plan(0, (name, i, j)) for i, j in entries.tolist()]
        return {tuple(zip(plan.drivers, map(tuple, plan.routes), strict=True)) for plan in plans}

    expected = set()
    for (r, one), (s, other) in product(enumerate(routes), repeat=2):
        for i, j in product(range(len(one) + 1), range(len(other) + 1)) if r < s else ():
            after = dict(enumerate(routes)) | {r: one[:i] + other[j:], s: other[:j] + one[i:]}
            if one[i:] + other[j:] and (i + j > 0 or s == 2):
                expected.add(tuple((driver, tuple(route)) for driver, route in after.items() if route))
    assert made_by("2-opt*") == expected
    assert ((1, (3, 4)), (2, (1, 2))) not in expected and ((0, (3, 4)), (2, (1, 2))) in expected
    assert len(made_by("relocate")) == 2 + 4 * (1 + 3)  # Each route turned round, and each order to each other place.


def test_a_population_shows_the_excess_over_each_vehicles_own_capacity():
    population = rw.Evaluator(two_vans_and_a_truck(), backend="cpu").pack([[[1, 2, 3], [4]], [[4], [], [1, 2, 3]]])
    assert (population.feasible.tolist(), population.excess_load.tolist()) == ([False, True], [[1], [0]])


def test_descent_gives_a_route_the_vehicle_that_suits_it():
    evaluator = rw.Evaluator(two_vans_and_a_truck(), backend="cpu")
    population = evaluator.pack([[[3, 4], [], [1, 2]]])
    evaluator.descend(population)
    assert population.feasible.all() and population.cost[0] < 12 + 16 + 5
    assert population.drivers == [0, 1, 2]


def test_a_move_that_parts_a_shipment_or_turns_it_round_is_not_feasible():
    problem = two_vans_and_a_truck().replace(origin={2: 1}, delivery=[0, 0, 1, 1, 1])
    evaluator = rw.Evaluator(problem, backend="cpu")
    population = evaluator.pack([[[1, 2], [], [3, 4]]])
    relocate, pair = (evaluator.evaluate(population, name) for name in ("relocate", "or-opt-2"))
    assert relocate.valid[0, 1:3].any() and not relocate.feasible[0, 1:3].any()
    assert pair.feasible[0, 1].any()


@pytest.mark.parametrize(
    ("changes", "routes", "words"),
    [
        ({"group": {1: "home", 2: "home"}}, [[1, 2]], "Group home is served 2 times"),
        ({"kept": {"van-1": ([1], False)}}, [[2, 1]], "kept stops"),
        ({}, [[], [], [], [1]], "there is no vehicle 3"),
        ({}, [[1, 0, 2]], "where no vehicle may"),
    ],
)
def test_what_no_population_can_hold_is_refused(changes, routes, words):
    with pytest.raises(rw.InputError, match=words):
        rw.Evaluator(two_vans_and_a_truck(**changes), backend="cpu").pack([routes])
