import re

import numpy as np
import pytest

from routewarp.model.plan import Plan
from routewarp.model.problem import Problem
from routewarp.model.screening import blocking, unservable
from routewarp.model.vehicle import Break, Vehicle


def one_order(**arguments):
    return Problem(**{"capacity": 10, "coordinates": [[0, 0], [30, 0]]} | arguments)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"delivery": [0, 12]}, ["customer 1 has a delivery of 12", "is 10", "--split"]),
        ({"pickup": [0, 11], "ids": ["depot", "A7"]}, ["order A7 has a pickup of 11"]),
        ({"windows": [[0, 99], [0, 33]], "loading": 5}, ["closes at 33", "start before 35", "2 later"]),
        ({"windows": [[0, 99], [0, 33]], "service": 5, "finish_in_window": True}, ["end before 35"]),
        ({"windows": [[420, 470], [0, 999]], "clock": True}, ["back before 08:00", "closes at 07:50", "10 min later"]),
        ({"durations": [[0, 1], [np.inf, 0]]}, ["no road back to the depot"]),
    ],
)
def test_the_reason_has_the_numbers(arguments, words):
    reason = unservable(one_order(**arguments))[1]
    assert [each for each in words if each not in reason] == []


def test_what_just_fits_is_not_named():
    assert unservable(one_order(delivery=[0, 10], pickup=[0, 10], windows=[[0, 60], [30, 30]])) == {}
    assert unservable(one_order(delivery=[0, 25], split="25/x")) == {}
    assert unservable(one_order(coordinates=[[0, 0]])) == {}


@pytest.mark.parametrize(
    "travel",
    [
        {"durations": [[0, 1, np.inf], [1, 0, 1], [2, 1, 0]]},
        {"coordinates": [[0, 0], [1.4, 0], [2.8, 0]], "rounding": "nearest"},
    ],
)
def test_a_customer_reached_in_time_only_by_a_detour_is_not_named(travel):
    problem = Problem(capacity=1, windows=[[0, 9], [0, 9], [0, 2]], **travel)
    assert Plan(problem, [[1, 2]]).feasible
    assert not Plan(problem, [[2, 1]]).feasible
    assert unservable(problem) == {}
    assert list(unservable(problem.replace(service=0.5))) == [2]


def two_orders(*kinds, **arguments):
    fleet = [Vehicle(name, 1, **{"capacity": 10} | kind) for name, kind in zip("ab", kinds, strict=False)]
    return Problem(fleet=fleet, coordinates=[[0, 0], [30, 0], [5, 0]], **arguments)


@pytest.mark.parametrize(
    ("kinds", "arguments", "reason"),
    [
        ([{}], {"skills": {1: "cold"}}, "needs cold, which no vehicle has"),
        ([{"skills": "x"}, {"skills": "y"}], {"skills": {1: ["x", "y"]}}, "x and y, and no one vehicle has them all"),
        ([{"skills": "x"}, {}], {"skills": {1: "x"}, "pin": {1: "b"}}, "is pinned to b, but no such vehicle has x"),
        ([{}], {"kept": {0: ([2], True)}}, "only by vehicles whose routes are kept without it"),
        ([{"capacity": 1}, {"capacity": 3}], {"delivery": [0, 4, 0]}, r"is 3; .* \(for b-1, which comes nearest\)"),
        (
            [{"capacity": 1}, {"shift": (0, 50)}],
            {"delivery": [0, 4, 0]},
            "its shift ends at 50; end the shift 10 later",
        ),
        ([{"end": None, "shift": (0, 29)}], {}, "with the vehicle done before 30"),
        ([{"max_duration": 50, "overtime": 9}], {}, "needs a max_duration of 60, but it is 59"),
        ([{"max_driving": 29, "speed": 2}], {}, "needs a max_driving of 30, but it is 29"),
        ([{"max_distance": 59}], {}, "needs a max_distance of 60, but it is 59"),
        (
            [{}],
            {"release": {1: 50}, "windows": [[0, 999], [0, 70], [0, 999]]},
            "after its release service cannot start",
        ),
        ([{"breaks": [Break(9, (25, 29))]}], {"windows": [[0, 999], [0, 35], [0, 999]]}, "no time for the breaks"),
    ],
)
def test_the_reason_names_the_rule_that_bars_the_nearest_vehicle(kinds, arguments, reason):
    ((row, found),) = unservable(two_orders(*kinds, **arguments)).items()
    assert row == 1
    assert re.search(reason, found), found


def test_a_shipment_needs_one_vehicle_for_both_its_rows():
    problem = two_orders({}, origin={2: 1}, windows=[[0, 999], [0, 999], [0, 50]])
    assert unservable(problem) == {
        1: "customer 1 is in a shipment with customer 2, and no vehicle can serve both",
        2: "customer 2 closes at 50, but service cannot start before 55; close its window 5 later",
    }


@pytest.mark.parametrize(
    ("arguments", "rows"),
    [
        ({}, [1]),
        ({"prize": {1: 5}}, []),
        ({"prize": {2: 5}}, [1]),
        ({"priority": {2: 1}}, []),
        ({"group": {1: 7, 2: 7}}, []),
    ],
)
def test_an_order_that_is_optional_or_has_an_alternative_blocks_no_plan(arguments, rows):
    problem = two_orders({"max_distance": 20}, **arguments)
    assert list(blocking(problem, unservable(problem))) == rows
