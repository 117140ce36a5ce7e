import numpy as np
import pytest

from routewarp import InputError, Problem, solve
from routewarp.evaluator.devices import open_backend
from routewarp.evaluator.engine import Engine
from routewarp.search.correlation import Correlation
from routewarp.search.mate.crossover import assemble_routes
from routewarp.search.mate.driver import next_fleet, weight_grid
from routewarp.search.mate.removal import Removal
from routewarp.search.run import Budget, Run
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


def test_crossed_removal_bounds_are_refused():
    with pytest.raises(InputError, match="least_removed"):
        solve(naive.random_problem(0), algorithm="mate", config={"least_removed": 0.5})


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
