import copy
import json

import numpy as np
import pytest

import routewarp as rw
from routewarp.formats.vroom.answer import polyline
from routewarp.model.errors import InputError, InputWarning
from tests.formats.vroom.judging import Maker, answered

GONE = object()
SOUND = {
    "vehicles": [
        {"id": 1, "start_index": 0, "capacity": [4], "steps": [{"type": "job", "id": 5}]},
        {"id": 0, "end_index": 0, "capacity": [4], "breaks": [{"id": 1, "time_windows": [[0, 9]]}]},
    ],
    "jobs": [{"id": 5, "location_index": 1, "delivery": [3]}, {"id": 6, "location_index": 2}],
    "shipments": [{"pickup": {"id": 5, "location_index": 1}, "delivery": {"id": 5, "location_index": 2}}],
    "matrices": {"car": {"durations": [[0, 60, 120], [60, 0, 90], [120, 90, 0]]}},
}


def changed(changes):
    asked = copy.deepcopy(SOUND)
    for path, value in changes.items():
        *parents, last = (int(key) if key.isdecimal() else key for key in path.split("."))
        entry = asked
        for key in parents:
            entry = entry[key]
        if value is GONE:
            del entry[last]
        else:
            entry[last] = value
    return asked


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"depots": []}, 'the request has the key "depots", which cannot be honoured'),
        ({"jobs.1.time_window": [0, 9]}, 'jobs[1] has the key "time_window", which cannot be honoured; did you mean'),
        ({"vehicles.0.costs": {"per_mile": 1}}, 'vehicles[0].costs has the key "per_mile"'),
        ({"options": {"i": "request.json"}}, 'options has the key "i"'),
        ({"options": {"l": "9"}}, 'options.l must be a number from 0 on, not "9"'),
        ({"vehicles": []}, "has no vehicles"),
        ({"jobs": [], "shipments": GONE}, "has no task"),
        ({"jobs.0": [1]}, "jobs[0] must be an object, not [1]"),
        ({"jobs.0.id": 2**64}, "jobs[0].id must be an integer from 0 to 18446744073709551615"),
        ({"jobs.1.id": 5}, "jobs[1]: duplicate job id 5"),
        ({"vehicles.1.id": 1}, "duplicate vehicle id 1"),
        ({"jobs.0.service": True}, "jobs[0].service must be an integer from 0 to 4294967295, not true"),
        ({"jobs.0.priority": 101}, "from 0 to 100, not 101"),
        ({"jobs.0.delivery": [1, 2]}, "jobs[0].delivery has a length of 2"),
        ({"jobs.0.time_windows": [[5, 9], [0, 5]]}, "overlap: [0, 5] and [5, 9]"),
        ({"jobs.0.time_windows": [0, 5]}, "jobs[0].time_windows has an entry that must be [start, end]"),
        ({"jobs.0.location_index": GONE, "jobs.0.location": [4, 52]}, "jobs[0] lacks location_index"),
        ({"jobs.1.location_index": 3}, 'jobs[1].location_index is 3, but the durations of the profile "car" have only'),
        ({"shipments.0.delivery": GONE}, "shipments[0] lacks its delivery"),
        ({"vehicles.0.start_index": GONE}, "vehicles[0] needs a start or an end"),
        ({"vehicles.1.capacity": GONE}, "vehicles[1] lacks a capacity"),
        ({"vehicles.0.speed_factor": 0}, "speed_factor must be a number from 0.001 to 5"),
        ({"vehicles.0.max_distance": 9}, "max_distance, which cannot be honoured with no distances"),
        ({"vehicles.0.costs": {"per_km": 1}}, "per_km, but vehicles[0].start is missing"),
        ({"vehicles.0.profile": "bike"}, 'the profile "bike" needs a routing server'),
        ({"vehicles.0.steps.0.id": 9}, "there is no job with the id 9"),
        ({"vehicles.1.steps": [{"type": "job", "id": 5}]}, "job 5 is in an earlier step too"),
        ({"vehicles.1.steps": [{"type": "end"}, {"type": "start"}]}, "only the first step can be a start"),
        ({"vehicles.0.capacity": [2]}, "steps are no valid start: v1"),
        ({"vehicles.1.time_window": [10, 99]}, "vehicle 0: break 1 cannot start in its time_windows"),
        ({"matrices": GONE}, "vehicles[0] has start_index, but the request has no matrices"),
        ({"matrices.car.durations.1": [1, 2]}, "must be square, but it has 3 rows and row 1 is [1, 2]"),
        ({"matrices.car.durations.2.1": 1.5}, "[2][1] is 1.5"),
        ({"matrices.car.costs": [[0] * 3] * 3, "vehicles.0.costs": {"per_hour": 9}}, "cannot have a per_hour too"),
    ],
)
def test_a_fault_is_named(changes, message):
    with pytest.raises(InputError) as caught:
        answered(changed(changes))
    assert message in str(caught.value)


def test_an_old_key_gives_way_to_the_new_one_with_a_warning():
    with pytest.warns(InputWarning, match="its amount does not count"):
        assert answered(changed({"jobs.0.amount": [1]}), plan_mode=True)["summary"]["delivery"] == [3]
    with pytest.warns(InputWarning, match="its matrix does not count"):
        assert answered(changed({"matrix": [[1] * 3] * 3}), plan_mode=True)["summary"]["duration"] == 60


def test_a_polyline_is_googles_worked_example():
    assert polyline(np.array([(38.5, -120.2), (40.7, -120.95), (43.252, -126.453)])) == "_p~iF~ps|U_ulLnnqC_mqNvxq`@"


@pytest.mark.filterwarnings("ignore:.*count only in")
def test_as_an_instance_a_request_has_the_rules_and_costs_of_its_plan_mode(tmp_path):
    path, verdicts = tmp_path / "request.json", []
    for seed in range(300):
        asked = Maker(seed).request_with_any_routes()
        for vehicle in asked["vehicles"]:  # the checker places breaks itself
            vehicle.pop("breaks", None)
            vehicle["steps"] = [step for step in vehicle.get("steps", []) if step["type"] != "break"]
        path.write_text(json.dumps(asked))
        problem, summary = rw.read(path), answered(asked, plan_mode=True)["summary"]
        rows = {name if " " in name else f"job {name}": row for row, name in enumerate(problem.ids)}
        routes = [[rows[f"{step['type']} {step['id']}"] for step in each["steps"][1:-1]] for each in asked["vehicles"]]
        plan = rw.Plan(problem, routes, unserved=problem.customers)
        verdicts.append(plan.feasible)
        assert plan.feasible == (summary["violations"] == []), seed
        assert plan.cost == pytest.approx(summary["cost"], abs=3 * sum(map(len, routes)) + 2), seed  # rounded seconds
    assert 20 < sum(verdicts) < 280


def test_an_instance_is_in_minutes_and_latitude_comes_first(tmp_path):
    asked = {
        "vehicles": [{"id": 3, "start_index": 0, "start": [4, 52], "time_window": [1_790_060_400, 1_790_090_000]}],
        "jobs": [{"id": 2**64 - 1, "location_index": 1, "location": [5, 51], "service": 90, "description": "Bell"}],
        "matrices": {"car": {"durations": [[0, 600], [660, 0]], "distances": [[0, 9000], [9100, 0]]}},
    }
    (tmp_path / "day.json").write_text(json.dumps(asked))
    rw.write(tmp_path / "plan.csv", rw.Plan(rw.read(tmp_path / "day.json"), [[1]]))
    row = (tmp_path / "plan.csv").read_text(encoding="utf-8-sig").splitlines()[-1]
    assert f"{2**64 - 1},2026-09-22 07:10,2026-09-22 07:10,2026-09-22 07:12" in row
    assert row.endswith(",9,51,5,Bell")
