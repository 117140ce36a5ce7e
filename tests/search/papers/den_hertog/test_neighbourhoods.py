from copy import deepcopy
from itertools import product

import numpy as np
import pytest

from routewarp import Plan
from routewarp.search.papers.den_hertog.neighbourhoods import move_to_best, plan_hashes
from routewarp.search.papers.den_hertog.vnd import descend
from routewarp.search.papers.den_hertog.vnd_tabu import Settings, tabu_search, tuned_neighbourhood
from tests.naive import random_problem
from tests.search.papers.den_hertog.days import first_schedules, road, run_on, schedules_of, tours_of, trips_of


def changed_trips(k, one, other, same):
    """Section 5.2 on plain lists: what two trips, or one, may become."""
    for i, j in product(range(len(one) + 1), range(len(other) + 1)):
        rest = one[:i] + one[i + 1 :]
        if k == 1 and same and i < len(one):
            yield ([*rest[:j], one[i], *rest[j:]],) * 2
        if k == 2 and not same and i < len(one):
            yield rest, [*other[:j], one[i], *other[j:]]
        if k == 3 and i < len(one) and j < len(other):
            swap = {one[i]: other[j], other[j]: one[i]}
            yield [swap.get(each, each) for each in one], [swap.get(each, each) for each in other]
        if k == 4 and same and i < j:
            yield (one[:i] + one[i:j][::-1] + one[j:],) * 2
        if k == 5 and not same:
            yield one[:i] + other[j:], other[:j] + one[i:]


def neighbours(problem, tours, k):
    nested = [trips_of(tour) for tour in tours]
    places = [(t, r) for t, tour in enumerate(nested) for r in range(len(tour))]
    for (t, r), (u, s) in product(places, repeat=2):
        for one, other in changed_trips(k, nested[t][r], nested[u][s], (t, r) == (u, s)):
            after = deepcopy(nested)
            after[t][r], after[u][s] = one, other
            plan = Plan(problem, [[stop for trip in tour for stop in (*trip, 0)] for tour in after])
            if plan.feasible:
                yield plan


def identity(tours):
    return len(tours), sorted(trip for tour in tours for trip in trips_of(tour))


@pytest.mark.parametrize("k", range(1, 6))
@pytest.mark.parametrize("features", [{}, {"windows": False}, {"reloads": True, "capacities": 2}], ids=str)
def test_each_move_is_the_best_feasible_one_that_is_not_on_the_list(k, features):
    problem = random_problem(k, customers=10, **features)
    _, schedules = first_schedules(problem, 3)
    seen, tabu, moves = [[] for _ in range(3)], [], 0
    for _ in range(5):
        tabu.append(plan_hashes(schedules))
        wanted = []
        for member in range(3):
            tours = tours_of(schedules, member)
            seen[member].append(identity(tours))
            fresh = (plan for plan in neighbours(problem, tours, k) if identity(plan.routes) not in seen[member])
            wanted.append(min((plan.cost for plan in fresh), default=None))
        moved = move_to_best(schedules, np.full(3, k), np.transpose(tabu))
        found = [Plan(problem, tours_of(schedules, member)) for member in range(3)]
        assert all(plan.feasible for plan in found)
        assert [plan.cost if did else None for plan, did in zip(found, moved, strict=True)] == wanted
        moves += moved.sum()
    assert moves > 0


def test_two_opt_star_trades_the_tails_of_trips_and_leaves_the_later_trips_alone():
    problem = road([10, 11, -10, -11, 5], [1, 1, 1, 1, 2], capacity=2)
    schedules = schedules_of(run_on(problem), [[1, 4, 0, 3, 2, 0, 5]])
    move_to_best(schedules, np.array([5]))
    assert tours_of(schedules) == [[1, 2, 0, 3, 4, 0, 5]]


def test_of_two_equal_costs_the_one_with_fewer_tours_is_a_gain():
    schedules = schedules_of(run_on(road([10, -10])), [[1], [2]])
    assert move_to_best(schedules, np.array([2]))
    assert len(tours_of(schedules)) == 1


def test_descent_ends_where_no_neighbourhood_has_a_gain():
    problem = random_problem(7, customers=17, reloads=True)
    run, schedules = first_schedules(problem, 2)
    before = schedules.objective()
    descend(run, schedules, run.spent)
    assert (schedules.objective() < before).all()
    for member, k in product(range(2), range(1, 6)):
        tours = tours_of(schedules, member)
        assert min(plan.cost for plan in neighbours(problem, tours, k)) >= Plan(problem, tours).cost


def test_tabu_search_climbs_out_of_local_optima_and_ends_at_its_best():
    run, schedules = first_schedules(random_problem(3, customers=20, reloads=True), 8)
    descend(run, schedules, run.spent)
    before = schedules.objective()
    tabu_search(run, schedules, Settings(), run.spent)
    assert (schedules.objective() <= before).all()
    assert (schedules.objective() < before).any()


def test_the_tabu_neighbourhood_follows_table_5():
    assert tuned_neighbourhood(road([1, 2], [1, 3])) == 5
    assert tuned_neighbourhood(road([1, 2], [1, 2])) == 2
