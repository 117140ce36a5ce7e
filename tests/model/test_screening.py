import numpy as np
import pytest

from routewarp.model.plan import Plan
from routewarp.model.problem import Problem
from routewarp.model.screening import unservable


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
