import numpy as np
import pytest

from routewarp import Plan
from routewarp.kernels.formulas.limits import NO_MOVE
from routewarp.search.papers.den_hertog.insertion import Inserter, insert
from routewarp.search.papers.den_hertog.kernels.trip_places import NEW_TOUR, NEW_TRIP
from routewarp.search.papers.den_hertog.sih import Settings, Sih
from tests.naive import random_problem
from tests.search.papers.den_hertog.days import first_schedules, road, run_on, schedules_of, tours_of


def test_a_far_customer_goes_in_before_a_near_one_with_the_same_detour():
    # The customers at 20 and 10 are both on the way to 30. A trip has room for two, and those two cannot share one.
    problem = road([30, 10, 20], [1, 2, 2])
    firsts = [sorted(trips[0]) for trips in Sih(run_on(problem, 60), Settings()).build_trips()]
    assert set(map(tuple, firsts)) == {(1, 2), (1, 3)}
    assert firsts.count([1, 2]) < 30 < firsts.count([1, 3])  # Only a third of the trips begin with the near one.


def test_a_tour_begins_with_the_earliest_trip_and_takes_the_longest_that_fits():
    # Round trips of 20, 60, 80 and 40 in a day of 145. Only the first can leave at once without waiting.
    windows = [(0, 145), (0, 145), (35, 145), (45, 145), (25, 145)]
    run = run_on(road([10, 30, 40, 20], 3, windows=windows))
    tours = Sih(run, Settings()).join_trips([[1], [2], [3], [4]])
    assert run.engine.stops_of(tours)[0] == [[1, 0, 3, 0, 4], [2]]


@pytest.mark.parametrize("reloads", [False, True])
def test_places_are_the_feasible_ones_at_the_cost_of_equation_25(reloads):
    problem, alpha = random_problem(2, customers=18, reloads=reloads), 0.7
    run, whole = first_schedules(problem, 1)
    inserter, kinds = Inserter(run.engine, alpha, 1), set()
    blend = alpha * problem.durations + (1 - alpha) * problem.distances
    for customer in range(1, 19):
        tours = Plan(problem, [[stop for stop in tour if stop != customer] for tour in tours_of(whole)]).routes
        schedules = schedules_of(run, tours)
        values, row = inserter.places(schedules, np.array([[customer]]))[0, 0], schedules.rows
        cuts = [(t, at) for t, tour in enumerate([*tours, []]) for at in range(len(tour) + 1)]
        for cut, ((t, at), value) in enumerate(zip(cuts, values.tolist(), strict=True)):
            tour = [*tours, []][t]
            i, j = [0, *tour, 0][at : at + 2]
            plain, own_trip = (
                Plan(problem, [tour[:at] + piece + tour[at:]], unserved=range(1, 19))
                for piece in ([customer], [0, customer, 0])
            )
            if not plain.feasible:
                assert value == (NEW_TRIP if reloads and own_trip.feasible and (not i or at == len(tour)) else NO_MOVE)
            elif tour:
                cost = blend[i, customer] + blend[customer, j] - blend[i, j] - blend[0, customer] - blend[customer, 0]
                assert value * blend.max() / 2**23 == pytest.approx(cost, abs=1e-4)
            else:
                assert value == NEW_TOUR
            kinds.add(max(value, NEW_TRIP - 1))
            if value != NO_MOVE:
                insert(schedules, np.array([customer]), np.array([cut]), np.array([value]))
                assert tours_of(schedules)[t] == (plain if plain.feasible else own_trip).routes[0]
                schedules.put(row)
    assert len(kinds) == 3 + reloads
