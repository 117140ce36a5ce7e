"""Benchmark files with fleets and the rules of orders. The costs are worked out by hand."""

import pytest

import routewarp as rw
from tests.formats.shops import SAMPLES

FLEET, CORDEAU, LI_LIM = ((SAMPLES / name).read_text() for name in ("fleet.vrp", "cordeau.txt", "li-lim.txt"))
TRIANGLE = """\
TYPE : {}
DIMENSION : 3
CAPACITY : 10
EDGE_WEIGHT_TYPE : EUC_2D
NODE_COORD_SECTION
1 0 0
2 3 0
3 3 4
DEMAND_SECTION
1 0
2 0
3 4
BACKHAUL_SECTION
1 0
2 5
3 0
"""


@pytest.fixture
def read(tmp_path):
    def read(text):
        (tmp_path / "file").write_text(text)
        return rw.read(tmp_path / "file")

    return read


def test_vehicles_have_their_depots_capacities_and_prices(read):
    problem = read(FLEET)
    plan = rw.Plan(problem, [[2], [], [3]], unserved=[5])
    assert (problem.depots, problem.objective, plan.violations) == (2, "cost", [])
    assert plan.cost == (9 + 2 * 10) + (2 + 12) + 25
    assert plan.days[0].stops[0].departure >= 30


@pytest.mark.parametrize(
    ("routes", "words"),
    [
        ([[], [2], [3]], "pinned"),
        ([[2], [4], [3]], "group"),
        ([[2, 5], [], [3]], None),
        ([[2], [5, 3]], "90"),
    ],
)
def test_the_rules_of_a_vrplib_file_bind(read, routes, words):
    served = {node for route in routes for node in route}
    violations = rw.Plan(read(FLEET), routes, unserved={5} - served).violations
    assert [words in each for each in violations] == [True] * bool(words)


def test_an_open_route_ends_at_its_last_stop(read):
    assert rw.Plan(read(TRIANGLE.format("OVRP")), [[1, 2]]).cost == 3 + 4


def test_backhauls_come_last_and_never_alone(read):
    problem = read(TRIANGLE.format("VRPB"))
    assert [rw.Plan(problem, routes).feasible for routes in ([[2, 1]], [[1, 2]], [[1], [2]])] == [True, False, False]


def test_cordeaus_depots_come_first_and_each_has_its_vehicles(read):
    problem = read(CORDEAU)
    assert [(kind.number, kind.start, *kind.capacity) for kind in problem.fleet] == [(2, 0, 10), (2, 1, 20)]
    assert problem.fleet[0].max_duration == 60
    assert problem.windows.tolist() == [[0, 200], [0, 150], [10, 50], [20, 80], [0, 120]]
    plan = rw.Plan(problem, [[2], [], [3, 4]])
    assert (plan.feasible, plan.cost) == (True, 10 + 16)
    assert not rw.Plan(problem, [[2], [4], [3]]).feasible


def test_li_and_lims_stops_are_paired(read):
    problem = read(LI_LIM)
    assert (problem.objective, problem.vehicles) == ("vehicles", 3)
    plan = rw.Plan(problem, [[3, 1, 2, 4]])
    assert (plan.feasible, plan.cost) == (True, 3 + 5 + 6 + 8 + 6)
    assert not any(rw.Plan(problem, routes).feasible for routes in ([[3, 2, 1, 4]], [[1, 3, 2, 4]], [[3, 4], [2, 1]]))


@pytest.mark.parametrize(
    ("text", "old", "new", "words"),
    [
        (FLEET, "3 2\nVEHICLES_FIXED", "3 4\nVEHICLES_FIXED", "line 50.*depot"),
        (FLEET, "3 5\nVEHICLES_DEPOT", "VEHICLES_DEPOT", "CAPACITY_SECTION"),
        (FLEET, "1 3 4 5 6", "1 4 5 6", "no vehicle .* may serve node 3"),
        (FLEET, "1 4 5\nDEPOT", "1 4 5\n2 5 6\nDEPOT", "node 5 is in group 1 too"),
        (CORDEAU, "3 20 8 0 12 1 2 1 2", "3 20 8 0 12 2 2 1 2", "line 6.*node 3 must be visited once"),
        (LI_LIM, "5\t2\t0", "5\t3\t0", "line"),
    ],
)
def test_a_fault_is_named_with_its_place(read, text, old, new, words):
    assert text.count(old) == 1
    with pytest.raises(rw.InputError, match=words):
        read(text.replace(old, new))
