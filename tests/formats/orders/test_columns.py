import pytest

from routewarp.model.errors import InputWarning
from tests.formats.orders.days import ORDERS, PROBLEM, assert_is_the_day, read, refusal


def with_column(heading, value):
    header, *rows = ORDERS.splitlines()
    return "\n".join([f"{header},{heading}", *(f"{row},{value}" for row in rows)])


def test_the_sheets_own_headings_are_mapped(tmp_path):
    orders = "Tour\n" + ORDERS.replace("id,", "Auftrag Nr.,").replace("delivery_weight", "Gewicht (kg)")
    mapping = "columns:\n  id: auftrag nr.\n  delivery_weight: Gewicht (kg)\n"
    assert_is_the_day(read(tmp_path, orders, PROBLEM + mapping))
    assert "did you mean 'Gewicht (kg)'?" in refusal(tmp_path, orders, PROBLEM + mapping.replace("(kg)", "kg"))


@pytest.mark.parametrize(
    ("right", "wrong", "hint"),
    [
        ("pickup_skip", "pickup_skpi", "did you mean 'skip'?"),
        ("delivery_weight", "delivery_volume", "the known names are size, weight, skip"),
        ("delivery_weight", "delivry_weight", "did you mean 'delivery_weight'?"),
        ("delivery_weight", "delivery", "several capacities"),
        ("open", "opne", "did you mean 'open'?"),
        ("service", "servce", "did you mean 'service'?"),
        ("id", "Order No", "columns: {id: Order No}"),
        ("lat,lon", "x,y", "the depot has lat and lon, but the sheet has x and y"),
        ("name", "Close", "columns B and F are both 'close'"),
    ],
)
def test_a_wrong_heading_is_refused(tmp_path, right, wrong, hint):
    assert hint in refusal(tmp_path, ORDERS.replace(right, wrong))


@pytest.mark.parametrize(("heading", "value"), [("delivery_note", "gate"), ("total_weight", "9"), ("phone", "030 12")])
def test_the_users_own_columns_are_carried(tmp_path, heading, value):
    problem = read(tmp_path, with_column(heading, value))
    assert_is_the_day(problem)
    assert problem.details[2] == {"name": "Farm", heading: value, "pickup_skip": "3"}


def test_carry_lets_a_lookalike_through(tmp_path):
    orders = with_column("delivery_zip", "0123")
    assert "carry: [delivery_zip]" in refusal(tmp_path, orders)
    assert read(tmp_path, orders, PROBLEM + "carry: [delivery_zip]").details[1]["delivery_zip"] == "0123"


@pytest.mark.parametrize(("ours", "theirs"), [("close", "Latest"), ("delivery_weight", "weight")])
def test_a_column_that_may_be_meant_for_planning_is_pointed_out(tmp_path, ours, theirs):
    with pytest.warns(InputWarning, match=f"columns: {{{ours}: {theirs}}}"):
        read(tmp_path, ORDERS.replace(ours, theirs))


def test_a_sheet_with_no_loads_is_pointed_out(tmp_path):
    with pytest.warns(InputWarning, match="no capacity applies"):
        read(tmp_path, "id,lat,lon,demand\nA,52,5,3\n")
