from collections import Counter

import numpy as np
import pytest

import routewarp as rw
from routewarp.engine.kinds import KINDS
from tests.naive import FEATURES, canonical, items_of, measure, neighbours, random_plan, random_problem


def packed(features, seed, **changes):
    problem = random_problem(seed, **FEATURES[features], **changes)
    rng = np.random.default_rng(seed)
    plans = [random_plan(problem, rng) for _ in range(4)]
    evaluator = rw.Evaluator(problem, backend="cpu")
    return problem, plans, evaluator, evaluator.pack(plans)


def routes_as_packed(population, solution):
    """With each stop's batches in their packed order, which a plan does not keep."""
    fixed, split = population._engine.fixed, population._engine.problem.batches is not None
    return [
        [
            (int(fixed.sites[node]), int(fixed.batch_of_node[node]) if split and fixed.sites[node] else None)
            for node in route
        ]
        for route in population._workspace.routes(solution)
        if route
    ]


def assert_entries_match_a_rebuild(problem, population, table, name):
    for entry in map(tuple, np.argwhere(table.valid).tolist()):
        before, after = population.plan(entry[0]), population.plan(entry[0], (name, *entry[1:]))
        cost, warp, excess = measure(problem, items_of(after))
        assert table.cost_change[entry] == pytest.approx(cost - before.cost, abs=1e-9)
        assert table.time_warp[entry] == pytest.approx(warp, abs=1e-9)
        assert table.excess_load[entry] == pytest.approx(excess, abs=1e-9)
        assert table.vehicle_change[entry] == after.vehicles - before.vehicles
        assert table.feasible[entry] == after.feasible


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("features", FEATURES)
def test_every_table_has_exactly_the_brute_force_moves_with_their_rebuilt_figures(features, seed):
    problem, plans, evaluator, population = packed(features, seed)
    for name in KINDS:
        if name == "insert" or ("reload" in name and not problem.reloads):
            continue
        table = evaluator.evaluate(population, name)
        assert_entries_match_a_rebuild(problem, population, table, name)
        for solution in range(len(plans)):
            ours = [items_of(population.plan(solution, (name, i, j))) for i, j in np.argwhere(table.valid[solution])]
            expected = neighbours(routes_as_packed(population, solution), name)
            assert Counter(map(canonical, ours)) == Counter(map(canonical, expected)), name


def test_the_random_cases_have_feasible_moves_and_both_kinds_of_violation_alone():
    seen = set()
    for seed in range(2):
        _, _, evaluator, population = packed("plain", seed)
        table = evaluator.evaluate(population, "relocate")
        seen |= set(zip(table.time_warp[table.valid] > 0, table.excess_load[table.valid][:, 0] > 0, strict=True))
    assert len(seen) == 4


def test_a_vehicle_beyond_the_fleet_is_priced_and_one_beyond_a_hard_limit_is_infeasible():
    for changes in {"vehicles": 2, "extra_vehicle_cost": 100}, {"vehicles": 3}:
        problem, plans, evaluator, _ = packed("plain", 1, **changes)
        population = evaluator.pack(plans, vehicles=7)
        for name in "relocate", "2-opt*":
            assert_entries_match_a_rebuild(problem, population, evaluator.evaluate(population, name), name)


def test_routes_longer_than_a_vector_and_rows_longer_than_a_tile():
    rng = np.random.default_rng(0)
    problem = random_problem(0, customers=300)
    order = rng.permutation(300) + 1
    evaluator = rw.Evaluator(problem, backend="cpu")
    population = evaluator.pack([[route.tolist() for route in np.array_split(order, 15)]])
    for name, count in ("swap", 300 * 299 // 2), ("relocate", 300 * (299 + 14 + 1)), ("2-opt", 15 * 190):
        table = evaluator.evaluate(population, name)
        assert table.valid.sum() == count
        table.valid[rng.random(table.valid.shape) > 150 / count] = False
        assert_entries_match_a_rebuild(problem, population, table, name)


@pytest.mark.parametrize("features", ["plain", "reloads"])
def test_insertion_places_match_a_rebuild(features):
    problem, plans, evaluator, _ = packed(features, 0)
    population = evaluator.pack([[c for c in route if c not in (2, 5)] for route in plan.routes] for plan in plans)
    table = evaluator.evaluate(population, "insert")
    places = evaluator.best_insertions(population, [2, 5], rw.Penalties(time_warp=2, excess_load=3))
    assert set(np.nonzero(table.valid)[1]) == {2, 5}
    for solution in range(len(plans)):
        cost, warp, excess = measure(problem, items_of(population.plan(solution)))
        for candidate, customer in enumerate([2, 5]):
            changes = {}
            for j in np.flatnonzero(table.valid[solution, customer]).tolist():
                after = measure(problem, items_of(population.plan(solution, ("insert", customer, j))))
                assert table.cost_change[solution, customer, j] == pytest.approx(after[0] - cost)
                assert table.time_warp[solution, customer, j] == pytest.approx(after[1])
                changes[j] = after[0] - cost + 2 * (after[1] - warp) + 3 * (after[2] - excess).sum()
            routes = population.routes(solution)
            assert len(changes) == sum(map(len, routes)) + len(routes) + 1
            route = places.change[solution, candidate].argmin()
            assert places.change[solution, candidate, route] == pytest.approx(min(changes.values()), abs=1e-2)
            assert changes[places.position[solution, candidate, route]] == pytest.approx(
                min(changes.values()), abs=1e-2
            )
