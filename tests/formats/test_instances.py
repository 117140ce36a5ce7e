import re
import textwrap

import numpy as np
import pytest

from routewarp.formats import read, solomon
from routewarp.model.errors import InputError, InputWarning
from tests.formats.shops import SAMPLES, assert_same_problem, edited, four_shops, read_typed, sample

pytestmark = pytest.mark.filterwarnings("ignore:.*split-delivery file")

FILES = ["solomon.txt", "wang-chen.txt", "sections.vrp", "lkh.vrpspdtw", "jd.vrpsdptw", "dimacs.sd"]
FILES += ["tour.tsp", "one-way.atsp", "or-library.txt"]


@pytest.mark.parametrize(
    ("name", "changes"),
    [
        ("wang-chen.txt", {}),
        ("solomon.txt", {"pickup": None}),
        ("sections.vrp", {"reloads": True, "rounding": "dimacs"}),
        ("lkh.vrpspdtw", {"vehicles": None}),  # its VEHICLES is no limit, and pickup comes before delivery
    ],
)
def test_each_format_gives_the_same_shops(name, changes):
    problem = read(SAMPLES / name)
    assert_same_problem(problem, four_shops(**changes))
    assert problem.name == "Four shops"


def test_jd_has_prices_and_two_asymmetric_matrices():
    problem = read(SAMPLES / "jd.vrpsdptw")
    assert problem.distances.tolist() == [[0, 1000, 2000], [1100, 0, 500], [2100, 700, 0]]
    assert problem.durations.tolist() == [[0, 10, 21], [12, 0, 6], [23, 8, 0]]
    assert (problem.objective, problem.vehicle_cost, problem.distance_cost, problem.vehicles) == ("cost", 250, 0.02, 4)
    assert np.c_[problem.delivery, problem.pickup, problem.windows, problem.service][1].tolist() == [
        0.25,
        0.5,
        60,
        120,
        20,
    ]


def test_dimacs_is_split_only_by_a_rule():
    with pytest.warns(InputWarning, match="--split"):
        assert read(SAMPLES / "dimacs.sd").batches is None
    problem = read(SAMPLES / "dimacs.sd", split="50/x")
    assert problem.coordinates.tolist() == [[0, 0], [3, 4], [6, 8], [-5, 0]]
    assert problem.batches.delivery.ravel().tolist() == [50, 10, 50, 50, 30, 45.5]
    assert (problem.name, problem.objective, problem.rounding) == ("dimacs", "vehicles", "none")


def test_objective_and_rounding_can_be_set():
    problem = read(SAMPLES / "sections.vrp", objective="travel-time", rounding="nearest")
    assert (problem.objective, problem.distance(0, 4)) == ("travel-time", 6)


def wrap_rows(text):
    return re.sub(r"(?m)^[\d -][\d. -]+$", lambda row: textwrap.fill(row[0], 9, break_long_words=False), text)


RETYPED = {
    "crlf": lambda text: text.replace("\n", "\r\n"),
    "cr": lambda text: text.replace("\n", "\r"),
    "lower case": str.lower,
    "tabs": lambda text: re.sub(" +", "\t", text),
    "no-break spaces": lambda text: text.replace(" ", "\N{NO-BREAK SPACE}"),
    "indented and padded": lambda text: "\n\n" + "".join(f"  {line} \t\n\n" for line in text.splitlines()),
    "no last line end": str.rstrip,
    "no colons": lambda text: text.replace(" : ", " "),
    "tight colons": lambda text: text.replace(" : ", ":").replace("_SECTION", "_SECTION:"),
    "wrapped": wrap_rows,
    "rows joined": lambda text: re.sub(r"(?<=\d)\n(?= *[-\d])", " ", text),
    "commented": lambda text: "# a note\n" + text,
    "utf-8 mark": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
}


@pytest.mark.parametrize("name", FILES)
@pytest.mark.parametrize("retype", RETYPED)
def test_a_file_typed_differently_gives_the_same_problem(tmp_path, name, retype):
    assert_same_problem(read_typed(tmp_path, RETYPED[retype](sample(name))), read(SAMPLES / name))


@pytest.mark.parametrize("name", ["sections.vrp", "lkh.vrpspdtw", "jd.vrpsdptw", "tour.tsp", "one-way.atsp"])
def test_parts_may_come_in_any_order(tmp_path, name):
    parts = re.split(r"(?m)^(?=[A-Z])", sample(name).removesuffix("EOF\n"))
    assert_same_problem(read_typed(tmp_path, "".join(reversed(parts))), read(SAMPLES / name))


def test_a_tables_fleet_may_follow_it_or_be_typed_as_keys(tmp_path):
    title, fleet, headings, rows = sample("solomon.txt").split("\n\n")
    for parts in ((title, headings, rows, fleet), (title, "Capacity: 20\nVehicle number: 3", headings, rows)):
        assert_same_problem(read_typed(tmp_path, "\n".join(parts)), four_shops(pickup=None))


def test_a_tables_columns_are_told_from_their_headings(tmp_path):
    problem = read_typed(tmp_path, edited("wang-chen.txt", "DDEMAND   PDEMAND", "PDEMAND   DDEMAND"))
    assert problem.pickup.ravel().tolist() == [0, 7, 2.5, 9, 12]


def test_a_written_table_reads_back(tmp_path):
    assert_same_problem(read_typed(tmp_path, solomon.dumps(four_shops())), four_shops())


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        ("sections.vrp", "DIMENSION : 5", "DIMENSION : 6", "line 13: id 6 is missing from NODE_COORD_SECTION"),
        ("sections.vrp", "DIMENSION : 5", "DIMENSION : 4", "line 13: NODE_COORD_SECTION has id 5"),
        ("sections.vrp", "3 2.5\n", "", "line 17: id 3 is missing from DEMAND_SECTION"),
        ("sections.vrp", "3 2.5\n", "2 2.5\n", "line 17: id 2 is repeated"),
        ("sections.vrp", "3 20 80", "3 20", "line 29: a row of TIME_WINDOW_SECTION needs 3 numbers, but this has 2"),
        ("sections.vrp", "3 2.5", "3 2,5", "line 17: .* '2,5' .* write decimals with a point"),
        ("sections.vrp", "3 2.5", "3 nan", "line 17: .*nan"),
        ("sections.vrp", "3 2.5", "3 -2.5", "not negative, but customer 2 has -2.5"),
        ("sections.vrp", "3 20 80", "3 80 20", "close before it opens, but customer 2"),
        ("sections.vrp", "CAPACITY : 20\n", "", "CAPACITY is missing"),
        ("sections.vrp", "CAPACITY : 20", "CAPACITY : 20,5", "line 6: CAPACITY has '20,5'"),
        ("sections.vrp", "EOF", "CAPACITY : 30", "line 45: CAPACITY is given again, after line 6"),
        ("sections.vrp", "DIMENSION : 5", "DIMENSION : 900000000", "more than the limit of 100,000"),
        ("wang-chen.txt", "   4        3", "   5        3", "line 14: id 5 is missing"),
        ("wang-chen.txt", "    3      16", "    2      16", "line 13: id 2 is repeated"),
        ("wang-chen.txt", "SERVICE TIME", "SERVICE TIME  PRIZE", "line 8: the column PRIZE is not supported"),
        ("solomon.txt", "    2      16        18", "    2      16", "line 12: .* needs 7 numbers, but this has 6"),
        ("solomon.txt", "2.5", "two", "line 12: .* 'two'"),
        ("solomon.txt", "CUSTOMER\n", "DISTANCE 40\nCUSTOMER\n", "line 7: .*'DISTANCE'"),
        ("jd.vrpsdptw", "1,2,500,6\n", "", "line 17: the arc from 1 to 2 is missing"),
        ("jd.vrpsdptw", "2,0,2100", "1,2,2100", "line 18: the arc from 1 to 2 is repeated"),
        ("jd.vrpsdptw", "2,0,2100", "3,0,2100", "line 18: an arc has node 3"),
        ("jd.vrpsdptw", "DIMENSION : 3", "DIMENSION : 20000", "limit of 15,000"),
        ("dimacs.sd", "-5 0\n", "", "line 5: .* 3 customers has 13 numbers .* but this has 11"),
    ],
)
def test_a_faulty_file_is_refused_with_its_place(tmp_path, name, old, new, message):
    with pytest.raises(InputError, match=f"typed.*{message}"):
        read_typed(tmp_path, edited(name, old, new))


@pytest.mark.parametrize(
    ("text", "message"),
    [("", "is empty"), ("id,lat,lon\nA,52,5\n", "routewarp init"), ("Route #1: 1 2\n", "is a plan")],
)
def test_a_file_that_is_no_instance_says_so(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        read_typed(tmp_path, text)


@pytest.mark.parametrize("name", FILES)
def test_a_file_cut_at_any_point_is_read_or_refused_without_a_crash(tmp_path, name):
    text, refused = sample(name), 0
    for length in range(0, len(text), 5):
        try:
            read_typed(tmp_path, text[:length])
        except InputError:
            refused += 1
    assert refused > len(text) // 10
