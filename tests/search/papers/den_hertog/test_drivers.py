from pathlib import Path

import numpy as np
import pytest

from routewarp import Plan, Problem, read, solve
from routewarp.model.errors import InputError
from tests.naive import random_problem
from tests.search.papers.den_hertog.days import road

HEURISTICS = ["sih", "vnd", "vnd-tabu", "alns"]
ALL = [*HEURISTICS, "mip"]


def quickly(problem, algorithm, **options):
    config = {"stale_iterations": 15} if algorithm in ("vnd-tabu", "alns") else {}
    config |= options.pop("config", {})
    return solve(problem, algorithm=algorithm, config=config, backend="cpu", **{"population": 3} | options)


@pytest.mark.parametrize("objective", ["vehicles", "distance", "travel-time", "cost"])
def test_each_stage_keeps_what_the_one_before_it_found(objective):
    problem = random_problem(5, customers=24, capacities=2, reloads=True, objective=objective)
    sih, vnd, tabu, alns = (quickly(problem, name).plan for name in HEURISTICS)
    assert all(plan.feasible for plan in (sih, vnd, tabu, alns))
    assert sih.rank > vnd.rank >= tabu.rank
    assert vnd.rank >= alns.rank


def test_alns_gets_past_the_descent_on_a_day_of_container_work():
    problem = read(Path(__file__).parents[4] / "instances/boom-truck/problem.yaml")
    assert quickly(problem, "alns", config={"stale_iterations": 100}).plan.cost < quickly(problem, "vnd").plan.cost


@pytest.mark.parametrize(("algorithm", "after"), [("vnd-tabu", "sih"), ("alns", "sih"), ("alns", "vnd-tabu")])
def test_the_thesis_s_other_chains_improve_on_sih(algorithm, after):
    problem = random_problem(5, customers=20, reloads=True)
    found = quickly(problem, algorithm, config={"after": after})
    assert found.plan.rank < quickly(problem, "sih").plan.rank
    assert found.iterations != quickly(problem, algorithm).iterations


@pytest.mark.parametrize("algorithm", ALL)
def test_one_customer(algorithm):
    assert quickly(road([7]), algorithm).plan.routes == [[1]]


@pytest.mark.parametrize("algorithm", ALL)
def test_no_time_at_all_still_gives_a_plan(algorithm):
    assert quickly(random_problem(1, reloads=True), algorithm, time_limit=0).plan.feasible


@pytest.mark.parametrize("algorithm", ALL)
def test_a_customer_that_is_reached_only_by_way_of_another_is_served(algorithm):
    roads = np.array([[0, 5, np.inf], [5, 0, 5], [5, 5, 0]])
    assert quickly(Problem(capacity=1, distances=roads), algorithm).plan.routes == [[1, 2]]


@pytest.mark.parametrize("algorithm", ALL)
def test_a_good_start_is_not_made_worse(algorithm):
    problem = random_problem(4, reloads=True)
    start = quickly(problem, "alns", population=10).plan
    assert quickly(problem, algorithm, start=start, iterations=3, population=1).plan.rank <= start.rank


def test_descent_begins_at_the_start_plan():
    problem = road([10, 11, -10, -11], capacity=2)
    result = quickly(problem, "vnd", start=Plan(problem, [[1, 3], [2, 4]]))
    assert [step.cost for step in result.history] == [84, 44]


def test_a_hard_fleet_limit_is_reached_from_above():
    # SIH may pair the two light orders, which is cheapest but leaves a truck for each heavy one.
    problem = road([50, 51, -5, -6], [1, 1, 2, 2], reloads=False, vehicles=2)
    seed = next(seed for seed in range(20) if not quickly(problem, "sih", population=1, seed=seed).plan.feasible)
    plan = solve(problem, algorithm="alns", population=1, seed=seed, config={"random_share": 0.75}, backend="cpu").plan
    assert (plan.feasible, plan.cost) == (True, 224)


@pytest.mark.parametrize("algorithm", HEURISTICS)
def test_with_budget_left_it_runs_again_and_a_seed_names_the_plan(algorithm):
    problem = random_problem(6, customers=12, reloads=True)
    once = quickly(problem, algorithm)
    again = [quickly(problem, algorithm, iterations=2 * once.iterations, threads=threads) for threads in (1, 2)]
    assert again[0].iterations == 2 * once.iterations
    assert again[0].plan.rank <= once.plan.rank
    assert again[0].plan.routes == again[1].plan.routes


@pytest.mark.parametrize("algorithm", ALL)
def test_what_it_cannot_honour_is_refused_by_name(algorithm):
    with pytest.raises(InputError, match="split batches"):
        quickly(random_problem(1, batches=True), algorithm)
    with pytest.raises(InputError, match="--allow-unserved"):
        quickly(road([7]), algorithm, allow_unserved=True)
    with pytest.raises(InputError, match="3,001"):
        quickly(road(np.linspace(1, 99, 3001)), algorithm)
