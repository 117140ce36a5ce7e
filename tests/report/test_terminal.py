import re

from routewarp.model.plan import Plan
from routewarp.report import summary
from tests.report.days import day, day_plan, fleet_plan, worded_plan


def words(plan):
    return " ".join(summary(plan).split())


def test_totals_and_how_full_each_vehicle_is():
    text = words(day_plan())
    assert "Vehicles 2 of 2 Orders served 3 of 5 Distance 120.0 km Driving 3 h 00 min Waiting 15 min" in text
    assert "1 2 2 80.0 km 10:15 100% 100%" in text
    assert "2 1 1 40.0 km 08:30 20% 8%" in text


def test_each_unserved_order_has_its_own_reason():
    text = words(day_plan())
    assert "order huge: it has a delivery of 7, but a vehicle's capacity (size) is 5" in text
    assert "order spare: no room was found in the fleet of 2 vehicles" in text


def test_the_fleet_is_not_blamed_while_a_vehicle_is_free():
    assert "order spare: the plan has no place for it, though the fleet is not used up" in words(day_plan(vehicles=3))


def test_violations_are_listed():
    plan = Plan(day(), [[2, 3, 4, 5, 1]])
    assert summary(plan).startswith("The plan is infeasible")
    assert plan.violations and all(violation in summary(plan) for violation in plan.violations)


def test_500_vehicles_fit_on_one_screen():
    plan = fleet_plan(500, 2)
    assert len(summary(plan).splitlines()) <= 24
    assert "492 more" in summary(plan)


def test_what_is_not_listed_is_counted():
    problem = fleet_plan(500, 2).problem
    for plan in (Plan(problem, []), Plan(problem, [], unserved=range(1, 1001))):
        assert len(summary(plan).splitlines()) < 40
        assert re.search(r"and 9\d\d more", summary(plan))


def test_a_name_cannot_steer_the_terminal():
    assert "\x1b" not in summary(worded_plan("\x1b[2Jgone"))
