import numpy as np
import pytest

from routewarp import InputError, Plan, Problem
from tests import naive

pyvrp = pytest.importorskip("pyvrp")

from routewarp.bench.peer import solve_with_pyvrp  # noqa: E402
from routewarp.bench.peer_model import model_of  # noqa: E402


def solved(problem, iterations=200):
    return solve_with_pyvrp(problem, None, iterations, 1, lambda: False)


def test_pyvrp_and_the_checker_agree_on_what_is_feasible():
    rng, verdicts = np.random.default_rng(0), set()
    for seed in range(60):
        problem = naive.random_problem(seed, customers=4, capacities=2, finish_in_window=seed % 2, unloading=25)
        data = model_of(problem)
        for plan in (naive.random_plan(problem, rng, 4) for _ in range(10)):
            theirs = pyvrp.Solution(data, [[customer - 1 for customer in route] for route in plan.routes])
            assert theirs.is_feasible() == plan.feasible
            verdicts.add(plan.feasible)
    assert verdicts == {True, False}


@pytest.mark.parametrize(
    ("changes", "vehicles", "cost"),
    [
        ({}, 3, 60),
        ({"reloads": True, "objective": "vehicles"}, 1, 60),
        ({"reloads": True, "objective": "vehicles", "loading": 5, "unloading": 9}, 2, 60),
        ({"reloads": True, "objective": "cost", "vehicle_cost": 7, "distance_cost": 2}, 1, 127),
        ({"vehicles": 2, "extra_vehicle_cost": 50}, 3, 110),
        ({"vehicles": 1, "extra_vehicle_cost": 50, "reloads": True}, 1, 60),
    ],
)
def test_three_full_loads_get_the_obvious_plan(changes, vehicles, cost):
    places, day = [(0, 0), (10, 0), (0, 10), (-10, 0)], [(0, 100)] * 4
    problem = Problem(capacity=5 / 3, delivery=[0, *[5 / 3] * 3], coordinates=places, windows=day, **changes)
    result = solved(problem)
    assert (result.plan.feasible, result.plan.vehicles, result.plan.cost) == (True, vehicles, cost)
    assert result.history[-1][1:] == (cost, vehicles)


def test_a_missing_road_is_not_taken():
    problem = Problem(capacity=1, distances=[[0, 1, 9], [9, 0, np.inf], [1, 9, 0]])
    assert solved(problem).plan.cost == Plan(problem, [[1], [2]]).cost


def test_batches_are_refused():
    with pytest.raises(InputError, match="cannot split"):
        solved(naive.random_problem(0, batches=True))
