import math
from datetime import date, datetime

import pytest

from routewarp.formats.orders import from_orders
from routewarp.model.errors import InputWarning
from tests.formats.orders.days import PROBLEM, read, refusal

OPEN_ENDED = PROBLEM.replace(", close: 17:00", "")
FRIDAY = date(2026, 3, 13)


def sheet(*rows, header="open;close"):
    lines = (f"A{number};52.1;5.1;1;{row}" for number, row in enumerate(rows))
    return "\n".join([f"id;lat;lon;delivery_weight;{header}", *lines])


def windows(folder, *rows, keys="", header="open;close"):
    return read(folder, sheet(*rows, header=header), OPEN_ENDED + keys).windows[1:].tolist()


@pytest.mark.parametrize(
    "row",
    [
        "2026-03-13T21:30:00;2026-03-14T2:00:00",
        "2026-03-13 21:30:00.000;2026-03-13 26:00",
        "2026/3/13 21:30;2026/3/14 2:00",
        "13.03.2026 21:30;14.03.26 02:00",
        "13/03/2026 21:30;14/03/2026 02:00",
        "3/13/2026 9:30 PM;3/14/26 2:00 AM",
        "Fri, 13 Mar 2026 21:30;14-MAR-26 02:00",
        "March 13, 2026, 9:30 pm;Saturday March 14th 2026 2 am",
        "2026年3月13日 21:30;2026年3月14日 2:00",
        "20260313T213000;202603140200",
        "2026-03-13T21:30:00-05:00;2026-03-14T02:00:00-0500",
        "46094,8958333333;46095,0833333333",
        "2026-03-13 21:30;26:00",
    ],
)
def test_a_night_as_programs_write_it(tmp_path, row):
    problem = read(tmp_path, sheet(row), OPEN_ENDED)
    assert (problem.first_day, problem.windows.tolist()) == (FRIDAY, [[420, math.inf], [1290, 1560]])


def test_days_count_from_the_earliest_across_a_new_year(tmp_path):
    rows = "2027-01-02 08:00;2027-01-02 09:00", "2026-12-31 08:00;", ";"
    assert windows(tmp_path, *rows) == [[3360, 3420], [480, math.inf], [0, math.inf]]


def test_a_date_alone_is_the_whole_day_and_the_year_9999_is_never(tmp_path):
    rows = "2026-03-13;2026-03-14", "2026-03-14;9999-12-31 23:59:59", "0000-00-00 00:00:00;2026-03-13 12:00"
    assert windows(tmp_path, *rows) == [[0, 2880], [1440, math.inf], [0, 720]]


def test_the_depot_can_name_the_first_day(tmp_path):
    problem = PROBLEM.replace("07:00", "2026-03-12 07:00").replace("17:00", "2026-03-14")
    day = read(tmp_path, sheet("2026-03-01 08:00;2026-03-13 09:00"), problem)
    assert (day.first_day, day.windows.tolist()) == (date(2026, 3, 12), [[420, 4320], [0, 1980]])
    assert "row 2, column close: '2026-03-11 09:00' is before 2026-03-12" in refusal(
        tmp_path, sheet(";2026-03-11 09:00"), problem
    )


def test_the_order_of_day_and_month_is_never_guessed_where_it_changes_the_plan(tmp_path):
    rows = "03/04/2026 08:00;", "03/05/2026 08:00;"
    assert "could have the day or the month first" in refusal(tmp_path, sheet(*rows))
    assert "could have the day or the month first" in refusal(tmp_path, sheet(rows[0], "2026-03-05 08:00;"))
    assert windows(tmp_path, *rows, "2026-03-04 09:00;")[1][0] == 1440 + 480
    assert windows(tmp_path, *rows, keys="dates: month-first")[1][0] == 1440 + 480
    assert windows(tmp_path, *rows, keys="dates: day-first")[1][0] == 30 * 1440 + 480
    with pytest.warns(InputWarning, match="day 3 of month 4"):
        assert windows(tmp_path, rows[0]) == [[480, math.inf]]


@pytest.mark.parametrize("row", ["2026-03-13T23:30:00Z;2026-03-14T03:00+01:00", "1773444600;1773453600000"])
def test_times_in_utc(tmp_path, row):
    with pytest.warns(InputWarning, match="shown in UTC"):
        assert windows(tmp_path, row) == [[1410, 1560]]
    local = read(tmp_path, sheet(row), OPEN_ENDED + "time_zone: Europe/Warsaw")
    assert (local.first_day, local.windows[1].tolist()) == (date(2026, 3, 14), [30, 180])


def test_the_day_in_a_column_of_its_own_counts_only_on_request(tmp_path):
    rows, header = ("13.03.2026;08:00;10:00", "14.03.2026;08:00;", "14.03.2026;;"), "date;open;close"
    mapped = windows(tmp_path, *rows, header=header, keys="columns: {date: date}")
    assert mapped == [[480, 600], [1920, 2880], [1440, 2880]]
    with pytest.warns(InputWarning, match="columns: {date: date}"):
        assert windows(tmp_path, *rows, header=header)[1] == [480, math.inf]


def test_a_window_in_one_cell(tmp_path):
    keys = "columns: {window: slot}"
    assert windows(tmp_path, "8:00-12:00", "1 pm to 3:30 pm", header="slot", keys=keys) == [[480, 720], [780, 930]]
    rows = "2026-03-13 08:00-12:00", "2026-03-13 22:00 / 2026-03-14 01:00"
    assert windows(tmp_path, *rows, header="slot", keys=keys) == [[480, 720], [1320, 1500]]


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("2026-02-30 08:00;", "is not a day of the calendar"),
        ("2026-03-13 8;", "is not a date with a time"),
        ("2026-03-13 08:00-12:00;", "could be a window"),
        ("2026-03-14 08:00;2026-03-13 09:00", "is before the opening time"),
        ("2062-03-13 08:00;", "limit of 180 days"),
        ("1970-01-01 00:00;2026-03-13 09:00", "limit of 180 days"),
        ("08:00;09:00", "has no date"),
    ],
)
def test_unclear_dates_are_refused(tmp_path, row, cause):
    message = refusal(tmp_path, sheet("2026-03-13 08:00;", "2026-03-14 08:00;", row))
    assert "row 4" in message and "row 2" not in message and cause in message


def test_dates_from_python():
    orders = [
        {"id": "A", "x": 1, "y": 1, "delivery": 1, "open": datetime(2026, 3, 13, 22), "close": datetime(2026, 3, 14)}
    ]
    problem = from_orders(orders, depot={"x": 0, "y": 0}, fleet={"capacity": 5}, travel={"speed_kmh": 30})
    assert problem.windows[1].tolist() == [1320, 1440]
    assert problem.replace(reloads=True).first_day == FRIDAY
