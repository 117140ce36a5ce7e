"""The checker's choice of windows, breaks and departure, against a walk through every minute."""

import math
from functools import cache

import numpy as np
import pytest

from routewarp import Break, Plan, Problem, Vehicle

HORIZON = 90


def random_day(seed):
    """One vehicle on a chain of customers, in whole minutes."""
    rng, size = np.random.default_rng(seed), 4

    def windows(most, longest):
        opens = np.sort(rng.integers(0, 70, rng.integers(1, most + 1)))
        return [(int(each), int(each + rng.integers(0, longest))) for each in opens]

    breaks = [Break(int(rng.integers(0, 8)), [*windows(2, 12), *[(70, 72)] * (k > 0)]) for k in range(rng.integers(3))]
    if len(breaks) == 2 and breaks[0].windows[0][0] + breaks[0].minutes > 72:
        breaks.pop()
    own = [windows(3, 25) for _ in range(size - 1)]
    return Problem(
        fleet=[Vehicle(capacity=1, breaks=breaks, end=None if seed % 3 == 0 else 0)],
        durations=rng.integers(0, 9, (size, size)),
        windows=[(0, HORIZON), *(each[0] for each in own)],
        more_windows=[None, *(each[1:] for each in own)],
        service=[0, *rng.integers(0, 6, size - 1)],
        loading=int(rng.integers(3)),
        unloading=int(rng.integers(3)),
    )


def legs_of(problem):
    legs = problem.duration([0, 1, 2, 3], [1, 2, 3, 0]).tolist()
    return legs if problem.fleet[0].end == 0 else [*legs[:-1], 0]


def shortest_on_a_grid(problem):
    """In each minute the driver drives, waits, starts the next break, or starts the next stop."""
    breaks, legs, returns = problem.fleet[0].breaks, legs_of(problem), problem.fleet[0].end == 0

    @cache
    def end(time, leg, driven, taken):
        if time > HORIZON + 30:
            return math.inf
        ends = [end(time + 1, leg, driven, taken), end(time + 1, leg, min(driven + 1, legs[leg]), taken)]
        if taken < len(breaks) and any(opens <= time <= closes for opens, closes in breaks[taken].windows):
            ends.append(end(time + breaks[taken].minutes, leg, driven, taken + 1))
        if driven == legs[leg] and leg == 3:
            done = time + problem.unloading * returns
            if taken == len(breaks) and (done <= HORIZON or not returns):
                ends.append(done)
        elif driven == legs[leg] and any(opens <= time <= closes for opens, closes in problem.windows_of(leg + 1)):
            ends.append(end(time + problem.service[leg + 1], leg + 1, 0, taken))
        return min(ends)

    departures = range(HORIZON + 1 - int(problem.loading))
    return min((end(time + problem.loading, 0, 0, 0) - time, time) for time in departures)


def test_the_duration_is_the_least_and_the_schedule_achieves_it():
    feasible = 0
    for seed in range(150):
        problem = random_day(seed)
        plan, (least, leaving) = Plan(problem, [[1, 2, 3]]), shortest_on_a_grid(problem)
        assert plan.feasible == (least < math.inf), seed
        if not plan.feasible:
            continue
        feasible += 1
        (day,), breaks = plan.days, problem.fleet[0].breaks
        assert (day.duration, day.stops[0].start, day.stops[-1].departure) == pytest.approx(
            (least, leaving, leaving + least), abs=1e-5
        ), seed
        for stop in day.stops[1:-1]:
            assert any(opens - 1e-5 <= stop.start <= closes + 1e-5 for opens, closes in problem.windows_of(stop.node))
        for rest, stated in zip(day.breaks, breaks, strict=True):
            assert any(opens - 1e-5 <= rest.start <= closes + 1e-5 for opens, closes in stated.windows)
            assert day.stops[rest.before - 1].departure <= rest.start <= rest.end <= day.stops[rest.before].arrival
        for position, leg in enumerate(legs_of(problem), 1):
            resting = sum(rest.end - rest.arrival for rest in day.breaks if rest.before == position)
            assert day.stops[position].arrival - day.stops[position - 1].departure == pytest.approx(leg + resting)
    assert 40 < feasible < 130


def street(kind=None, **arguments):
    fleet = [Vehicle(capacity=9, **kind or {})]
    return Problem(fleet=fleet, coordinates=[[0, 0], [10, 0], [20, 0]], service=5, **arguments)


def starts(plan):
    return [stop.start for stop in plan.schedule[0]]


LATE_WINDOWS = {"windows": [[0, 500], [0, 90], [200, 300]]}


def test_a_vehicle_leaves_as_late_as_shortens_its_day_and_no_later():
    assert starts(Plan(street(**LATE_WINDOWS), [[1, 2]])) == [80, 90, 200, 225]
    assert starts(Plan(street(windows=[[0, 500], [0, 400], [200, 300]]), [[1, 2]])) == [175, 185, 200, 225]
    assert starts(Plan(street(), [[1, 2]])) == [0, 10, 25, 50]


def test_leaving_first_thing_changes_only_the_schedule():
    problem = street({"max_duration": 145, "time_cost": 2}, objective="cost", departure="earliest", **LATE_WINDOWS)
    plan = Plan(problem, [[1, 2]])
    assert (starts(plan), plan.feasible, plan.cost) == ([0, 10, 200, 225], True, 40 + 2 * 145)


def test_a_later_window_is_chosen_where_it_saves_waiting():
    plan = Plan(street(more_windows={1: [(170, 180)]}, **LATE_WINDOWS), [[1, 2]])
    assert (starts(plan), plan.days[0].duration) == ([170, 180, 200, 225], 55)


def test_a_break_splits_a_leg_and_fills_a_wait():
    on_the_road = Plan(street({"breaks": [Break(30, (18, 18))], "shift": (0, 80)}), [[1, 2]])
    assert (on_the_road.days[0].breaks[0][1:5], starts(on_the_road)) == ((2, 18, 18, 48), [0, 10, 55, 80])
    assert Plan(street({"breaks": [Break(30, (100, 150))]}, **LATE_WINDOWS), [[1, 2]]).days[0].duration == 145


def test_a_break_waits_for_a_leg_with_little_on_board():
    plan = Plan(street({"breaks": [Break(5, max_load=2)]}, delivery=[0, 2, 3]), [[1, 2]])
    assert (plan.feasible, plan.days[0].breaks[0].before) == (True, 3)


def test_a_release_holds_back_only_its_own_trip():
    plan = Plan(street({"reloads": True}, release={2: 100}, loading=3, unloading=2, departure="earliest"), [[1, 0, 2]])
    assert starts(plan) == [0, 13, 98, 123, 148]  # it unloads from 98, and loads from 100


def test_setup_is_saved_at_the_same_place_and_the_window_bounds_its_start():
    places = {"coordinates": [[0, 0], [10, 0], [10, 0], [0, 0]], "windows": [[0, 99], [10, 10], [0, 99], [0, 99]]}
    plan = Plan(Problem(capacity=1, setup=7, service=1, **places), [[1, 2], [3]])
    assert plan.feasible
    assert [[stop.departure - stop.start for stop in route[1:-1]] for route in plan.schedule] == [[8, 1], [1]]
    homeless = Problem(fleet=[Vehicle(capacity=1, start=None, end=0)], setup=7, service=1, **places)
    assert Plan(homeless, [[3]]).days[0].setups == [0, 7, 0]


def test_times_as_large_as_unix_milliseconds_come_to_an_end():
    shift = 1.8e12
    windows = np.array([[0, 500], [0, 90], [200, 300]]) + shift
    plan = Plan(street(windows=windows, more_windows={1: [(shift + 170, shift + 180)]}), [[1, 2]])
    assert plan.days[0].duration == pytest.approx(55)
