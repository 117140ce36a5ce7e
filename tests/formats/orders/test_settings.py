import math

import pytest

from routewarp.formats.orders import read_problem
from routewarp.model.errors import InputWarning
from routewarp.model.plan import Plan
from tests.formats.orders.days import PROBLEM, assert_is_the_day, read, refusal, write


def with_fleet(*lines):
    return PROBLEM.replace("fleet:\n", "fleet:\n" + "".join(f"  {line}\n" for line in lines))


def test_every_key_reaches_the_problem(tmp_path):
    text = with_fleet("vehicles: 7", "extra_vehicle_cost: 120", "reloads: yes", "vehicle_cost: 80", "distance_cost: 2")
    text = text.replace("17:00", "17:00, loading: 15, unloading: 0:20") + "finish_in_window: true\nname: North\n"
    problem = read(tmp_path, problem=text)
    assert (problem.vehicles, problem.extra_vehicle_cost, problem.reloads) == (7, 120, True)
    assert (problem.objective, problem.vehicle_cost, problem.distance_cost) == ("cost", 80, 2)
    assert (problem.loading, problem.unloading, problem.name) == (15, 20, "North")
    assert problem.latest_start[2] == 870
    assert problem.capacity_names == ("size", "weight")


def test_a_speed_builds_no_matrix(tmp_path):
    problem = read(tmp_path, "id,lat,lon,delivery_size\nA,53.05,5.1,1\n")
    assert problem.distances is None and problem.durations is None
    assert problem.duration(0, 1) == pytest.approx(6371.0088 * math.pi / 180 / 40 * 60)


def test_plane_coordinates_and_one_unnamed_capacity(tmp_path):
    text = "orders: orders.csv\ntravel: {speed_kmh: 30}\ndepot: {x: 0, y: 0}\nfleet: {capacity: 9}\ntimes: minutes"
    problem = read(tmp_path, "id,x,y,close,delivery,pickup\nA,-3,4,90,2,5\n", text)
    assert (problem.distance(0, 1), problem.duration(0, 1), problem.windows[1, 1]) == (5, 10, 90)
    assert (problem.delivery[1, 0], problem.pickup[1, 0]) == (2, 5)


def test_three_of_five_thirds_fill_a_truck_of_five(tmp_path):
    assert Plan(read(tmp_path), [[1, 2]]).feasible


@pytest.mark.parametrize("label", ["NO", "0012", "1e3", "15:00"])
def test_ids_and_clock_times_stay_as_typed(tmp_path, label):
    text = PROBLEM.replace("17:00", f"15:00, id: {label}")
    problem = read(tmp_path, "id,lat,lon,delivery_size\n007,52,5,1\n7,52,5,1\n", text)
    assert problem.ids == (label, "007", "7")
    assert problem.windows[0].tolist() == [420, 900]


@pytest.mark.parametrize(
    "text",
    [
        PROBLEM.replace("  ", "\t").replace("\n", "\r\n").encode("utf-16"),
        PROBLEM.replace("fleet", "Fleet").replace("speed_kmh", "Speed KMH").replace(": ", ":\u00a0"),
        PROBLEM.replace("17:00", "5:00 PM").replace("orders.csv", ".\\orders.csv") + "split: ~\n",
        f"```yaml\n{PROBLEM}```\n",
        PROBLEM.replace("skip: {", "box: &box {service: 10}\n  skip: {<<: *box, ").replace(", service: 10", ""),
    ],
)
def test_a_problem_as_people_type_it(tmp_path, text):
    assert_is_the_day(read(tmp_path, problem=text))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (PROBLEM.replace("fleet", "flet"), "line 4, flet: unknown key; did you mean 'fleet'?"),
        (PROBLEM.replace("weight: 1100", "wieght: 1100"), "products.skip.wieght: unknown key; did you mean 'weight'?"),
        (PROBLEM + "objective: time", "line 8, objective: 'time' is unknown"),
        (PROBLEM + "orders: b.csv", "line 8, orders: this key is given twice"),
        (PROBLEM + "split: 1/5/x", "line 8, split: '1/5/x' is not true, false, or a rule"),
        (PROBLEM.replace("52.05", "52,05"), "line 3, depot.05: a comma inside { } ends a value"),
        (PROBLEM.replace("17:00", "5:00"), "line 3, depot.close: this is before the opening time"),
        (PROBLEM.replace("lat: 52.05, ", ""), "line 3, depot.lat: this is missing"),
        (PROBLEM.replace("12000", "0"), "line 5, fleet.capacity.weight: '0' must be more than 0"),
        (PROBLEM.replace("{speed_kmh: 40}", "40"), "line 2, travel: this must hold `key: value` pairs"),
        (PROBLEM.replace("40}", "40, profile: car}"), "travel.profile: this would have no effect"),
        (PROBLEM.replace("40}", "40"), "line 2 to 3: not valid YAML"),
        (with_fleet("reloads: no").replace("  reloads", "\treloads"), "line 5: not valid YAML: indent with spaces"),
        (with_fleet("vehicles: 2.5"), "line 5, fleet.vehicles: '2.5' is not a whole number"),
        (with_fleet("vehicles: [2]"), "line 5, fleet.vehicles: this must be a single value"),
        (with_fleet("extra_vehicle_cost: 9"), "beyond `vehicles`, which is missing"),
        ("- orders", "a problem has the keys"),
    ],
)
def test_one_slip_is_one_fault_with_its_place(tmp_path, text, message):
    found = refusal(tmp_path, problem=text)
    assert found.startswith("problem.yaml")
    assert message in found


def test_options_replace_the_files_keys(tmp_path):
    path = write(tmp_path, problem=with_fleet("vehicle_cost: 80"))
    with pytest.warns(InputWarning, match="does not count vehicle_cost"):
        problem = read_problem(path, objective="distance", rounding="nearest")
    assert (problem.objective, problem.distance(0, 1)) == ("distance", 5)
