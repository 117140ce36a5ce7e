"""What `solve` promises, whichever of our own two drivers runs."""

import os
import signal
from itertools import permutations, product

import numpy as np
import pytest

import routewarp as rw
from routewarp.generate import generate
from tests.naive import FEATURES, random_problem

EFFORT = {"memetic": {"iterations": 10}, "tabu": {"iterations": 600, "config": {"round_length": 100}}}
both = pytest.mark.parametrize("algorithm", EFFORT)


def solved(problem, algorithm="memetic", **options):
    return rw.solve(problem, algorithm=algorithm, **EFFORT[algorithm] | options)


def optimum(problem):
    ranks = []
    for order in permutations(range(1, problem.num_customers + 1)):
        for cuts in product([False, True], repeat=len(order) - 1):
            ranks.append(rw.Plan(problem, np.split(order, np.flatnonzero(cuts) + 1)).rank)
    return min(ranks)


@pytest.mark.parametrize("objective", ["vehicles", "distance", "travel-time", "cost"])
def test_both_reach_the_optimum_of_a_small_case(objective):
    problem = random_problem(7, customers=5, objective=objective, capacity=9)
    best = optimum(problem)
    assert [solved(problem, algorithm).plan.rank for algorithm in EFFORT] == [best, best]


@both
@pytest.mark.parametrize("features", FEATURES)
def test_the_search_improves_on_its_first_plan(algorithm, features):
    result = solved(random_problem(1, customers=25, **FEATURES[features]), algorithm)
    assert result.plan.feasible, result.plan.violations
    costs = [step.cost for step in result.history]
    assert costs == sorted(costs, reverse=True)
    assert costs[0] > costs[-1] == pytest.approx(result.plan.cost)


@both
@pytest.mark.parametrize("customers", [0, 1, 2])
def test_a_trivial_problem_has_the_trivial_plan(algorithm, customers):
    problem = rw.Problem(capacity=5, coordinates=[[0, 0], [3, 4], [3, 4]][: customers + 1], objective="vehicles")
    plan = solved(problem, algorithm).plan
    assert plan.feasible
    assert (plan.vehicles, plan.cost) == ((1, 10) if customers else (0, 0))


@both
def test_no_time_at_all_still_gives_a_plan(algorithm):
    assert rw.solve(generate("mixed", 60, 1), algorithm=algorithm, time_limit=0).plan.feasible


@both
def test_with_no_limit_it_says_when_it_will_stop(algorithm):
    notices = []
    assert rw.solve(random_problem(0), algorithm=algorithm, log=notices.append).plan.feasible
    assert any("No limit was given: stopping after" in notice for notice in notices)


@pytest.mark.parametrize(("algorithm", "customers"), [("memetic", 100), ("memetic", 700), ("tabu", 200)])
def test_a_seed_gives_one_plan_on_any_number_of_threads(algorithm, customers):
    problem, budget = generate("mixed", customers, 2), {"iterations": 1 if algorithm == "memetic" else 200}
    plans = [
        solved(problem, algorithm, threads=threads, seed=seed, **budget).plan
        for threads, seed in ((1, 5), (2, 5), (2, 6))
    ]
    assert plans[0].feasible
    assert plans[0].routes == plans[1].routes != plans[2].routes


def test_a_problem_too_large_for_a_matrix_is_solved():
    problem = generate("mixed", 2500, 1)
    result = rw.solve(problem, iterations=1, population=1)
    assert result.plan.feasible
    assert result.plan.vehicles < result.history[0].vehicles


@both
def test_a_feasible_start_is_never_made_worse(algorithm):
    problem = generate("mixed", 60, 3)
    good = rw.solve(problem, iterations=30).plan
    assert solved(problem, algorithm, start=good, iterations=1, seed=9).plan.rank <= good.rank


@both
@pytest.mark.parametrize("start", [[[1, 2]], [list(range(1, 26))], [[1, 2, 2, 3], [3, 0, 4]], []])
def test_a_partial_or_infeasible_start_is_repaired(algorithm, start):
    assert solved(random_problem(1, customers=25), algorithm, start=start).plan.feasible


def test_repair_keeps_the_routes_that_were_sound():
    problem = generate("mixed", 60, 3)
    routes = rw.solve(problem, iterations=5).plan.routes
    repaired = rw.solve(problem, iterations=0, start=[routes[0][1:], *routes[1:]]).plan
    assert [kept for route in repaired.routes if (kept := [c for c in route if c != routes[0][0]])] == [
        routes[0][1:],
        *routes[1:],
    ]


def tight_fleet(vehicles):
    """Three vehicles do only if each takes a 6, a 3 and a 1."""
    points = np.random.default_rng(0).integers(0, 50, (10, 2))
    return rw.Problem(capacity=10, delivery=[0, 6, 6, 6, 3, 3, 3, 1, 1, 1], coordinates=points, vehicles=vehicles)


@both
def test_a_tight_fleet_is_reached(algorithm):
    assert solved(tight_fleet(3), algorithm).plan.feasible


@both
def test_a_fleet_that_is_too_small_gives_the_orders_that_found_no_place(algorithm):
    plan = solved(tight_fleet(2), algorithm).plan
    assert not plan.feasible
    assert plan.vehicles == 2
    assert all("is not served" in violation for violation in plan.violations)


def test_allowing_unserved_orders_serves_as_many_as_fit():
    plan = solved(tight_fleet(2), allow_unserved=True).plan
    assert plan.feasible
    assert len(plan.unserved) == 2  # Two of the 6s, and the rest weigh 18.


def test_an_order_that_no_vehicle_can_carry_is_named_or_left_out():
    problem = tight_fleet(None).replace(delivery=[0, 11, *[3] * 8])
    with pytest.raises(rw.InputError, match=r"customer 1 has a delivery of 11.*--split"):
        solved(problem)
    assert solved(problem, allow_unserved=True).plan.unserved == (1,)
    plan = solved(problem.replace(split="25/10/5/1/x", windows=[[0, 300]] * 10)).plan
    assert plan.feasible
    assert sum(route.count(1) for route in plan.routes) >= 2


@both
def test_reloads_are_added_until_the_own_fleet_will_do(algorithm):
    problem = tight_fleet(1).replace(reloads=True, extra_vehicle_cost=500, windows=[[0, 900]] * 10, loading=5)
    plan = solved(problem, algorithm).plan
    assert plan.feasible
    assert plan.vehicles == 1
    assert plan.routes[0].count(0) >= 2


def test_of_two_plans_of_equal_cost_the_one_with_fewer_vehicles_wins():
    problem = tight_fleet(None).replace(reloads=True, windows=[[0, 900]] * 10, objective="travel-time")
    assert solved(problem).plan.vehicles == 1


@both
def test_the_callback_stops_the_run(algorithm):
    states = []
    result = rw.solve(
        generate("mixed", 60, 1),
        algorithm=algorithm,
        time_limit=600,
        progress=lambda state: states.append(state) or len(states) > 2,
    )
    assert len(states) == 4  # The last reports the end.
    assert result.plan is states[-1].plan
    assert not result.interrupted


@both
def test_ctrl_c_gives_the_best_plan_so_far(algorithm):
    def interrupt(state):
        if state.plan and not sent:
            sent.append(os.kill(os.getpid(), signal.SIGINT))

    sent = []
    result = rw.solve(generate("mixed", 60, 1), algorithm=algorithm, time_limit=600, progress=interrupt)
    assert result.interrupted
    assert result.plan.feasible
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"time_limit": -1}, "time_limit must be"),
        ({"time_limit": float("nan")}, "time_limit must be"),
        ({"iterations": 1.5}, "iterations must be a whole"),
        ({"population": 0}, "population must be"),
        ({"threads": 0}, "Threads are"),
        ({"seed": -1}, "seed must be"),
        ({"backend": "tpu"}, "auto, cpu, gpu"),
        ({"algorithm": "ants"}, "one of memetic"),
        ({"start": [[99]]}, "customer 99"),
        ({"algorithm": "tabu", "allow_unserved": True}, "cannot honour --allow-unserved"),
    ],
)
def test_a_bad_request_is_named(options, message):
    with pytest.raises(rw.InputError, match=message):
        rw.solve(random_problem(0), **options)
