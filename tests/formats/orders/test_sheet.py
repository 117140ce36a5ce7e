import math

import pytest

from routewarp.model.errors import InputWarning
from tests.formats.orders.days import ORDERS, PROBLEM, assert_is_the_day, read, refusal

HEADER, FIRST, SECOND = ORDERS.splitlines()
GERMAN = ORDERS.replace(",", ";").replace(".", ",")
SAVED = {
    "clean": ORDERS,
    "byte-order mark": ORDERS.encode("utf-8-sig"),
    "UTF-16 with tabs": ORDERS.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "decimal commas": GERMAN,
    "grouped thousands": GERMAN.replace("1200", "1.200"),
    "quoted thousands": ORDERS.replace("1200", '"1,200"'),
    "separator hint": "sep=;\n" + GERMAN,
    "title with commas": "Orders, Monday, north\n\n" + GERMAN,
    "capitals and spaces": ORDERS.replace(HEADER, HEADER.upper().replace("_", " ")),
    "long names": ORDERS.replace("lat,lon", "Latitude,Longitude"),
    "blank rows": f"\n{HEADER}\n,,,,\n{FIRST}\n\n# later\n{SECOND}\n,,\n",
    "repeated header": f"{HEADER}\n{FIRST}\n{HEADER}\n{SECOND}",
    "pasted from a chat": f"```csv\n{ORDERS}```\n",
    "padding": ORDERS.replace("Café", '"Café"').replace(",", " , "),
    "pasted from the web": ORDERS.replace("007", "\u200b007\u00a0"),
    "empty for zero": ORDERS.replace(",0\n", ",\n").replace(",0,", ",,"),
    "dash for zero": ORDERS.replace(",0\n", ", - \n"),
    "other clocks": ORDERS.replace("07:00", "7:00").replace("09:00", "09:00:00").replace("15:00", "3:00 PM"),
}


@pytest.mark.parametrize("form", SAVED)
def test_a_sheet_as_people_save_it(tmp_path, form):
    assert_is_the_day(read(tmp_path, SAVED[form]))


def test_a_windows_code_page(tmp_path):
    with pytest.warns(InputWarning, match="Windows-1252"):
        assert_is_the_day(read(tmp_path, GERMAN.encode("cp1252")))


def test_a_code_page_can_be_named(tmp_path):
    orders, problem = ORDERS.replace("Café", "Rīga"), PROBLEM + "encoding: windows-1257"
    assert read(tmp_path, orders.encode("cp1257"), problem).details[1]["name"] == "Rīga"
    assert read(tmp_path, orders.encode("utf-8"), problem).details[1]["name"] == "Rīga"
    assert "line 8, encoding: 'baltic' is not a code page" in refusal(tmp_path, orders, PROBLEM + "encoding: baltic")
    assert "not valid ASCII" in refusal(tmp_path, orders.encode("cp1257"), PROBLEM + "encoding: ascii")


@pytest.mark.parametrize(
    "totals", ["Total,,,,,,7.5,1235.25,3", ",Summe:,104.11,10.355,,,,1235,", ",,,,,,,1235.25,3", "Grand total,,,,,,,9,"]
)
def test_a_row_of_totals_is_skipped_with_a_notice(tmp_path, totals):
    with pytest.warns(InputWarning, match="row 4: skipped as totals"):
        assert_is_the_day(read(tmp_path, ORDERS + totals))


def test_subtotals_are_skipped_too(tmp_path):
    rows = [HEADER, FIRST, "North total,,,,,,,1200,", SECOND, "South total,,,,,,,35.25,", "Total,,,,,,,1235.25,"]
    with pytest.warns(InputWarning, match="rows 3, 5-6: skipped as totals"):
        assert_is_the_day(read(tmp_path, "\n".join(rows)))


def test_an_order_is_never_taken_for_totals(tmp_path):
    numbered = PROBLEM + "columns: {id: row number}"
    assert read(tmp_path, "lat,lon,delivery_weight\n52,5,1\n52,5,1", numbered).num_customers == 2
    assert read(tmp_path, ORDERS + "Total,Filling station,52.1,5.2,,,,1235.25,").ids[-1] == "Total"
    assert "row 4, column lat: the cell is empty" in refusal(tmp_path, ORDERS + "A3,Total,,,,,,1235.25,")
    assert "row 4, column id: the cell is empty" in refusal(tmp_path, ORDERS + ",,,,,,,17,")


@pytest.mark.parametrize("units", [",,deg,deg,hh:mm,hh:mm,min,kg,pcs", "-,-,[°],[°],,,(min),(kg),"])
def test_a_row_of_units_is_skipped_with_a_notice(tmp_path, units):
    with pytest.warns(InputWarning, match="row 2: skipped as a row of units"):
        assert_is_the_day(read(tmp_path, "\n".join([HEADER, units, FIRST, SECOND])))


def test_empty_cells_are_no_window(tmp_path):
    assert read(tmp_path, ORDERS.replace("13:30,15:00", ",")).windows[2].tolist() == [0, math.inf]


def test_pasted_coordinates_do_not_settle_the_decimal_mark(tmp_path):
    orders = "id;lat;lon;delivery_weight\nA;52.09;5.12;1.200\n"
    assert refusal(tmp_path, orders).startswith("orders.csv, row 2, column delivery_weight: '1.200' could have")
    assert read(tmp_path, orders, PROBLEM + "decimal: comma").delivery[1, 1] == 1200
    assert read(tmp_path, orders, PROBLEM + "decimal: point").delivery[1, 1] == 1.2


def test_all_faults_are_listed_in_one_run(tmp_path):
    orders = f"Monday\n{HEADER}\nA,,152,5.1,7,09:00,,-4,\n\nA,,52.1,,10:00,9:00,,,two\n,,52,5,,,,,\n"
    lines = refusal(tmp_path, orders, PROBLEM + "objectiv: distance").splitlines()
    assert lines[0] == "9 faults:"
    for start in (
        "problem.yaml, line 8, objectiv: unknown key; did you mean 'objective'?",
        "orders.csv, row 3, column lat: '152' is not between -90 and 90 degrees; are lat and lon swapped?",
        "orders.csv, row 3, column open: '7' could be hours or minutes",
        "orders.csv, row 3, column delivery_weight: '-4' is negative",
        "orders.csv, row 5, column id: 'A' is in row 3 too",
        "orders.csv, row 5, column lon: the cell is empty",
        "orders.csv, row 5, column close: '9:00' is before the opening time",
        "orders.csv, row 5, column pickup_skip: 'two' is not a number",
        "orders.csv, row 6, column id: the cell is empty",
    ):
        assert any(line.strip().startswith(start) for line in lines), start


def test_one_fault_in_many_rows_stays_short(tmp_path):
    message = refusal(tmp_path, "id,lat,lon,open\n" + "".join(f"A{row},52,5,7\n" for row in range(100)))
    assert message.startswith("100 faults:")
    assert "also rows 10-101, column open" in message
    assert len(message.splitlines()) == 10


def test_rows_that_have_slipped(tmp_path):
    assert "row 2: it has more cells than the header" in refusal(tmp_path, ORDERS.replace("7.5", "7,5"))
    assert "row 2: a cell starts with a quote" in refusal(tmp_path, ORDERS.replace("Café", '"Café'))
    with pytest.warns(InputWarning, match="rows 2: fewer cells"):
        assert_is_the_day(read(tmp_path, ORDERS.replace(",0\n", "\n")))


def test_no_orders_is_a_problem_but_no_file_is_not(tmp_path):
    assert read(tmp_path, HEADER).num_customers == 0
    assert refusal(tmp_path, "") == "orders.csv: there is nothing in it"
    assert refusal(tmp_path, problem=PROBLEM.replace("orders.csv", "gone.csv")).startswith("gone.csv: cannot be read")
