"""A plan that spans days names them in every output."""

import csv
import json
from datetime import date, datetime

import openpyxl
import pytest
import python_calamine

import routewarp as rw
from routewarp.report import summary


@pytest.fixture
def plan():
    problem = rw.Problem(
        capacity=9,
        coordinates=[[0, 0], [30, 0], [60, 0]],
        windows=[[420, 9000], [1380, 1500], [1920, 1980]],
        ids=["depot", "late", "_x000D_"],
        clock=True,
        first_day=date(2026, 2, 28),
    )
    return rw.Plan(problem, [[1, 2]])


def test_the_csv_sheet_and_reading_it_back(plan, tmp_path):
    rw.write(tmp_path / "plan.csv", plan)
    rows = list(csv.DictReader((tmp_path / "plan.csv").read_text().splitlines()))
    assert [row["start"] for row in rows[1:3]] == ["2026-02-28 23:00", "2026-03-01 08:00"]
    assert rows[1]["close"] == "2026-03-01 01:00"
    assert rw.read_plan(tmp_path / "plan.csv", plan.problem).routes == plan.routes


def test_the_workbook_has_real_dates_and_keeps_text(plan, tmp_path):
    rw.write(tmp_path / "plan.xlsx", plan)
    header, *rows = openpyxl.load_workbook(tmp_path / "plan.xlsx")["Stops"].values
    assert rows[2][header.index("start")] == datetime(2026, 3, 1, 8)
    assert "_x000D_" in python_calamine.load_workbook(tmp_path / "plan.xlsx").get_sheet_by_index(0).to_python()[3]


def test_the_page_the_summary_and_the_stored_plan(plan, tmp_path):
    for ending in "html", "json":
        rw.write(tmp_path / f"plan.{ending}", plan)
    page = (tmp_path / "plan.html").read_text(encoding="utf-8")
    assert "28 Feb 23:00\N{EN DASH}1 Mar 01:00" in page and "1 Mar 08:00\N{EN DASH}09:00" in page
    assert "2026-03-01 09:00" in summary(plan)
    assert json.loads((tmp_path / "plan.json").read_text())["problem"]["first_day"] == "2026-02-28"


def test_a_violation_names_the_days(plan):
    assert "closes at 2026-03-01 01:00" in rw.Plan(plan.problem, [[2, 1]]).violations[0]


def test_a_first_day_needs_a_clock(plan):
    with pytest.raises(rw.InputError, match="first_day"):
        plan.problem.replace(clock=False)
