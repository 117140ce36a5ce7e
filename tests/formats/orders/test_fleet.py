"""Depots, kinds of vehicle and the rules of orders, in a problem file and its sheets."""

import math

import pytest

import routewarp as rw
from routewarp.model.errors import InputWarning
from tests.formats.orders import days
from tests.formats.orders.days import read, refusal

pytestmark = pytest.mark.filterwarnings("error")

DEPOTS = """\
version: 2
orders: orders.csv
travel: {speed_kmh: 60}
depots:
  north: {x: 0, y: 40, open: 06:00, close: 20:00, loading: 15}
  south: {x: 0, y: 0}
"""
PROBLEM = f"""{DEPOTS}fleet:
  - name: van
    vehicles: 2
    capacity: {{weight: 900}}
    start: north
    shift: {{open: 07:00, close: 16:00}}
    skills: [chilled]
    breaks: [{{minutes: 30, open: 11:30, close: 13:30}}]
  - {{name: bike, vehicles: 1, capacity: {{weight: 80}}, start: south, end: none, travel: {{speed_kmh: 20}}}}
"""
VEHICLES = """\
name;vehicles;capacity_weight;start;end;shift_open;shift_close;skills;break_minutes;break_open;break_close;speed_kmh
van;2;900;north;;7:00;16:00;chilled;30;11:30;13:30;
bike;1;80;south;none;;;;;;;20
"""
ORDERS = """\
id,x,y,open,close,delivery_weight,skills,vehicle,prize,priority,from,open_2,close_2
a,0,30,14:00,15:00,100,chilled,,,,,,
b,0,5,,,,,bike,,,,,
c,0,9,,,20,,,,,b,,
"""


def plan_of(problem):
    return rw.Plan(problem, [[2], [3, 4]], drivers=["van-2", "bike-1"])


@pytest.mark.parametrize("problem", [PROBLEM, f"{DEPOTS}fleet: vehicles.csv"], ids=["list", "sheet"])
def test_each_kind_keeps_its_own_hours_speed_and_ends(tmp_path, problem):
    plan = plan_of(read(tmp_path, ORDERS, problem, **{"vehicles.csv": VEHICLES}))
    van, bike = plan.days
    assert (plan.violations, plan.cost) == ([], 20 + 27)
    # It loads for 15 minutes, rests for 30 and drives for 10, to arrive as the window opens.
    assert (van.stops[0].start, van.stops[1].start, van.duration) == (13 * 60 + 5, 14 * 60, 65)
    assert (bike.driving, bike.breaks) == (27, [])


def test_an_early_departure_changes_only_the_times(tmp_path):
    plan = plan_of(read(tmp_path, ORDERS, PROBLEM + "departure: earliest"))
    assert (plan.days[0].stops[0].start, plan.cost) == (7 * 60, 47)


def test_skills_pins_and_shipments_bind(tmp_path):
    problem = read(tmp_path, ORDERS.replace(",100,", ",10,"), PROBLEM)
    for routes in [[], [], [3, 4, 2]], [[2], [3, 4], []], [[2], [], [4, 3]]:
        assert not rw.Plan(problem, routes).feasible, routes


def test_a_file_of_version_1_only_passes_the_new_columns_on(tmp_path):
    with pytest.warns(InputWarning, match="prize.*version: 2"):
        problem = read(tmp_path, "id,lat,lon,delivery_size,prize\nA,52,5,1,gold\n", days.PROBLEM)
    assert (problem.details[1]["prize"], problem.rules) == ("gold", ())
    assert rw.Plan(problem, [[1]]).schedule[0][0].start == 7 * 60


def test_an_empty_prize_means_that_the_order_must_be_served(tmp_path):
    problem = read(tmp_path, ORDERS.replace("chilled,,", "chilled,,12.5"), PROBLEM)
    assert problem.prize[2:].tolist() == [12.5, math.inf, math.inf]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("start: north", "start: nort", "problem.yaml, line 11, fleet[1].start: 'nort' is not a depot; did you mean"),
        ("close: 16:00", "close: 06:00", "problem.yaml, line 12, fleet[1].shift.close: this is before the opening"),
        ("close: 13:30", "close: 10:30", "problem.yaml, line 14, fleet[1].breaks[1].close: this is before the"),
        ("name: van", "name: bike", "problem.yaml, line 15, fleet[2].name: another kind is named 'bike' too"),
        (",chilled,", ",frozen,", "orders.csv, row 2, column skills: 'frozen' asks for 'frozen', which no vehicle"),
        (",b,", ",z,", "orders.csv, row 4, column from: 'z' is not the id of any row"),
        (",b,", ",c,", "orders.csv, row 4, column from: 'c' is this row itself"),
        (",bike,", ",van-3,", "orders.csv, row 3, column vehicle: 'van-3' is no kind and no vehicle"),
        ("chilled,,,", "chilled,,,101", "orders.csv, row 2, column priority: '101' is not a whole number from 0 to"),
        ("chilled,,", "chilled,,-3", "orders.csv, row 2, column prize: '-3' is negative"),
        (",b,,", ",b,12:00,11:00", "orders.csv, row 4, column close_2: '11:00' is before the opening time"),
    ],
)
def test_a_fault_is_named_once_with_its_file_place_and_cause(tmp_path, old, new, message):
    in_sheet = message.startswith("orders")
    orders, problem = (ORDERS.replace(old, new), PROBLEM) if in_sheet else (ORDERS, PROBLEM.replace(old, new))
    assert refusal(tmp_path, orders, problem).startswith(message)


def test_a_fault_in_the_vehicles_sheet_names_its_cell(tmp_path):
    sheet = {"vehicles.csv": VEHICLES.replace("south", "east")}
    message = refusal(tmp_path, ORDERS, f"{DEPOTS}fleet: vehicles.csv", **sheet)
    assert message.startswith("vehicles.csv, row 3, column start: 'east' is not a depot")
