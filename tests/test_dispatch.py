"""Our routes for VROOM's requests, with VROOM as the judge."""

import pytest

from routewarp.dispatch import search_seconds
from routewarp.formats.vroom.request import Options
from tests.formats.vroom.judging import Maker, answered, comparable, vrooms, with_routes


def merit(answer):
    summary = answer["summary"]
    return -summary["priority"], summary["unassigned"]


@pytest.mark.parametrize("seed", range(120))
def test_vroom_accepts_the_routes_and_works_out_the_same_answer(seed):
    asked = Maker(seed).request()
    ours = answered(asked)
    assert ours["summary"]["violations"] == []
    if ours["routes"]:
        assert comparable(ours) == comparable(vrooms(with_routes(asked, ours)))
    assert merit(ours) <= merit(vrooms(asked, plan_mode=False))


def line(jobs=(), shipments=(), vehicles=({},)):
    """Places 100 s apart."""
    return {
        "vehicles": [{"id": n, "start_index": 0, "end_index": 0} | each for n, each in enumerate(vehicles)],
        "jobs": [{"id": n} | each for n, each in enumerate(jobs)],
        "shipments": list(shipments),
        "matrix": [[100 * abs(a - b) for b in range(5)] for a in range(5)],
    }


def served(answer):
    return [(step["type"], step["id"]) for route in answer["routes"] for step in route["steps"][1:-1]]


def test_priority_comes_before_tasks_and_tasks_before_cost():
    near, far = {"location_index": 1, "delivery": [2]}, {"location_index": 4, "delivery": [1]}
    van = [{"capacity": [2]}]
    assert sorted(served(answered(line([near, far, far], vehicles=van)))) == [("job", 1), ("job", 2)]
    assert served(answered(line([near | {"priority": 1}, far, far], vehicles=van))) == [("job", 0)]


def test_a_shipment_is_two_tasks_and_has_its_priority_twice():
    stops = {"pickup": {"id": 1, "location_index": 3}, "delivery": {"id": 1, "location_index": 4}, "priority": 6}
    answer = answered(line([{"location_index": 1, "priority": 11}], [stops], [{"max_tasks": 2}]))
    assert served(answer) == [("pickup", 1), ("delivery", 1)]
    assert answer["summary"]["priority"] == 12


@pytest.mark.parametrize(("limit", "unassigned"), [(1144, 0), (1143, 1)])
def test_only_driving_counts_against_max_travel_time_at_the_rounded_speed(limit, unassigned):
    van = {"speed_factor": 0.7, "max_travel_time": limit}  # 800 s times 1.43, and not 1.4286
    assert (
        answered(line([{"location_index": 4, "service": 900}], vehicles=[van]))["summary"]["unassigned"] == unassigned
    )


def test_even_no_time_serves_what_is_easy():
    assert answered(line([{"location_index": n % 5} for n in range(60)]), seconds=0)["summary"]["unassigned"] == 0


def test_the_search_grows_with_the_request_and_a_limit_bounds_it():
    assert search_seconds(50, Options(explore=0)) < search_seconds(50, Options()) < search_seconds(400, Options())
    assert search_seconds(400, Options(seconds=60)) == 60
    assert search_seconds(5, Options(seconds=60)) < 1
