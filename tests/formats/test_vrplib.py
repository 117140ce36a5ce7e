import numpy as np
import pytest

from routewarp.model.errors import InputError
from routewarp.model.plan import Plan
from tests.formats.shops import assert_same_problem, edited, read_typed, sample

MATRIX = [[0, 1, 2, 3], [1, 0, 4, 5.5], [2, 4, 0, 6], [3, 5.5, 6, 0]]
LAID_OUT = {
    "FULL_MATRIX": "9 1 2 3\n1 9 4 5.5\n2 4 9 6\n3 5.5 6 9",  # the diagonal is filler
    "UPPER_ROW": "1 2 3\n4 5.5\n6",
    "LOWER_ROW": "1\n2 4\n3 5.5 6",
    "UPPER_DIAG_ROW": "0 1 2 3 0\n4 5.5 0 6 0",
    "LOWER_DIAG_ROW": "0\n1 0\n2 4 0\n3 5.5 6 0",
    "UPPER_COL": "1 2 4 3 5.5 6",
    "LOWER_COL": "1 2 3 4 5.5 6",
    "UPPER_DIAG_COL": "0 1 0 2 4 0 3 5.5 6 0",
    "LOWER_DIAG_COL": "0 1 2 3 0 4 5.5 0 6 0",
}


def explicit(layout, numbers, more=""):
    return (
        f"DIMENSION: 4\nCAPACITY: 9\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: {layout}\n"
        f"EDGE_WEIGHT_SECTION\n{numbers}\nDEMAND_SECTION\n1 0\n2 1\n3 2\n4 3\n{more}"
    )


@pytest.mark.parametrize("layout", LAID_OUT)
def test_every_matrix_layout(tmp_path, layout):
    assert read_typed(tmp_path, explicit(layout, LAID_OUT[layout])).distances.tolist() == MATRIX


def test_a_matrix_of_the_wrong_size_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"line 7: EDGE_WEIGHT_SECTION has 5 numbers, but a LOWER_ROW .* has 6"):
        read_typed(tmp_path, explicit("LOWER_ROW", "1\n2 4 3 5"))


@pytest.mark.parametrize("arc", ["inf", "1e18", "123456789012345678901234"])
def test_a_huge_or_infinite_arc_is_read_and_costs_the_others_no_precision(tmp_path, arc):
    problem = read_typed(tmp_path, explicit("LOWER_ROW", f"1\n{arc} 4\n3 5 6"))
    assert problem.distance(2, 0) == float(arc)
    assert Plan(problem, [[1, 2, 3]]).cost == 14


def test_the_depot_may_be_any_row(tmp_path):
    text = explicit("UPPER_ROW", LAID_OUT["UPPER_ROW"], "DEPOT_SECTION\n3\n-1").replace(
        "1 0\n2 1\n3 2", "1 2\n2 1\n3 0"
    )
    problem = read_typed(tmp_path, text)
    assert problem.delivery.ravel().tolist() == [0, 2, 1, 3]
    assert problem.distances[0].tolist() == [0, 2, 4, 6]


def test_several_capacities(tmp_path):
    text = "DIMENSION: 2\nCAPACITY: 5 900\nNODE_COORD_SECTION\n1 0 0\n2 3 4\nDEMAND_SECTION\n1 0 0\n2 1 450\n"
    assert read_typed(tmp_path, text).delivery.tolist() == [[0, 0], [1, 450]]


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("EOF", "DISPLAY_DATA_TYPE : COORD_DISPLAY\nNODE_COORD_TYPE : TWOD_COORDS\nEDGE_WEIGHT_FORMAT : FUNCTION"),
        ("made up for the tests", "made up\nfor the 2 tests\nCOMMENT : and more: 3"),
        ("EOF", "EOF\nTyped in by hand"),
        ("2 7\n3 2.5\n", "3 2.5\n2 7\n"),
        ("VEHICLES : 3", "VEHICLES :\n3"),
    ],
)
def test_what_states_no_rule_changes_nothing(tmp_path, old, new):
    clean = read_typed(tmp_path, sample("sections.vrp"))
    assert_same_problem(read_typed(tmp_path, edited("sections.vrp", old, new)), clean)


@pytest.mark.parametrize(
    ("old", "new", "named"),
    [
        ("EOF", "DRAFT_LIMIT_SECTION\n1 0\n2 5", "line 45: DRAFT_LIMIT_SECTION is not supported"),
        ("TYPE :", "VEHICLES_MAX_RELOADS 2\nTYPE :", "VEHICLES_MAX_RELOADS is not supported"),
        ("TYPE :", "SALESMEN 2\nTYPE :", "SALESMEN is not supported"),
        ("DEMAND_SECTION", "DEMANDS_SECTION", r"is it DEMAND_SECTION\?"),
        ("MTVRPTW", "PDTSPL", "TYPE PDTSPL is not supported"),
        ("EUC_2D", "XRAY1", "EDGE_WEIGHT_TYPE XRAY1 is not supported"),
        ("2 1\n3 1\n", "2 1\n3 4\n", "node 4, which is not a depot"),
    ],
)
def test_a_rule_that_we_lack_is_refused_by_name(tmp_path, old, new, named):
    with pytest.raises(InputError, match=named):
        read_typed(tmp_path, edited("sections.vrp", old, new))


def lkh(tmp_path, kind, distance):
    return read_typed(tmp_path, edited("lkh.vrpspdtw", "VRPSPDTW", f"{kind}\nDISTANCE : {distance}"))


@pytest.mark.parametrize("distance", [0, 999999])
def test_lkh_filler_windows_and_a_distance_that_cannot_bind(tmp_path, distance):
    problem = lkh(tmp_path, "VRPSPD", distance)
    assert problem.windows.tolist() == [[0, np.inf]] * 5
    assert problem.objective == "distance"
    assert lkh(tmp_path, "VRPSPDTW", distance).windows[0].tolist() == [0, 200]


def test_a_distance_that_binds_limits_each_route_with_its_service(tmp_path):
    routes = [[1, 2, 3], [4]]  # the first drives 20 and serves for 20
    assert Plan(lkh(tmp_path, "VRPSPD", 40), routes).feasible
    assert not Plan(lkh(tmp_path, "VRPSPD", 39.9), routes).feasible


def test_a_distance_that_binds_is_refused_with_windows(tmp_path):
    with pytest.raises(InputError, match="line 3: a DISTANCE of 40 can bind"):
        lkh(tmp_path, "VRPSPDTW", 40)
