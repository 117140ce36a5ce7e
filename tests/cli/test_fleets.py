"""The example day with a mixed fleet, from the sheet to the drivers and back."""

import csv
import json
import shutil

import pytest
from click.testing import CliRunner

import routewarp as rw
from routewarp.cli import main


def run(*arguments):
    return CliRunner().invoke(main, [*map(str, arguments)], catch_exceptions=False)


def solve(folder, *options):
    return run("solve", folder / "problem.yaml", "--iterations", 5, "--backend", "cpu", *options)


@pytest.fixture(scope="module")
def morning(tmp_path_factory):
    folder = shutil.copytree("instances/mixed-fleet", tmp_path_factory.mktemp("morning") / "day")
    outputs = [f"--out={folder / 'plan'}.{ending}" for ending in ("json", "sol", "csv", "geojson", "xlsx", "html")]
    assert solve(folder, *outputs).exit_code == 0
    return folder


@pytest.fixture
def noon(morning, tmp_path):
    return shutil.copytree(morning, tmp_path / "day")


def stops(path):
    return {
        route["vehicle"]: [stop["id"] for stop in route["stops"]] for route in json.loads(path.read_text())["routes"]
    }


def test_every_stored_plan_is_the_same_plan(morning):
    problem = rw.read(morning / "problem.yaml")
    first, *others = (rw.read_plan(morning / f"plan.{ending}", problem) for ending in ("json", "sol", "csv"))
    assert first.feasible
    for plan in others:
        assert (plan.routes, plan.drivers, plan.unserved) == (first.routes, first.drivers, first.unserved)


def test_the_drivers_sheet_has_each_break_in_its_window_and_says_why_an_order_is_left(morning):
    rows = list(csv.DictReader((morning / "plan.csv").open(encoding="utf-8-sig")))
    breaks = [row for row in rows if row["action"] == "break"]
    assert {row["vehicle"] for row in breaks} == {row["vehicle"] for row in rows} - {"", "courier-1"}
    assert all(row["open"] <= row["start"] <= row["close"] for row in breaks)
    assert "its prize" in next(row["reason"] for row in rows if row["id"] == "F21")


def test_kept_stops_stay_while_a_new_order_is_fitted_in(noon):
    with (noon / "orders.csv").open("a") as sheet:
        sheet.write("NEW,Bakery,52.06,5.19,,,,,5,,20,1,,,,,,,,\n")
    done = solve(noon, "--start", noon / "plan.json", "--keep=truck-1", "--keep=van-1:3", "--out", noon / "new.json")
    before, after = stops(noon / "plan.json"), stops(noon / "new.json")
    assert done.exit_code == 0
    assert (after["truck-1"], after["van-1"][:4]) == (before["truck-1"], before["van-1"][:4])
    assert any("NEW" in route for route in after.values())


def test_a_kept_route_that_breaks_a_rule_is_refused_by_name(noon):
    path = noon / "problem.yaml"
    path.write_text(path.read_text().replace("weight: 3000", "weight: 1000"))
    done = solve(noon, "--start", noon / "plan.json", "--keep=truck-1")
    assert (done.exit_code, "truck-1" in done.stderr, "weight" in done.stderr) == (2, True, True)


@pytest.mark.parametrize(("algorithm", "rule"), [("mate", "several depots"), ("alns", "skills"), ("tabu", "shipments")])
def test_a_method_refuses_by_name_what_it_cannot_honour(morning, algorithm, rule):
    done = solve(morning, "--algorithm", algorithm)
    assert (done.exit_code, rule in done.stderr) == (2, True)


def test_throughput_refuses_a_fleet_by_name(morning):
    done = run("bench", "throughput", morning / "problem.yaml")
    assert (done.exit_code, "several depots" in done.stderr) == (2, True)


def test_init_maps_the_columns_of_rules_and_gives_a_day_that_is_read_with_them(tmp_path):
    sheet = "id,lat,lon,weight,Priority,Skills\nA,52,5,10,80,chilled\nB,52.1,5.1,20,,\n"
    (tmp_path / "orders.csv").write_text(sheet)
    assert run("init", tmp_path).exit_code == 0
    problem = rw.read(tmp_path / "problem.yaml")
    assert (problem.priority.tolist(), set(problem.skills[1])) == ([0, 80, 0], {"chilled"})
