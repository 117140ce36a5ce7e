"""The OR-Library's layout, and how it is told from DIMACS's and from those that we do not know."""

import numpy as np
import pytest

from routewarp.formats import read
from routewarp.model.errors import InputError
from routewarp.model.plan import Plan
from tests.formats.shops import SAMPLES, assert_same_problem, edited, four_shops, read_typed, sample


def test_the_or_library_layout_is_unrounded_and_has_no_limit_on_the_fleet():
    windows = [[0, 40]] + [[0, np.inf]] * 4
    expected = four_shops(pickup=None, windows=windows, service=5, vehicles=None, objective="distance")
    assert_same_problem(read(SAMPLES / "or-library.txt"), expected)


@pytest.mark.parametrize(("limit", "feasible"), [(35, True), (34.9, False), (0, True), (999999, True)])
def test_the_route_time_counts_the_drop_times(tmp_path, limit, feasible):
    problem = read_typed(tmp_path, edited("or-library.txt", " 40 ", f" {limit} "))
    plan = Plan(problem, [[1, 2, 3], [4]])  # the first drives 20 and drops for 15
    assert (plan.feasible, plan.cost) == (feasible, 31)


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        ("or-library.txt", " 16 18 9\n", "", "line 5: an OR-Library file of 4 customers has 18 numbers, .* has 15"),
        ("or-library.txt", " 16 18 2.5\n", " 16\n", "line 4: an OR-Library file"),  # as many as a DIMACS file has
        ("or-library.txt", "2.5", "two", "line 4: the OR-Library file has 'two'"),
        ("or-library.txt", " 40 ", " -40 ", "line 1: maximum route time must not be negative"),
        ("or-library.txt", " 4 20", " 400000 20", "more than the limit"),
        ("dimacs.sd", "-5 0\n", "-5 0\n7 7\n", "line 7: a split-delivery file"),  # as many as an OR-Library file has
    ],
)
def test_a_damaged_file_is_refused_as_what_it_is(tmp_path, name, old, new, message):
    with pytest.raises(InputError, match=message):
        read_typed(tmp_path, edited(name, old, new))


UNKNOWN = {
    "a best value and numbered rows": "3 41.5\n50\n0 0\n1 3 4 7\n2 6 8 2\n3 5 0 9\n",
    "points": "1 2\n3 4\n5 6\n7 9\n",
    "a matrix": "3\n0 1 2\n1 0 4\n2 4 0\n",
    "as many numbers as DIMACS's": "3 50\n0 0\n3 4 7\n6 8 2\n5 0 9\n",
    "as many numbers as the OR-Library's": "3 2 50\n0 0 0\n3 4 7\n6 8 2\n5 0 9\n",
    "words": "Instance 7\nnodes 3\n",
}


@pytest.mark.parametrize("layout", UNKNOWN)
def test_a_layout_that_is_not_known_is_called_that(tmp_path, layout):
    with pytest.raises(InputError, match="its layout is not known") as refusal:
        read_typed(tmp_path, UNKNOWN[layout])
    assert "split" not in str(refusal.value).removeprefix(str(tmp_path))


@pytest.mark.filterwarnings("ignore:.*split-delivery file")
@pytest.mark.parametrize("name", ["dimacs.sd", "or-library.txt"])
@pytest.mark.parametrize("width", [1, 4, 5, 10])
def test_numbers_may_flow_over_lines(tmp_path, name, width):
    numbers = sample(name).split()
    lines = [" ".join(numbers[first : first + width]) for first in range(0, len(numbers), width)]
    assert_same_problem(read_typed(tmp_path, "\n".join(lines)), read(SAMPLES / name))
