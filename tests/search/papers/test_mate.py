import numpy as np
import pytest

from routewarp import Problem, solve
from routewarp.engine.devices import open_backend
from routewarp.engine.engine import Engine
from routewarp.search.correlation import Correlation
from routewarp.search.papers.mate.crossover import assemble_routes
from routewarp.search.papers.mate.driver import Settings, _Mate, next_fleet, weight_grid
from routewarp.search.papers.mate.removal import Removal
from routewarp.search.run import Budget, Run
from routewarp.search.solution import Solution
from tests import naive


def test_the_grid_of_algorithm_2():
    assert weight_grid(9).tolist() == [[room, radial] for room in (0, 0.5, 1) for radial in (0, 0.5, 1)]
    assert [len(np.unique(weight_grid(size), axis=0)) for size in (1, 2, 7, 10)] == [1, 2, 7, 10]


def test_a_child_inherits_in_turn_until_no_route_fits():
    first, second = [[1, 2], [3, 4], [5, 6]], [[2, 1], [4, 5], [6, 3]]
    children = {tuple(map(tuple, assemble_routes(first, second, 9, np.random.default_rng(seed)))) for seed in range(60)}
    assert children == {
        ((1, 2), (4, 5), (6, 3)),
        ((1, 2), (6, 3), (4, 5)),
        ((3, 4), (2, 1), (5, 6)),
        ((5, 6), (2, 1), (3, 4)),
    }
    assert len(assemble_routes(first, second, 2, np.random.default_rng(0))) == 2


def test_removal_takes_one_of_the_two_most_correlated_by_roulette():
    problem = Problem(capacity=1, coordinates=[(x, 0) for x in (0, 10, 11, 13, 500, 1000, 1001, 1002)])
    removal, rng = Removal(Correlation(problem), 7), np.random.default_rng(0)
    pairs = [removal.choose(2, rng) for _ in range(7000)]
    # 1 goes to 2 three times in four, and 2 to 1 twice in three. Each is the first a thousand times.
    assert pairs.count({1, 2}) == pytest.approx(750 + 667, rel=0.08)
    assert {1, 4} not in pairs
    assert removal.choose(7, rng) == set(range(1, 8))


def costing(*costs):
    return [Solution((0, 0, cost, 1), cost, [[1]], []) for cost in costs]


def mate_for(generations):
    engine = Engine(Problem(capacity=1, coordinates=[(0, 0), (1, 0)]), open_backend("cpu", 1))
    return _Mate(Run(engine, "mate", Budget(iterations=generations), 1, None, None, None, print), Settings())


def test_parents_pair_in_a_ring_and_a_child_replaces_the_first_unless_it_is_worse():
    mate, generations = mate_for(2), []
    child_of = {10: 11, 20: 5, 30: 31, 40: 39}

    def children(firsts, seconds):
        generations.append([[parent.cost for parent in parents] for parents in (firsts, seconds)])
        return costing(*(child_of.get(first.cost, 99) for first in firsts))

    mate.children = children
    mate.evolve(costing(10, 20, 30, 40))
    assert [sorted(firsts) for firsts, _ in generations] == [[10, 20, 30, 40], [5, 10, 30, 39]]
    assert all(seconds == firsts[1:] + firsts[:1] for firsts, seconds in generations)
    assert mate.run.best.solution.cost == 5


def test_an_escape_goes_on_until_its_first_failure():
    mate, leads_to = mate_for(1), {10: 9, 9: 8, 8: 8, 20: 21, 21: 1}
    mate.complete = lambda _, origins: costing(*(leads_to.pop(origin.cost) for origin in origins))
    assert mate.escape(costing(10, 20)) == costing(8, 20)
    assert leads_to == {21: 1}


def test_the_result_is_a_local_optimum_of_the_papers_moves():
    problem = naive.random_problem(2, 14)
    plan = solve(problem, algorithm="mate", iterations=2, population=4).plan
    names = "2-opt", "2-opt*", "relocate", "or-opt-2", "swap", "swap-2-1", "swap-2-2"
    others = (naive.measure(problem, each) for name in names for each in naive.neighbours(naive.items_of(plan), name))
    assert min(cost for cost, warp, excess in others if not warp and not excess.any()) >= plan.cost


def test_it_stops_after_the_stale_generations_unless_there_is_budget_left():
    options = {"algorithm": "mate", "population": 1, "config": {"stale_generations": 3}}
    problem = Problem(capacity=1, coordinates=[(0, 0), (1, 0)])
    assert solve(problem, **options).iterations == 3
    assert solve(problem, iterations=10, **options).iterations == 10


@pytest.mark.parametrize(
    ("objective", "used", "last", "expected"),
    [("vehicles", 4, 6, 3), ("vehicles", 4, 3, 6), ("vehicles", 3, 3, 2), ("vehicles", 2, 6, 6), ("distance", 4, 6, 6)],
)
def test_a_further_run_tries_one_vehicle_fewer_but_not_twice_in_a_row(objective, used, last, expected):
    # The loads need two vehicles, and six is no limit.
    problem = Problem(capacity=3, delivery=[0, *[1] * 6], distances=np.ones((7, 7)), objective=objective)
    run = Run(Engine(problem, open_backend("cpu", 1)), "mate", Budget(), 1, None, None, None, print)
    run.best.offer([list(range(first, 7, used)) for first in range(1, used + 1)])
    assert next_fleet(run, last) == expected
