import numpy as np
import pytest

from routewarp import Break, InputError, Plan, Problem, Vehicle

POINTS = [[0, 0], [100, 0], [10, 0], [20, 0], [90, 0]]  # two depots and three customers, on a line


def two_depots(*fleet, **arguments):
    named = {"ids": ["west", "east", "A", "B", "C"], "coordinates": POINTS, "depots": 2, "objective": "cost"}
    return Problem(fleet=fleet, **named | arguments)


def one_depot(*fleet, **arguments):
    return Problem(fleet=fleet, coordinates=[[0, 0], [10, 0], [20, 0]], **arguments)


def van(number=1, **fields):
    return Vehicle("van", number, **{"capacity": 10} | fields)


def test_route_k_is_vehicle_ks_unless_drivers_say_otherwise():
    problem = two_depots(van(2, vehicle_cost=5), Vehicle("truck", 1, capacity=20, start=1, distance_cost=2))
    plan = Plan(problem, [[], [2, 3], [4]])
    assert (plan.drivers, [day.name for day in plan.days], plan.cost) == ([1, 2], ["van-2", "truck-1"], 5 + 40 + 2 * 20)
    assert Plan(problem, [[4], [2, 3]], drivers=["truck-1", 1]).rank == plan.rank
    with pytest.raises(InputError, match="van-1 has 2 routes"):
        Plan(problem, [[4], [2, 3]], drivers=["van-1", 0])
    with pytest.raises(InputError, match="no vehicle 'van-3'; the fleet has van-1 to van-2, truck-1"):
        Plan(problem, [[4]], drivers=["van-3"])


def test_a_kind_with_no_limit_has_a_number_for_each_customer():
    problem = two_depots(van(None), Vehicle("truck", 1, capacity=20))
    assert [problem.roster.name(number) for number in range(4)] == ["van-1", "van-2", "van-3", "truck-1"]


def test_open_ends_are_not_driven_and_not_in_the_schedule():
    plan = Plan(two_depots(van(end=None), Vehicle("taxi", capacity=1, start=None, end=1)), [[2], [3, 4]])
    assert [[stop.node for stop in route] for route in plan.schedule] == [[0, 2], [3, 4, 1]]
    assert plan.distance == 10 + 80


def test_each_depot_has_its_own_times():
    windows = [[5, 999], [200, 999], *[[0, 999]] * 3]
    problem = two_depots(van(reloads=[1]), windows=windows, loading=[1, 2], unloading=[3, 4], departure="earliest")
    (stops,) = Plan(problem, [[2, 3, 1, 4]]).schedule
    assert [(stop.start, stop.departure) for stop in stops if stop.node < 2] == [(5, 6), (200, 206), (306, 309)]


@pytest.mark.parametrize(
    ("objective", "cost"), [("cost", 7 + 20 + 30 * 3 + 20 * 5 + 10 * 11), ("distance", 40), ("travel-time", 20)]
)
def test_prices_count_under_cost_and_overtime_under_every_objective(objective, cost):
    prices = {"vehicle_cost": 7, "distance_cost": 0.5, "time_cost": 3, "driving_cost": 5, "task_cost": 11}
    kind = van(speed=2, max_duration=26, overtime=4, overtime_cost=100, **prices)
    plan = Plan(one_depot(kind, service=4, setup=1, objective=objective), [[1, 2]])
    assert (plan.feasible, plan.cost, plan.days[0].cost) == (True, cost + 400, cost + 400)


@pytest.mark.parametrize(
    ("prices", "cost"),
    [({"vehicle_cost": 7}, 47), ({"distance_cost": 2}, 80), ({"time_cost": 1}, 80), ({"costs": np.ones((3, 3))}, 3)],
)
def test_a_fleet_s_prices_count_unless_another_objective_is_chosen(prices, cost):
    unpriced = one_depot(van())
    assert unpriced.objective == "distance"
    for problem in one_depot(van(**prices)), unpriced.replace(fleet=[van(**prices)]):
        assert (problem.objective, Plan(problem, [[1, 2]]).cost) == ("cost", cost)


def test_a_cost_matrix_replaces_the_prices_of_distance_and_driving():
    kind = van(costs=[[0, 1, 9], [9, 0, 2], [4, 9, 0]], distance_cost=50, driving_cost=50, vehicle_cost=100)
    assert Plan(one_depot(kind, objective="cost"), [[1, 2]]).cost == 107


@pytest.mark.parametrize(
    ("fields", "route", "fault", "message"),
    [
        ({}, [2, 1, 3, 4], ("reload", 2, 1), "a reload after order A, but reloads are not allowed"),
        (
            {"reloads": True},
            [2, 1, 3, 4],
            ("reload", 2, 1),
            "a reload at depot east, but it may reload only at depot west",
        ),
        ({"reloads": [1]}, [1, 2, 3, 4], ("reload", 1, 1), "the trip from depot west to depot east serves no order"),
        ({"shift": (0, 170)}, [2, 3, 4], ("window", 4, 10), "late by 10: the route ends at 180, and the shift at 170"),
        ({"max_duration": 100, "overtime": 50}, [2, 3, 4], ("max_duration", 4, 30), "its day takes 180, above the"),
        ({"max_driving": 15, "speed": 2}, [2, 3, 4], ("max_driving", 3, 75), "it drives for 90, above the max_driving"),
        ({"max_distance": 100}, [2, 3, 4], ("max_distance", 4, 80), "it drives 180, above the max_distance of 100"),
        ({"max_stops": 1}, [2, 3, 4], ("max_stops", 2, 2), "it makes 3 stops, above the max_stops of 1"),
        ({"capacity": 2, "start": None}, [2, 3, 4], ("capacity", 0, 1), "load is 3 at the start, above the capacity"),
        ({"breaks": [Break(5, (0, 9), 2)]}, [2, 3, 4], ("break", 2, 1), "break 1 is late by 1: it starts at 10"),
    ],
)
def test_each_fault_has_its_place_its_amount_and_its_words(fields, route, fault, message):
    plan = Plan(two_depots(van(**fields), delivery=[0, 0, 1, 1, 1]), [route])
    (found,) = plan.faults
    assert ((found.rule, found.stop, found.amount), found.route, plan.feasible) == (fault, 0, False)
    assert plan.violations[0].startswith(f"van-1: {message}")


def test_a_vehicle_beyond_the_fleet_is_a_violation():
    plan = Plan(one_depot(van(2)), [[], [], [1, 2]])
    assert plan.violations == ["the plan uses van-3, but the fleet has van-1 to van-2"]


def test_one_plain_kind_is_the_classic_problem_with_names():
    kind = van(3, shift=(10, 80), speed=2, reloads=True, vehicle_cost=7, service=[0, 1, 2], skills=["crane"])
    problem = one_depot(kind, windows=[[0, 70], [0, 99], [0, 99]], skills={1: "crane"}, pin={2: "van"}, release=10)
    assert problem.rules == ()
    assert (problem.vehicles, problem.vehicle_cost, problem.reloads, problem.speed) == (3, 7, True, 2)
    assert (problem.windows[0].tolist(), problem.service.tolist()) == ([10, 70], [0, 1, 2])
    assert Plan(problem, [[1, 2]]).days[0].name == "van-1"
    other = problem.replace(fleet=[van()])
    assert (other.windows[0].tolist(), other.speed, other.service.any()) == ([0, 70], 1, False)


def test_equal_kinds_are_classic_too_and_a_speed_factor_is_applied_once():
    kinds = [Vehicle(name, 1, capacity=1, speed_factor=2) for name in "ab"]
    problem = Problem(fleet=kinds, durations=[[0, 8], [8, 0]]).replace(name="again")
    assert (problem.rules, problem.vehicles, len(problem.classes)) == ((), 2, 1)
    assert (problem.duration(0, 1), problem.distance(0, 1), Plan(problem, [[1]]).travel_time) == (4, 8, 8)


def test_only_the_rules_that_bind_are_named():
    loose = van(max_stops=2, time_cost=1)
    assert one_depot(loose, objective="distance", departure="latest", backhauls="last").rules == ()
    assert one_depot(van(max_stops=1, end=None), prize={1: 0}).rules == ("open routes", "a limit on stops", "prizes")


def test_classes_merge_equal_vehicles_and_set_pinned_and_kept_ones_apart():
    fleet = van(4), Vehicle("hired", capacity=10), Vehicle("cooler", 1, capacity=10, skills=["cold"], reloads=[1])
    problem = two_depots(*fleet, skills={3: "cold"}, pin={4: "van-2"}, kept={"van-4": ([2], False)})
    found = [(each.numbers.tolist(), each.unlimited, np.flatnonzero(each.allowed).tolist()) for each in problem.classes]
    assert found == [([0, 2, 4, 5, 6], True, []), ([1], False, [4]), ([3], False, [2]), ([7], False, [1, 3])]
    assert problem.classes[2].kept.stops == (2,)
    assert [problem.class_of(vehicle) for vehicle in range(8)] == [0, 1, 0, 2, 0, 0, 0, 3]


def test_a_classic_problem_has_one_class():
    (only,) = Problem(capacity=3, coordinates=[[0, 0], [3, 4]], objective="cost", distance_cost=2).classes
    assert (only.unlimited, only.allowed.tolist(), only.arc_cost(0, [0, 1]).tolist()) == (True, [False, True], [0, 10])


def test_kinds_that_are_given_one_matrix_keep_one():
    matrix = np.ones((3, 3)).tolist()
    first, second = one_depot(van(durations=matrix), Vehicle("truck", capacity=5, durations=matrix)).fleet
    assert first.durations is second.durations


@pytest.mark.parametrize(
    ("fleet", "arguments", "message"),
    [
        ([van(start=2)], {}, r"fleet\[0\] \(van\): start must be a depot's row, from 0 to 1, not 2"),
        ([van(shift=(9, 8))], {}, "the shift, 9 to 8, ends before it starts"),
        ([van(overtime=5)], {}, "max_duration must be given"),
        ([van(breaks=[Break(9, (50, 60)), Break(1, (0, 55))])], {}, "break 2 cannot start in its window"),
        ([van(breaks=[Break(9, max_load=[1, 2])])], {}, "max_load of break 1 has 2 entries"),
        ([van(start=None, reloads=True)], {}, "reloads must list depots"),
        ([van(), Vehicle(capacity=[1, 2])], {}, r"fleet\[1\]: capacity must have 1 amounts"),
        ([van(), van()], {}, "two kinds of vehicle are named 'van'"),
        ([van(), Vehicle("van-1", capacity=1)], {}, "names both a kind and a vehicle"),
        ([van()], {"vehicles": 3}, "each kind of vehicle has its own vehicles"),
        ([van(), Vehicle(capacity=1)], {"extra_vehicle_cost": 3}, "needs a fleet of one kind"),
        ([van()], {"loading": [1, 2, 3]}, r"loading has shape \(3,\)"),
        ([], {}, "one or more rw.Vehicle"),
    ],
)
def test_a_bad_fleet_is_refused(fleet, arguments, message):
    with pytest.raises(InputError, match=message):
        two_depots(*fleet, **arguments)
