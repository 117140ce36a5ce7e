"""TSPLIB's TSP and ATSP files, and its kinds of distance."""

import itertools
import math

import numpy as np
import pytest

from routewarp.formats import read
from routewarp.model.errors import InputError
from routewarp.model.plan import Plan
from tests.formats.shops import SAMPLES, assert_same_problem, edited, read_typed

pytestmark = pytest.mark.filterwarnings("error")


def tour(folder, weights, points):
    rows = "".join(f"{node} {x} {y}\n" for node, (x, y) in enumerate(points, 1))
    head = f"TYPE: TSP\nDIMENSION: {len(points)}\nEDGE_WEIGHT_TYPE: {weights}\nEDGE_WEIGHT_FORMAT: FUNCTION\n"
    return read_typed(folder, f"{head}NODE_COORD_SECTION\n{rows}")


def test_a_tsp_is_one_vehicle_with_no_loads_and_is_rounded_whatever_its_coordinates():
    problem = read(SAMPLES / "tour.tsp")
    plan = Plan(problem, [[1, 2, 3, 4]])
    assert (plan.feasible, plan.cost, problem.objective) == (True, 30 + 40 + 25 + 25 + 40, "distance")
    assert not Plan(problem, [[1, 2], [3, 4]]).feasible
    assert not problem.delivery.any() and not problem.pickup.any()


def test_an_atsp_has_a_direction():
    problem = read(SAMPLES / "one-way.atsp")
    assert [Plan(problem, [route]).cost for route in ([1, 2, 3], [3, 2, 1])] == [10, 126]


@pytest.mark.parametrize("kind", ["TSP (by hand)", "TSP\nVEHICLES : 1", "TSP\nCAPACITY : 0"])
def test_what_leaves_it_one_tour_changes_nothing(tmp_path, kind):
    assert_same_problem(read_typed(tmp_path, edited("tour.tsp", "TSP", kind)), read(SAMPLES / "tour.tsp"))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("EOF", "FIXED_EDGES_SECTION\n1 3\n-1", "line 12: FIXED_EDGES_SECTION is not supported"),
        ("EOF", "DEMAND_SECTION\n1 0\n2 1\n3 1\n4 1\n5 1", "line 12: TYPE TSP .* cannot have DEMAND_SECTION"),
        ("EOF", "VEHICLES : 2", "line 12: TYPE TSP .* cannot have 2 VEHICLES"),
        ("TYPE : TSP", "TYPE : SOP", "TYPE SOP is not supported"),
        ("TYPE : TSP\n", "", "needs TYPE : TSP"),
        ("NODE_COORD_SECTION", "DISPLAY_DATA_SECTION", "NODE_COORD_SECTION is missing"),
    ],
)
def test_what_is_no_plain_tour_is_refused(tmp_path, old, new, message):
    with pytest.raises(InputError, match=message):
        read_typed(tmp_path, edited("tour.tsp", old, new))


# From the square of an arc's length, in whole numbers only.
WEIGHTS = {
    "FLOOR_2D": math.isqrt,
    "CEIL_2D": lambda square: next(k for k in itertools.count() if k * k >= square),
    "ATT": lambda square: next(k for k in itertools.count() if 10 * k * k >= square),
}


@pytest.mark.parametrize("weights", WEIGHTS)
def test_weights_on_a_plane_are_exact_and_need_no_matrix(tmp_path, weights):
    points = list(itertools.product(range(40), repeat=2))
    problem = tour(tmp_path, weights, points)
    assert problem.distance(0, np.arange(len(points))).tolist() == [WEIGHTS[weights](x * x + y * y) for x, y in points]
    assert problem.distances is None


@pytest.mark.parametrize("weights", ["FLOOR_2D", "CEIL_2D"])
def test_a_whole_length_between_decimals_stays_whole(tmp_path, weights):
    problem = tour(tmp_path, weights, [(f"{0.1 + 0.6 * k:.1f}", f"{0.3 + 0.8 * k:.1f}") for k in range(50)])
    assert problem.distance(np.arange(49), np.arange(1, 50)).tolist() == [1] * 49


def test_geo_reads_degrees_and_minutes_and_adds_one_to_whole_kilometres(tmp_path):
    # On TSPLIB's globe a degree is 111.32 km, and half of that along the 60th parallel.
    problem = tour(
        tmp_path, "GEO", [("0.00", "0.00"), ("-1.30", "0.00"), ("0.00", "0.00"), (60, 10), (60, 11), (0, 90)]
    )
    assert problem.distance(0, [0, 1, 2, 5]).tolist() == [0, 167, 1, 10020]
    assert problem.distance(3, 4) == problem.distance(4, 3) == 56
    assert (problem.geographic, problem.coordinates[1].tolist()) == (True, pytest.approx([-1.5, 0]))


def test_geo_beyond_the_limit_of_a_matrix_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"line 3: GEO needs a matrix.* 15,000"):
        tour(tmp_path, "GEO", [(1, 2)] * 15_002)
