import pytest

from routewarp import InputError, InputWarning, Plan, Problem, Vehicle
from routewarp.model.batches import Batches
from routewarp.model.keeping import check_kept, keeping
from routewarp.model.starting import start_plan

FLEET = [Vehicle("van", 2, capacity=10, reloads=True), Vehicle("cooler", 1, capacity=10, skills=["cold"])]


def street(**arguments):
    """The depot and four orders, 10 apart on a line."""
    points = [[10 * row, 0] for row in range(5)]
    return Problem(**{"fleet": FLEET, "coordinates": points, "ids": ["depot", *"ABCD"]} | arguments)


SHIPMENT = {"origin": {3: 1}, "delivery": [0, 0, 5, 6, 0]}
BACKHAULS = {"delivery": [0, 1, 0, 1, 0], "pickup": [0, 0, 1, 0, 0]}


@pytest.mark.parametrize(
    ("arguments", "routes", "violations"),
    [
        ({"skills": {1: "cold"}}, [[1, 2, 3, 4]], ["van-1: order A needs cold, which this vehicle lacks"]),
        ({"skills": {1: "cold"}, "pin": {2: "cooler", 3: "van-2"}}, [[4], [3], [1, 2]], []),
        ({"pin": {2: ["cooler", "van-2"]}}, [[1, 2, 3, 4]], ["van-1: order B is pinned to van-2 or cooler"]),
        ({"group": {1: "g", 2: "g"}}, [[1, 3, 4]], []),
        ({"group": {1: "g", 2: "g"}}, [[3, 4]], ["group g is not served: it needs order A or order B"]),
        ({"group": {1: "g", 2: "g"}}, [[1, 3], [2, 4]], ["order A and order B are served, but group g needs only one"]),
        (SHIPMENT, [[2, 1, 4, 3]], []),
        (SHIPMENT, [[1, 2, 3, 4]], ["van-1: load is 11 on leaving order A, above the capacity of 10"]),
        (SHIPMENT, [[2, 1, 4]], ["van-1: order A is picked up for order C, which is not served after it in this trip"]),
        (SHIPMENT, [[2, 3, 4]], ["van-1: order C comes from order A, which is not served before it in this trip"]),
        ({**BACKHAULS, "backhauls": "last"}, [[1, 2, 4, 0, 3]], []),
        ({**BACKHAULS, "backhauls": "last"}, [[2], [1, 3, 4]], []),
        (
            {**BACKHAULS, "backhauls": "last"},
            [[1, 2, 4, 3]],
            ["van-1: order C has a delivery after a pickup, but backhauls come last"],
        ),
        (
            {**BACKHAULS, "backhauls": "strict"},
            [[1, 3, 4, 0, 2]],
            ["van-1: a trip starts with the pickup at order B, but must start with a delivery"],
        ),
        ({"kept": {"van-2": ([2, 1], False)}}, [[4], [2, 1, 3]], []),
        ({"kept": {"van-2": ([2, 1], False)}}, [[4], [2, 3, 1]], ["van-2: stop 2 is not the kept one, at order A"]),
        (
            {"kept": {1: ([2], True)}},
            [[4, 3], [2, 1]],
            ["van-2: its whole route is kept, so it cannot go on to order A"],
        ),
        ({"prize": {1: 5}}, [[2, 3]], ["order D is not served"]),
    ],
)
def test_the_verdict(arguments, routes, violations):
    plan = Plan(street(**arguments), routes)
    assert (plan.violations, plan.feasible) == (violations, not violations)


def test_a_shipment_is_not_loaded_at_the_depot_and_cannot_cross_a_reload():
    assert [stop.load[0] for stop in Plan(street(**SHIPMENT), [[2, 1, 4, 3]]).schedule[0]] == [5, 0, 6, 6, 0, 0]
    assert [fault.rule for fault in Plan(street(**SHIPMENT), [[2, 1, 0, 4, 3]]).faults] == ["shipment"] * 2


def test_a_split_rule_leaves_shipments_and_alternatives_whole():
    problem = street(origin={2: 1}, group={3: "g", 4: "g"}, delivery=[0, 0, 8, 8, 8], split="25/x")
    assert problem.batches.pickup.ravel().tolist() == [8, 0, 0, 0]
    assert Plan(problem.replace(name="again"), [[3, 1, 2]]).feasible


def test_a_prize_is_paid_once_for_what_is_left_out():
    problem = street(prize={1: 3, 2: 4, 3: 20, 4: 30}, origin={2: 1}, group={3: "g", 4: "g"})
    nobody, one = Plan(problem, []), Plan(problem, [[3]])
    assert (nobody.rank, nobody.unserved) == ((0, 0, 3 + 4 + 30, 0), (1, 2, 3, 4))
    assert (one.cost, one.unserved) == (60 + 7, (1, 2))


def test_priority_comes_before_the_number_served_and_that_before_the_cost():
    problem = street(priority={4: 2, 3: 1})
    ranks = [Plan(problem, [route]).rank for route in ([4, 3], [1, 2, 4], [1, 4], [4], [1, 2, 3], [1, 2])]
    assert ranks == sorted(set(ranks))
    assert {rank[0] for rank in ranks} == {0}


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"pin": {1: "vann"}}, "the pin of order A is 'vann', which is no kind and no vehicle; the fleet has van-1 to"),
        ({"skills": [[], [3], [], [], []]}, "the skills of order A must be a name or a list of names"),
        ({"priority": {1: 101}}, "from 0 to 100, but order A has 101"),
        ({"prize": {1: -1}}, "must not be negative, but order A has -1"),
        ({"release": [1, 0, 0, 0, 0]}, "a depot's release must be 0"),
        ({"more_windows": {2: [(9, 8)]}}, "order B, 9 to 8, ends before it starts"),
        ({"setup": {7: 1}}, "row 7, but the rows are 0 to 4"),
        ({"origin": {2: 9}}, "an origin must be 0 or a customer's row, but order B has 9"),
        ({"origin": {2: 1, 3: 1}}, "order C: its origin, order A, is the pickup of order B too; give each shipment a"),
        ({"origin": {2: 1, 3: 2}}, "is the delivery of another shipment"),
        ({**SHIPMENT, "pickup": [0, 4, 0, 0, 0]}, "has a pickup that differs from this row's delivery"),
        ({**SHIPMENT, "group": {3: "g", 4: "g"}}, "cannot be in a group"),
        ({"origin": {2: 1}, "batches": Batches([1, 2, 2, 3, 4], [0] * 5, [0] * 5)}, "must be one batch, but order B"),
        ({"backhauls": "first"}, "one of mixed, last, strict"),
        ({"kept": {"van-1": ([1, 0], True)}}, "kept route of van-1 must begin and end with a customer"),
    ],
)
def test_bad_orders_are_refused(arguments, message):
    with pytest.raises(InputError, match=message):
        street(**arguments)


def test_a_copy_of_another_size_needs_only_the_arguments_that_were_given():
    smaller = {"coordinates": [[0, 0], [1, 1]], "windows": None, "service": 0, "delivery": None, "pickup": None}
    assert street().replace(ids=None, **smaller).num_customers == 1


def test_keep_names_a_whole_route_or_its_first_customers():
    start = Plan(street(), [[1, 0, 2, 3], [], [4]])
    for keep in ["van-1:2", "van-2", "cooler"], {0: 2, "van-2": None, 2: None}:
        kept = keeping(start.problem, start, keep).kept
        assert {number: each[:2] for number, each in kept.items()} == {
            0: ((1, 0, 2), False),
            1: ((), True),
            2: ((4,), True),
        }


@pytest.mark.parametrize(
    ("keep", "message"),
    [
        ("van-1:9", "--keep van-1:9: its route in the start plan has 3 stops"),
        ("van-1:x", "after the colon comes the number of stops"),
        ("van", "--keep van: there is no vehicle 'van'; the fleet has van-1 to van-2"),
        (["van-1", "van-1:1"], "van-1 is named twice"),
    ],
)
def test_a_bad_keep_is_refused(keep, message):
    with pytest.raises(InputError, match=message):
        keeping(street(), [[1, 2, 3]], keep)


def test_kept_stops_are_refused_only_for_what_no_further_stop_can_mend():
    problem = street(origin={3: 1}, windows=[[0, 999], [0, 99], [0, 15], [0, 99], [0, 99]])
    start = Plan(problem, [[1, 2, 3]])
    check_kept(keeping(problem, start, "van-1:1"), None)
    with pytest.raises(InputError, match="a kept route breaks a rule:\n  van-1: late at order B by 5"):
        check_kept(keeping(problem, start, "van-1:2"), start)
    with pytest.raises(InputError, match="order A is picked up for order C"):
        check_kept(problem.replace(kept={0: ([1], True)}), None)


def test_a_start_plan_follows_its_vehicles_by_name_and_loses_reloads_that_are_barred():
    start = Plan(street(), [[1], [2, 0, 3], [4]])
    today = street(fleet=[FLEET[1], Vehicle("van", 2, capacity=10)])
    plan = start_plan(today, start, allow_unserved=False)
    assert (plan.routes, plan.drivers, plan.feasible) == ([[1], [2, 3], [4]], [1, 2, 0], True)
    with pytest.warns(InputWarning, match="left out of the start plan, as the fleet lacks them: cooler-1"):
        assert start_plan(street(fleet=[FLEET[0], Vehicle("bike", capacity=1)]), start, True).unserved == (4,)
