"""Given routes, timed and judged by us and by VROOM."""

import itertools
import math
import random

import pytest

from routewarp.formats.vroom.timing import Event, start_times
from routewarp.model.errors import InputError
from tests.formats.vroom.judging import Maker, answered, comparable, vrooms

CAUSES = "delay lead_time load max_tasks skills precedence missing_break max_travel_time max_distance max_load"


def test_the_whole_answer_is_vrooms():
    causes = set()
    for seed in range(300):
        asked = Maker(seed).request_with_any_routes()
        ours, theirs = answered(asked, plan_mode=True), vrooms(asked)
        for vehicle, *routes in zip(
            (each for each in asked["vehicles"] if "steps" in each), ours["routes"], theirs["routes"], strict=True
        ):
            for step in (step for route in routes for step in route["steps"]):
                if step["type"] == "break" and "max_distance" in vehicle:
                    del step["distance"]  # VROOM's rounding can put it past the end of its leg, and past the limit
        assert comparable(ours) == comparable(theirs), seed
        causes |= {each["cause"] for each in ours["summary"]["violations"]}
    assert causes == set(CAUSES.split())


def test_forced_times_are_kept_and_break_no_more_windows_than_in_vroom():
    def untimely(answer):
        return sum(each.get("duration", 0) for each in answer["summary"]["violations"])

    equal = 0
    for seed in range(100):
        asked = Maker(seed).request_with_any_routes(bound_share=1)
        ours, theirs = answered(asked, plan_mode=True), vrooms(asked)
        assert untimely(ours) <= untimely(theirs), seed
        equal += comparable(ours) == comparable(theirs)
        for vehicle, route in zip((each for each in asked["vehicles"] if "steps" in each), ours["routes"], strict=True):
            for given, step in zip(vehicle["steps"][:-1], route["steps"], strict=False):
                start = step["arrival"] + step["waiting_time"]
                assert given.get("service_after", 0) <= start <= given.get("service_before", math.inf)
                assert start == given.get("service_at", start)
    assert equal > 90  # VROOM does not always find the best time for a break near a forced time


def test_forced_times_that_clash_are_refused():
    steps = [{"type": "start", "service_after": 50}, {"type": "job", "id": 1, "service_before": 149}]
    asked = {
        "vehicles": [{"id": 8, "start_index": 0, "steps": steps}],
        "jobs": [{"id": 1, "location_index": 1}],
        "matrix": [[0, 100], [100, 0]],
    }
    with pytest.raises(InputError, match="vehicle 8: infeasible route"):
        answered(asked, plan_mode=True)
    steps[1]["service_before"] = 150
    assert [step["arrival"] for step in answered(asked, plan_mode=True)["routes"][0]["steps"]] == [50, 150, 150]


def merit(events, starts):
    """None for a timetable that cannot be driven."""
    outside, free, ready = 0, 0, 0
    for event, start in zip(events, starts, strict=True):
        if (
            start < free
            or (not event.is_break and start < ready + event.leg)
            or not event.earliest <= start <= event.latest
        ):
            return None
        free = start + event.stay
        ready = ready + event.stay if event.is_break else free
        outside += min(max(opens - start, start - closes, 0) for opens, closes in event.windows)
    return outside, starts[-1] - starts[0], sum(starts)


@pytest.mark.parametrize("seed", range(40))
def test_the_timetable_is_the_best_of_all(seed):
    rng = random.Random(seed)

    def event(is_break, is_first=False):
        times = sorted(rng.sample(range(9), 2 * rng.randint(1, 2)))
        windows, leg = list(zip(times[::2], times[1::2], strict=True)), 0 if is_break or is_first else rng.randrange(4)
        return Event(is_break, leg, rng.randrange(2), windows, rng.choice([0, 0, 3]), rng.choice([math.inf] * 5 + [6]))

    events = [event(False, True), *(event(rng.random() < 0.6) for _ in range(3)), event(False)]
    merits = {each: merit(events, each) for each in itertools.combinations_with_replacement(range(20), len(events))}
    best = min(filter(merits.get, merits), key=merits.get, default=None)
    assert start_times(events) == (best and list(best))
