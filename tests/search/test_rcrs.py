"""RCRS, and what holds for both methods that start from it."""

import numpy as np
import pytest

from routewarp import InputError, Problem, solve
from routewarp.engine.devices import open_backend
from routewarp.engine.engine import Engine
from routewarp.search.rcrs import Criterion, rcrs, room_used
from routewarp.search.run import Budget, Run
from tests.naive import random_problem

both = pytest.mark.parametrize("algorithm", ["mate", "p-sa"])


def on_a_line(places, **changes):
    return Problem(coordinates=[(x, 0) for x in [0, *places]], **{"capacity": 10} | changes)


def test_the_room_of_a_worked_route():
    # Legs of 1, 2 and 3 carry 5, 7 and 3. Deliveries ride 1, 3 and 6 and meet at most 5, 7 and 7;
    # pickups ride 6, 5 and 3 and meet at most 7, 7 and 3.
    problem = on_a_line([1, 3], delivery=[0, 1, 4], pickup=[0, 3, 0])
    for path in [0, 1, 2, 0], [0, 1, 2, 0, 0, 0]:
        assert room_used(problem, np.array([path])).ravel() == pytest.approx([68 / 10 / 10, 86 / 14 / 10])


def test_each_weight_changes_the_choice():
    # To follow 1: customer 2 is on the way but heavy, 3 is light, and 4 is remote.
    problem = on_a_line([4, 2, 5, 9], delivery=[0, 1, 9, 1, 9])
    criterion = Criterion(problem, np.array([[0, 0], [1, 0], [0, 1.0]]))
    rows, waiting, detours = (np.tile(each, (3, 1)) for each in ([0, 1, 0], [0, 0, 2, 3, 4], [np.inf, np.inf, 0, 2, 9]))
    scores = criterion.scores(rows, waiting, detours, np.ones((3, 5), int))
    assert scores.argmin(axis=1).tolist() == [2, 3, 4]
    assert scores[2, 2:].tolist() == [0 - 4, 2 - 10, 9 - 18]


@pytest.mark.parametrize("at_once", [10, 1000])
def test_a_route_is_closed_only_when_no_one_else_fits(at_once, monkeypatch):
    monkeypatch.setattr("routewarp.search.rcrs.CUSTOMERS_AT_ONCE", at_once)
    engine = Engine(on_a_line(range(1, 11), delivery=[0, *[3] * 10]), open_backend("cpu", 1))
    run = Run(engine, "mate", Budget(), 1, None, None, None, print)
    solutions = rcrs(run, np.array([[0, 0], [1, 1.0]]))
    assert len(solutions) == 2
    for solution in solutions:
        assert [*map(len, solution.routes)] == [3, 3, 3, 1]
        assert engine.plan_of(solution.routes).feasible


@both
@pytest.mark.parametrize("objective", ["vehicles", "distance", "travel-time", "cost"])
def test_every_objective_is_improved_and_a_seed_names_one_plan(algorithm, objective):
    problem = random_problem(3, 16, objective=objective)
    first, one, two = (
        solve(problem, algorithm=algorithm, iterations=count, population=5, threads=threads).plan
        for count, threads in [(0, 1), (12, 1), (12, 2)]
    )
    assert first.feasible
    assert one.feasible
    assert one.rank < first.rank
    assert one.routes == two.routes


@both
def test_with_no_limit_it_stops_by_its_own_rule_at_the_optimum(algorithm):
    # A vehicle takes two customers, and the best pairs are the nearest: 2 * (2 + 4 + 6).
    problem, notices = on_a_line([1, 6, 3, 2, 5, 4], delivery=[0, *[5] * 6], objective="vehicles"), []
    plan = solve(problem, algorithm=algorithm, population=4, log=notices.append).plan
    assert (plan.vehicles, plan.cost) == (3, pytest.approx(24))
    assert any("with no gain" in notice for notice in notices)


@both
@pytest.mark.parametrize("places", [[3], [0, 0]])
@pytest.mark.parametrize("iterations", [None, 70])
def test_trivial_problems(algorithm, places, iterations):
    plan = solve(on_a_line(places), algorithm=algorithm, population=2, iterations=iterations).plan
    assert plan.feasible
    assert plan.cost == 2 * places[0]


@both
def test_a_hard_fleet_limit_is_met(algorithm):
    # Only a 6 with a 4 fills a vehicle, and they lie on opposite sides.
    problem = on_a_line([5, 6, 7, 8, -5, -6, -7, -8], delivery=[0, 6, 6, 6, 6, 4, 4, 4, 4], vehicles=4)
    plan = solve(problem, algorithm=algorithm, population=4).plan
    assert (plan.feasible, plan.vehicles) == (True, 4)
    assert not solve(problem.replace(vehicles=3), algorithm=algorithm, population=4, iterations=3).plan.feasible


@both
def test_a_customer_that_is_reached_only_by_way_of_another(algorithm):
    distances = np.ones((4, 4))
    distances[0, 3] = distances[2, 3] = np.inf
    plan = solve(Problem(capacity=1, distances=distances), algorithm=algorithm, population=4).plan
    assert (plan.feasible, plan.cost) == (True, 4)


@both
def test_a_start_is_never_made_worse(algorithm):
    problem = random_problem(5, 16)
    good = solve(problem, algorithm="mate", iterations=10, population=4).plan
    assert solve(problem, algorithm=algorithm, iterations=1, population=1, start=good).plan.rank <= good.rank


@both
@pytest.mark.parametrize(
    ("problem", "named"),
    [
        (random_problem(0, reloads=True), "reloads"),
        (random_problem(0, batches=True, capacity=40), "split batches"),
        (on_a_line(range(5001)), "up to 5,000 customers"),
    ],
)
def test_refusals(algorithm, problem, named):
    with pytest.raises(InputError, match=named):
        solve(problem, algorithm=algorithm)
