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


@pytest.mark.parametrize(
    ("heading", "value"),
    [("delivery_note", "gate"), ("price per kg", "9"), ("created", "2026-03-02 09:14"), ("phone", "030 12")],
)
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


@pytest.mark.parametrize(
    ("heading", "value"),
    [
        ("total_weight", "9"),
        ("ACTUAL_VOL_M3", "0.4"),
        ("No. of pallets", "2"),
        ("Max weight", "3500"),
        ("Unloading (sec)", "300"),
        ("Second window from", "14:00"),
        ("Time slot", "morning"),
        ("Hours", "08:00 - 12:00"),
        ("Termin", "2026-03-02 09:00"),
    ],
)
def test_no_window_load_or_service_time_is_left_in_silence(tmp_path, heading, value):
    with pytest.warns(InputWarning, match="not used for planning"):
        assert_is_the_day(read(tmp_path, with_column(heading, value)))
    assert_is_the_day(read(tmp_path, with_column(heading, value), PROBLEM + f"carry: [{heading}]"))


def test_a_heading_in_another_unit_is_pointed_out(tmp_path):
    orders, problem = ORDERS.replace("service", "stop (s)"), PROBLEM + "columns: {service: stop (s)}\n"
    with pytest.warns(InputWarning, match="service_unit: seconds"):
        assert read(tmp_path, orders, problem).service[1] == 7.5
    assert read(tmp_path, orders, problem + "service_unit: seconds").service[1] == 7.5 / 60


def test_rows_are_numbered_as_a_spreadsheet_shows_them(tmp_path):
    orders = "Monday\nlat,lon,delivery_weight\n52,5,1\n\n52.1,5,2\n"
    assert "columns: {id: row number}" in refusal(tmp_path, orders)
    assert read(tmp_path, orders, PROBLEM + "columns: {id: row number}").ids == ("depot", "3", "5")


def test_a_sheet_with_no_loads_is_pointed_out(tmp_path):
    with pytest.warns(InputWarning, match="no capacity applies"):
        read(tmp_path, "id,lat,lon,floor\nA,52,5,3\n")
