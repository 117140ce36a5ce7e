import numpy as np
import pytest

import routewarp as rw
from routewarp.engine.kinds import FAMILIES, WIDE
from tests.evaluator.test_tables import packed, routes_as_packed
from tests.naive import FEATURES, items_of, measure, neighbours, random_plan, random_problem

SOFT = rw.Penalties(time_warp=0.75, excess_load=0.002)
NAMES = [each for name in WIDE for each in FAMILIES.get(name, [name])]


def value(problem, routes):
    cost, warp, excess = measure(problem, routes)
    return cost + SOFT.time_warp * warp + SOFT.excess_load * excess.sum()


@pytest.mark.parametrize("features", FEATURES)
def test_the_best_move_is_the_brute_force_best_after_every_step(features):
    """The later steps evaluate only what changed, and the earlier ones leave stale results to trip over."""
    problem, plans, evaluator, _ = packed(features, 3, vehicles=2, extra_vehicle_cost=9)
    population = evaluator.pack(plans, vehicles=9)
    names = [name for name in NAMES if problem.reloads or "reload" not in name]
    for _ in range(5):
        moves = evaluator.best_moves(population, penalties=SOFT, moves=WIDE)
        before = [routes_as_packed(population, solution) for solution in range(len(plans))]
        evaluator.apply(population, moves)
        for solution, (routes, move) in enumerate(zip(before, moves, strict=True)):
            best = min(value(problem, after) for name in names for after in neighbours(routes, name))
            assert move.change == pytest.approx(best - value(problem, routes), abs=1e-3)
            assert value(problem, items_of(population.plan(solution))) == pytest.approx(best, abs=1e-3)
            assert population.cost[solution] == pytest.approx(population.plan(solution).cost)
            assert population.feasible[solution] == population.plan(solution).feasible


def test_by_default_a_feasible_solution_gets_its_best_feasible_move():
    problem = random_problem(1)
    evaluator = rw.Evaluator(problem, backend="cpu")
    population = evaluator.pack([[[customer] for customer in range(1, 10)]])
    for _ in range(8):
        assert population.feasible.all()
        tables = [evaluator.evaluate(population, name) for name in ("relocate", "swap", "2-opt*")]
        moves = evaluator.best_moves(population)
        assert moves[0].change == pytest.approx(
            min(table.cost_change[table.feasible].min(initial=np.inf) for table in tables)
        )
        evaluator.apply(population, moves)


def test_a_mask_bars_a_customer_from_a_route_unless_the_move_aspires():
    problem, plans, evaluator, population = packed("plain", 2)
    slots = (population.rows[0] == 0).sum() - 1
    mask = np.random.default_rng(0).random((len(plans), 10, slots)) < 0.7
    table = evaluator.evaluate(population, "relocate")
    values = table.cost_change + SOFT.time_warp * table.time_warp + SOFT.excess_load * table.excess_load[..., 0]
    values = np.where(table.valid, values + population.cost[:, None, None], np.inf)
    now = np.array([value(problem, items_of(plan)) for plan in plans])
    rows, route_of = population.rows, (population.rows == 0).cumsum(axis=1).clip(max=slots) - 1
    barred = np.array([each[row[:, None], routes] for each, row, routes in zip(mask, rows, route_of, strict=True)])
    allowed, free = np.where(barred, np.inf, values).min(axis=(1, 2)), values.min(axis=(1, 2))
    assert (free < allowed).any()
    for aspiration, expected in (None, allowed), (free - 0.01, allowed), (free + 0.01, free):
        moves = evaluator.best_moves(population, mask, aspiration, penalties=SOFT, moves=["relocate"])
        assert [move.change for move in moves] == pytest.approx(expected - now, abs=1e-3)


def test_a_tabu_memory_bars_the_way_back_for_its_tenure():
    evaluator = rw.Evaluator(random_problem(0, customers=14), backend="cpu")
    population = evaluator.pack([[[1, 2, 3, 4, 5], [6, 7, 8, 9], [10, 11, 12, 13, 14]]])
    memory, left = rw.TabuMemory(population, tenure=4), []
    for _ in range(60):
        moves = evaluator.best_moves(population, memory.forbidden(), penalties=SOFT, moves=["relocate"])
        row, route_of = population.rows[0], (population.rows[0] == 0).cumsum() - 1
        mask = np.zeros((1, 15, route_of.max()), bool)
        for customer, route in left[-4:]:
            mask[0, customer, route] = True
        if len(left) % 7 == 6:  # Not every time, since a fresh sweep would hide a stale result.
            assert (
                moves[0].change == evaluator.best_moves(population, mask, penalties=SOFT, moves=["relocate"])[0].change
            )
        assert not mask[0, row[moves[0].i], route_of[moves[0].j]]
        left.append((row[moves[0].i], route_of[moves[0].i]))
        memory.forbid_return(moves)
        evaluator.apply(population, moves)


@pytest.mark.parametrize("features", ["plain", "all"])
def test_descent_ends_where_no_move_improves(features):
    problem, plans, evaluator, _ = packed(features, 4)
    population = evaluator.pack(plans, vehicles=9)
    evaluator.descend(population, penalties=SOFT)
    for solution, plan in enumerate(plans):
        routes = routes_as_packed(population, solution)
        assert value(problem, routes) < value(problem, items_of(plan))
        for name in "relocate", "swap", "2-opt*":
            assert min(value(problem, after) for after in neighbours(routes, name)) > value(problem, routes) - 1e-3


def test_chunks_and_threads_give_the_same_moves():
    problem = random_problem(0, customers=120)
    plans = [random_plan(problem, np.random.default_rng(seed), most_routes=25) for seed in range(40)]
    ends = []
    for threads, memory_limit in (1, None), (3, None), (2, 1 << 20):
        evaluator = rw.Evaluator(problem, "cpu", threads, memory_limit)
        population = evaluator.pack(plans)
        assert (population._workspace.resident < 40) == bool(memory_limit)
        for _ in range(30):
            evaluator.apply(population, evaluator.best_moves(population, penalties=SOFT))
        ends.append((population.rows.tolist(), population.cost.tolist()))
    assert ends[0] == ends[1] == ends[2]


def test_a_population_that_cannot_fit_is_refused_with_the_amount():
    evaluator = rw.Evaluator(random_problem(0), "cpu", memory_limit=1 << 20)
    with pytest.raises(rw.InputError, match=r"population of 5,000 needs \d+\.\d MiB"):
        evaluator.pack([[[1, 2, 3]]] * 5000)


@pytest.mark.parametrize(
    ("misuse", "message"),
    [
        (lambda evaluator, _: evaluator.pack([[[1, 2], [2]]]), "2 is served 2 times"),
        (lambda evaluator, _: evaluator.pack([[[1, 10]]]), "10 is no customer"),
        (lambda evaluator, _: evaluator.pack([[[1, 0, 2]]]), "allows none"),
        (lambda evaluator, _: evaluator.pack([]), "at least one"),
        (lambda evaluator, population: evaluator.evaluate(population, "3-opt"), "Choose from relocate"),
        (lambda evaluator, population: evaluator.apply(population, [("swap", 0, 2)]), "no swap move at"),
        (lambda evaluator, population: evaluator.apply(population, [("relocate", 1, 999)]), "no relocate move at"),
        (lambda evaluator, population: evaluator.apply(population, [("insert", 1, 0)]), "no insert move at"),
        (lambda evaluator, population: evaluator.apply(population, [("add-reload", 1, 1)]), "no add-reload move at"),
        (lambda evaluator, population: evaluator.best_moves(population, np.zeros((1, 2, 3))), "mask must be"),
        (lambda evaluator, population: evaluator.best_insertions(population, [99]), "numbered 1 to 9"),
        (lambda _, population: rw.Evaluator(random_problem(0), "cpu").best_moves(population), "another evaluator"),
    ],
)
def test_misuse_is_named(misuse, message):
    evaluator = rw.Evaluator(random_problem(0), "cpu")
    with pytest.raises(rw.InputError, match=message):
        misuse(evaluator, evaluator.pack([[[1, 2, 3], [4, 5]]]))


def test_moves_are_good_for_one_state_only():
    _, _, evaluator, population = packed("plain", 0)
    moves = evaluator.best_moves(population, penalties=SOFT)
    evaluator.apply(population, moves)
    with pytest.raises(rw.InputError, match="before it changed"):
        evaluator.apply(population, moves)


@pytest.mark.parametrize(("diversification", "change"), [(0, 1), (1, 1 + 1), (5, 3)])
def test_a_return_that_does_not_improve_pays_for_each_departure(diversification, change):
    """Putting 2 between 3 and 4 adds 1, and 3 between 1 and 2 adds 3. No other relocation is cheaper."""
    distances = np.full((5, 5), 90)
    for route in [1, 2], [3, 4], [1], [3, 2, 4], [1, 3, 2], [4]:
        distances[[0, *route], [*route, 0]] = 0
    distances[2, 4], distances[1, 3] = 1, 3
    evaluator = rw.Evaluator(rw.Problem(capacity=1, distances=distances, windows=[[0, 1000]] * 5), backend="cpu")
    population = evaluator.pack([[[1], [3, 2, 4]]], vehicles=2)
    memory = rw.TabuMemory(population, tenure=1, diversification=diversification)
    leaving = evaluator.best_moves(population, moves=["relocate"])
    memory.forbid_return(leaving)
    evaluator.apply(population, leaving)
    assert population.plan(0).routes == [[1, 2], [3, 4]]
    memory.forbid_return(evaluator.best_moves(population, np.ones((1, 5, 2), bool)))  # No move: a step passes.
    assert evaluator.best_moves(population, memory.forbidden(), moves=["relocate"])[0].change == pytest.approx(change)
