import json

import numpy as np
import pytest

from routewarp.formats import plan_json, read_history, read_plan
from routewarp.model.batches import Batches
from routewarp.model.errors import InputError, InputWarning
from routewarp.model.plan import Plan
from routewarp.model.problem import Problem
from tests.formats.shops import SAMPLES, edited, four_shops, sample, three_shops

VERSION_1 = "plan-version-1.json"  # never to be made again: it stands for the files that users have stored


def test_version_1_is_read():
    plan = read_plan(SAMPLES / VERSION_1, three_shops())
    assert (plan.routes, plan.batches, plan.unserved) == ([[1, 2, 0, 2]], [[(0,), (1,), (), (2,)]], (3,))
    assert (plan.feasible, plan.cost) == (True, 40)
    assert read_history(SAMPLES / VERSION_1) == [(0.5, 52, 2), (1.25, 40, 1)]


def test_what_is_written_is_still_version_1():
    written = plan_json.dumps(read_plan(SAMPLES / VERSION_1, three_shops()), read_history(SAMPLES / VERSION_1))
    assert json.loads(written) == json.loads(sample(VERSION_1))


def test_a_plan_whose_numbers_became_text():
    document = json.loads(sample(VERSION_1), parse_int=str, parse_float=str)
    assert plan_json.loads(json.dumps(document), three_shops()).routes == [[1, 2, 0, 2]]


def test_stored_times_and_verdicts_are_not_believed():
    plan = plan_json.loads(sample(VERSION_1), three_shops().replace(capacity=8))
    assert plan.violations == ["route 1: load is 10 on leaving the depot, above the capacity of 8"]


def test_a_start_follows_ids_after_orders_were_added_and_removed():
    batches = Batches([1, 2, 3, 3], [1, 2, 6, 7], [0, 0, 2, 0])
    today = three_shops().replace(ids=["depot", "new", "Zoë", "NO"], batches=batches, delivery=None, pickup=None)
    with pytest.warns(InputWarning, match="007"):
        plan = plan_json.loads(sample(VERSION_1), today, as_start=True)
    assert (plan.routes, plan.batches, plan.unserved) == ([[3, 0, 3]], [[(2,), (), (3,)]], ())
    with pytest.raises(InputError, match="lacks: 007"):
        plan_json.loads(sample(VERSION_1), today)


def test_an_order_that_has_changed_keeps_its_place_in_a_start_but_fails_the_check():
    text = plan_json.dumps(Plan(four_shops(), [[1, 2, 3], [4]]))
    today = four_shops(delivery=[0, 6, 2.5, 9, 12])
    assert plan_json.loads(text, today, as_start=True).routes == [[1, 2, 3], [4]]
    assert plan_json.loads(text, today).violations == ["customer 1 has a delivery of 6, but its stops add up to 7"]


def test_an_id_matches_however_its_accent_is_stored():
    text = edited(VERSION_1, "Zoë", "Zoe\N{COMBINING DIAERESIS}")
    assert plan_json.loads(text, three_shops()).unserved == (3,)


def test_another_convention_is_pointed_out():
    with pytest.warns(InputWarning, match="made with rounding none, but is judged with nearest"):
        plan_json.loads(sample(VERSION_1), three_shops().replace(rounding="nearest"))


def test_an_arc_with_no_road_still_gives_valid_json():
    plan = Plan(Problem(capacity=1, distances=[[0, np.inf], [1, 0]]), [[1]])
    assert json.loads(plan_json.dumps(plan))["cost"] is None


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"version": 1', '"version": 3', "version 3"),
        ('"routewarp-plan"', '"other"', "not a plan"),
        ('"version": 1,', '"version": 1', "line 4: not valid JSON"),
        ("{", "// a note\n{", "line 1: not valid JSON"),
        ('"stops"', '"halts"', "route 1: the field 'stops' is missing"),
        ('"delivery": [4.0]', '"delivery": [-4]', "route 1: .* order 007 has a negative"),
        ('"delivery": [4.0]', '"delivery": 4', "route 1: a field has the wrong form"),
    ],
)
def test_a_faulty_file_is_refused(tmp_path, old, new, message):
    (tmp_path / "plan").write_text(edited(VERSION_1, old, new), encoding="utf-8")
    with pytest.raises(InputError, match=f"plan[,:] .*{message}"):
        read_plan(tmp_path / "plan", three_shops())
