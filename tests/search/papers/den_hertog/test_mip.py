import math
from functools import cache
from itertools import combinations, permutations, product
from types import SimpleNamespace

import numpy as np
import psutil
import pytest

from routewarp import Plan, Problem, solve
from routewarp.model.errors import InputError
from routewarp.search.papers.den_hertog import highs
from routewarp.search.papers.den_hertog.formulation import Formulation
from tests.naive import RELOAD, measure, random_problem
from tests.search.papers.den_hertog.days import road

pytest.importorskip("highspy")


def brute_force(problem):
    """The best (cost, vehicles) from every order of every set of customers, with reloads in every gap."""

    @cache
    def cheapest_route(customers):
        costs = [math.inf]
        for order in permutations(customers):
            for gaps in product([[], [RELOAD]][: 1 + problem.reloads], repeat=len(order) - 1):
                route = [item for stop, gap in zip(order, (*gaps, []), strict=True) for item in ((stop, None), *gap)]
                cost, warp, excess = measure(problem, [route])
                costs += [] if warp or excess.any() else [cost - problem.fleet_cost(1)]
        return min(costs)

    def plans(left):
        if not left:
            yield 0, 0
        for size in range(len(left)):
            for others in combinations(left[1:], size):
                for cost, used in plans(tuple(each for each in left[1:] if each not in others)):
                    yield cost + cheapest_route((left[0], *others)), used + 1

    limit = problem.vehicles if problem.vehicles and problem.extra_vehicle_cost is None else math.inf
    found = plans(tuple(range(1, problem.num_customers + 1)))
    found = [(cost + problem.fleet_cost(used), used) for cost, used in found if used <= limit and cost < math.inf]
    return min(found, key=lambda pair: pair[:: -1 if problem.objective == "vehicles" else 1])


def prove(problem, **options):
    """From a vehicle for each customer, so that the finding is left to HiGHS."""
    lines, start = [], [[customer] for customer in range(1, problem.num_customers + 1)]
    result = solve(problem, algorithm="mip", backend="cpu", log=lines.append, **{"start": start} | options)
    return result, "\n".join(lines)


RULES = [
    {"objective": "vehicles"},
    {"objective": "distance", "vehicles": 2},
    {"objective": "travel-time", "vehicles": 1, "extra_vehicle_cost": 9},
    {"objective": "cost", "finish_in_window": True},
]
CASES = [rules | kind for rules in RULES for kind in ({}, {"reloads": True, "capacities": 2})] + [{"windows": False}]


@pytest.mark.parametrize(("seed", "features"), list(enumerate(CASES)), ids=str)
def test_the_optimum_is_the_brute_force_s_and_the_default_solver_reaches_it(seed, features):
    problem = random_problem(seed, customers=5 if features.get("reloads") else 6, **features)
    cost, vehicles = brute_force(problem)
    result, log = prove(problem)
    assert result.plan.feasible
    assert (result.plan.cost, result.plan.vehicles) == (cost, vehicles)
    assert result.bound == pytest.approx(cost)
    assert "Proved optimal" in log
    assert solve(problem, iterations=20, backend="cpu").plan.rank == result.plan.rank


def test_of_equal_costs_the_plan_with_reloads_and_fewer_vehicles_wins():
    # Four round trips of 20, each with 5 of loading and 5 of unloading: two fill a day of 60, and need two days of 59.
    for day, vehicles in (60, 2), (59, 4):
        plan = prove(road([10] * 4, 3, windows=[(0, day)] * 5, loading=5, unloading=5))[0].plan
        assert (plan.cost, plan.vehicles) == (80, vehicles)


def test_customers_at_one_point_with_no_load_cannot_form_a_loop_of_their_own():
    result, _ = prove(road([50, 50, 50, 1], 0))
    assert result.plan.cost == result.bound == 100


def test_the_load_is_checked_on_every_leg():
    # The windows put the pickup first, where it would not fit beside the delivery.
    problem = road([10, 20], [0, 2], pickup=[0, 2, 0], windows=[(0, 99), (0, 10), (0, 99)], reloads=False)
    assert prove(problem)[0].bound == 60


def test_a_fleet_that_is_too_small_is_proved_so():
    result, log = prove(road([10, 20], 2, vehicles=1, reloads=False))
    assert not result.plan.feasible
    assert result.bound is None
    assert "Proved infeasible" in log


def test_a_run_that_is_cut_short_has_a_bound_and_claims_no_proof():
    problem = random_problem(3, customers=10, reloads=True)
    result, log = prove(problem, iterations=1)
    assert 0 < result.bound < result.plan.cost
    assert "Proved" not in log


def test_highs_takes_the_start_as_its_first_solution():
    problem = random_problem(3, customers=12, reloads=True)
    start, model, found = solve(problem, algorithm="sih", backend="cpu").plan, Formulation(problem), []
    assert any(0 in route for route in start.routes)
    job = {"objective": model.cost, "start": model.start_from(start.routes), "options": {"mip_max_nodes": 0}}
    highs.minimise(model.model.arrays() | job, found.append, lambda: False)
    assert sorted(Plan(problem, model.routes_of(found[0])).routes) == sorted(start.routes)
    assert model.cost @ found[0] == pytest.approx(start.cost)


def test_links_that_run_in_a_circle_give_a_plan_that_the_checker_refuses():
    problem = Problem(capacity=9, delivery=[0, 1, 1, 1], coordinates=[[0, 0], [1, 0], [2, 0], [2, 1]])
    model = Formulation(problem)
    values = np.zeros(len(model.cost))
    for origin, target in (0, 1), (1, 2), (2, 3), (3, 2):
        values[model.x.chosen[(model.x.origin == origin) & (model.x.target == target)]] = 1
    assert Plan(problem, model.routes_of(values)).violations == ["customer 2 is visited 2 times"]


@pytest.mark.parametrize("objective", ["vehicles", "cost"])
def test_a_cold_start_hands_highs_no_plan_and_reaches_the_brute_force_s_optimum(objective, monkeypatch):
    minimise, starts = highs.minimise, []

    def noting(job, *arguments):
        starts.append(job["start"])
        return minimise(job, *arguments)

    monkeypatch.setattr(highs, "minimise", noting)
    problem = random_problem(2, customers=5, reloads=True, objective=objective)
    result, log = prove(problem, start=None, config={"warm_start": False})
    assert starts[0] is None
    assert (result.plan.cost, result.plan.vehicles) == brute_force(problem)
    assert "Proved optimal" in log


def test_a_cold_start_that_runs_out_of_time_says_why_it_has_no_plan():
    result, log = prove(road([1, 2]), start=None, config={"warm_start": False}, time_limit=0)
    assert not result.plan.feasible
    assert "warm_start" in log


def test_a_cold_start_refuses_a_start_plan():
    with pytest.raises(InputError, match="cannot use --start"):
        prove(road([1, 2]), config={"warm_start": False})


def test_stopping_ends_the_solver_s_process_and_keeps_the_plan():
    before = set(psutil.Process().children())
    result, log = prove(random_problem(1, customers=40), progress=lambda _: set(psutil.Process().children()) > before)
    assert result.plan.feasible
    assert "Proved" not in log
    assert set(psutil.Process().children()) <= before


def test_a_solver_that_dies_costs_only_the_proof():
    before = set(psutil.Process().children())

    def end_it(_):
        for child in set(psutil.Process().children()) - before:
            child.kill()

    with pytest.warns(RuntimeWarning, match="HiGHS failed"):
        assert prove(random_problem(1, customers=40), progress=end_it)[0].plan.feasible


def test_a_missing_extra_is_named(monkeypatch):
    monkeypatch.setattr(highs, "find_spec", lambda _: None)
    with pytest.raises(InputError, match=r"\.\[mip\]"):
        prove(road([1]))


@pytest.mark.parametrize("version", ["1.9.0", "1.10.0"])
def test_a_highspy_that_is_too_old_is_named(monkeypatch, version):
    monkeypatch.setattr(highs, "metadata", SimpleNamespace(version=lambda _: version))
    with pytest.raises(InputError, match=rf"highspy 1\.11 or later, not {version}"):
        prove(road([1]))


def test_its_own_minutes_bound_the_heuristic_start_too():
    result = solve(random_problem(0, customers=30, reloads=True), algorithm="mip", config={"minutes": 1e-9})
    assert result.plan.feasible
    assert (result.iterations, result.bound) == (0, None)
