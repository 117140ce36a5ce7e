import csv
import io
from datetime import time

import openpyxl
import pytest

from routewarp.model.plan import Plan
from routewarp.report import csv_sheet, workbook
from tests.report.days import day, day_plan, fleet_plan, split_plan, worded_plan

FORMULAS = ["=1+1", "+1+1", "-1+1", "@SUM(A1)", " =1+1", "\t=1+1", "a;=1+1", '"=1+1', "#N/A"]


def rows_of(plan):
    return list(csv.DictReader(io.StringIO(csv_sheet.dumps(plan).lstrip("\ufeff"))))


def book_of(plan):
    return openpyxl.load_workbook(io.BytesIO(workbook.dumps(plan)))


def test_a_worked_day():
    columns = ["vehicle", "trip", "stop", "action", "id", "arrival", "start", "departure"]
    columns += ["drop_weight", "collect_weight", "load_weight", "km"]
    assert [",".join(row[name] for name in columns) for row in rows_of(day_plan())] == [
        "1,1,0,start,depot,07:00,07:00,07:15,0,1100,1100,0",
        "1,1,1,visit,A1,07:45,08:00,08:10,1100,12000,12000,20",
        "1,2,2,reload,depot,08:40,08:40,09:00,12000,0,0,40",
        "1,2,3,visit,007,09:30,09:30,09:40,0,3000,3000,60",
        "1,2,4,end,depot,10:10,10:10,10:15,3000,0,0,80",
        "2,1,0,start,depot,07:00,07:00,07:15,0,900,900,0",
        "2,1,1,visit,NO,07:45,07:45,07:55,900,0,0,20",
        "2,1,2,end,depot,08:25,08:25,08:30,0,0,0,40",
        ",,,unserved,huge,,,,100,0,,",
        ",,,unserved,spare,,,,900,0,,",
    ]


def test_windows_other_columns_and_reasons():
    rows = {row["id"]: row for row in rows_of(day_plan())}
    assert [rows["A1"][name] for name in ("open", "close", "street")] == ["08:00", "10:00", "Kerkstraat 1, achter"]
    assert rows["007"]["open"] == rows["007"]["close"] == ""
    assert "capacity (size) is 5" in rows["huge"]["reason"]


def test_the_sheets_own_columns_never_replace_ours():
    row = rows_of(day_plan(details=[{}, *[{"Vehicle": "the red one", "stop": "gate 2"}] * 5]))[1]
    assert (row["vehicle"], row["order_Vehicle"], row["stop"], row["order_stop"]) == ("1", "the red one", "1", "gate 2")


def test_a_split_stop_says_what_it_serves_and_what_is_left():
    plan = split_plan()
    rows = rows_of(Plan(plan.problem, plan.routes[1:], plan.batches[1:], unserved=[1]))
    assert [rows[1][name] for name in ("drop", "collect", "batches")] == ["5", "1", "#1 #5 of 5"]
    assert [rows[-1][name] for name in ("action", "drop", "collect")] == ["unserved", "8", "0"]
    assert rows[-1]["reason"].startswith("served only in part")


def test_only_a_file_that_needs_it_has_a_byte_order_mark():
    assert csv_sheet.dumps(day_plan()).startswith("\ufeffvehicle,")
    assert csv_sheet.dumps(fleet_plan(1, 1)).startswith("vehicle,stop,action,id,drop,collect,load,distance,x,y\r\n")


@pytest.mark.parametrize("text", FORMULAS)
@pytest.mark.parametrize("separator", ",;\t")
def test_no_csv_cell_is_a_formula(text, separator):
    rows = csv.reader(io.StringIO(csv_sheet.dumps(worded_plan(text))), delimiter=separator)
    assert not [cell for row in rows for cell in row if cell.strip().startswith(tuple("=+-@"))]


@pytest.mark.parametrize("text", ["=1+1", "#N/A", "007"])
def test_workbook_text_stays_text(text):
    cells = [cell for page in book_of(worded_plan(text)) for row in page.iter_rows() for cell in row]
    assert {cell.data_type for cell in cells if cell.value == text} == {"s"}
    assert not [cell for cell in cells if cell.data_type in "fe"]


def test_a_workbook_takes_text_that_xml_cannot_hold():
    assert book_of(worded_plan("a\x00b"))["Stops"]["E3"].value == "a b"


def test_workbook_has_real_times_and_a_page_a_vehicle():
    page = book_of(day_plan())["Stops"]
    header, _, first, *_ = page.values
    row = dict(zip(header, first, strict=True))
    assert (row["id"], row["start"], row["collect_weight"]) == ("A1", time(8, 0), 12000)
    assert [each.id for each in page.row_breaks.brk] == [6, 9]


def test_workbook_lists_violations():
    plan = Plan(day(), [[2, 3, 4, 5, 1]])
    assert [row[0] for row in book_of(plan)["Violations"].values][1:] == plan.violations
