"""`init` on one pair of orders, exported in many ways."""

import pytest
from click.testing import CliRunner

from routewarp.cli import main
from routewarp.formats import read

pytestmark = pytest.mark.filterwarnings("ignore::routewarp.model.errors.InputWarning")

PLACES = "50.0614,19.9372", "50.0832,19.8911"
WINDOWS = [[480, 690], [780, 960]]


def fitted(folder, text, *options, encoding="utf-8"):
    (folder / "export.csv").write_bytes(text.encode(encoding))
    result = CliRunner().invoke(main, ["init", str(folder), *options])
    assert result.exit_code == 0, result.output
    return result.output


def export(headings, first, second, place="Latitude,Longitude"):
    return f"{place},{headings}\n{PLACES[0]},{first}\n{PLACES[1]},{second}\n"


def problem_of(folder, *arguments, **keywords):
    output = fitted(folder, export(*arguments, **keywords))
    assert "not used for planning" not in output
    return read(folder / "problem.yaml")


@pytest.mark.parametrize(
    "columns",
    [
        ("SHIPTO_TW_BEGIN_MIN,SHIPTO_TW_END_MIN", "480,690", "780,960"),
        ("earliestArrivalSec,latestArrivalSec", "28800,41400", "46800,57600"),
        ("Opens (h),Closes (h)", "8,11.5", "13,16"),
        ("TIMEWINDOWSTART,TIMEWINDOWEND", "0800,1130", "1300,1600"),
        ("READY TIME,DUE DATE", "480,690", "780,960"),
        ("tw_min,tw_max", "800,1130", "1300,1600"),
        ("Not before,Not after", "8:00,11:30", "1 PM,4 PM"),
        ("Start time,Stop time", "8:00,11:30", "13:00,16:00"),
        ("Okno od,Okno do", "8:00,11:30", "13:00,16:00"),
        ("Delivery slot", "08:00 - 11:30", "13:00 - 16:00"),
        ("service_start,service_end", "2026-03-13 08:00,2026-03-13 11:30", "2026-03-13 13:00,2026-03-13 16:00"),
        ("Created at,From,To", "2026-03-01 06:12,8:00,11:30", "2026-03-02 07:40,13:00,16:00"),
        ("Order date,Delivery date,From,To", "01.03.2026,13.03.2026,8:00,11:30", "02.03.2026,13.03.2026,13:00,16:00"),
    ],
    ids=lambda columns: columns[0],
)
def test_windows(tmp_path, columns):
    problem = problem_of(tmp_path, *columns)
    assert problem.windows[1:].tolist() == WINDOWS
    assert not problem.service.any() and not problem.delivery.any()


def test_days_and_times_in_four_columns(tmp_path):
    rows = "20260313,22:00,20260314,01:00", "20260314,06:00,20260314,09:00"
    problem = problem_of(tmp_path, "Start date,Start time,End date,End time", *rows)
    assert problem.windows[1:].tolist() == [[1320, 1500], [1800, 1980]]


def test_numbers_that_could_be_two_things_are_left_to_the_user(tmp_path):
    assert "could be hours or minutes" in fitted(tmp_path, export("from,to", "600,900", "900,1200"))


@pytest.mark.parametrize(
    "columns",
    [
        ("CUST_DELIVERY_UNLOAD_MINS", "6", "15"),
        ("dwellSeconds", "360", "900"),
        ("Time on site (h)", "0.1", "0.25"),
        ("Stop time", "0:06", "0:15"),
        ("Travel minutes,Service level,Duration", "9,1,PT6M", "4,2,PT15M"),
    ],
    ids=lambda columns: columns[0],
)
def test_service_times(tmp_path, columns):
    problem = problem_of(tmp_path, *columns)
    assert problem.service.tolist() == [0, 6, 15]
    assert not problem.delivery.any()


@pytest.mark.parametrize(
    ("headings", "delivery", "pickup"),
    [
        ("SHP_TOTAL_WGT_KG,SHP_CBM", {"weight": 7, "volume": 2}, {}),
        ("Weight [kg],Return weight [kg]", {"weight": 7}, {"weight": 2}),
        ("numPallets,Price per kg", {"pallets": 7}, {}),
        ("Ordered qty,Delivery no", {"quantity": 7}, {}),
        ("delivery_kg,pickup_kg", {"kg": 7}, {"kg": 2}),
        ("delivery_weight_dry,delivery_weight_frozen", {"weight_dry": 7, "weight_frozen": 2}, {}),
        ("Drop-off skips,Pick-up skips", {"skips": 7}, {"skips": 2}),
        ("Delivery,Pickup", {"load": 7}, {"load": 2}),
    ],
)
def test_loads(tmp_path, headings, delivery, pickup):
    problem = problem_of(tmp_path, headings, "7,2", "3,1")
    for side, expected in (problem.delivery, delivery), (problem.pickup, pickup):
        assert {
            name: amount for name, amount in zip(problem.capacity_names, side[1], strict=True) if amount
        } == expected


@pytest.mark.parametrize(
    ("columns", "ids"),
    [
        (("Name,SALES_ORDER_NR", "Mill,71", "Inn,72"), ("71", "72")),
        (("Customer no,Order ref", "5,A", "5,B"), ("A", "B")),
        (("Customer no,Name", "5,Mill", "5,Inn"), ("Mill", "Inn")),
        (("Name,House no", "Mill,4", "Mill,9"), ("2", "3")),
    ],
)
def test_ids(tmp_path, columns, ids):
    assert problem_of(tmp_path, *columns).ids[1:] == ids


@pytest.mark.parametrize("place", ["GPS_LAT_DEG,GPS_LNG_DEG", "shipToLat,shipToLong", "Szerokość,Długość", "Y,X"])
def test_places(tmp_path, place):
    problem = problem_of(tmp_path, "kg", "1", "2", place=place)
    assert problem.geographic and problem.coordinates[1].tolist() == [50.0614, 19.9372]


def test_what_is_mapped_and_what_is_left_is_printed(tmp_path):
    headings = "Net weight,Gross weight,Delivery net weight (kg),Slot,Colour"
    output = fitted(tmp_path, export(headings, "4,5,4,early,red", "6,7,6,late,blue"))
    assert "  delivery_weight  Gross weight\n" in output
    assert "sheets: Net weight, Delivery net weight (kg), Slot, Colour\n" in output
    warned = [line.partition("column ")[2].partition(":")[0] for line in output.splitlines() if "Warning" in line]
    assert sorted(warned) == ["Delivery net weight (kg)", "Net weight", "Slot"]


def test_units_and_totals_around_the_orders(tmp_path):
    rows = [
        "Order,Lat,Lon,Service,Mass",
        ",deg,deg,s,kg",
        f"A,{PLACES[0]},360,40",
        f"B,{PLACES[1]},900,60",
        ",,,1260,100",
    ]
    output = fitted(tmp_path, "\n".join(rows))
    assert "row 2: skipped as a row of units" in output and "row 5: skipped as totals" in output
    problem = read(tmp_path / "problem.yaml")
    assert (problem.ids[1:], problem.service.tolist(), problem.capacity.tolist()) == (("A", "B"), [0, 6, 15], [500])


@pytest.mark.parametrize(
    ("names", "code_page", "options"),
    [(("Пекарня", "Гостиница"), "cp1251", ()), (("Rīga", "Cēsis"), "cp1257", ("--encoding", "cp1257"))],
)
def test_code_pages(tmp_path, names, code_page, options):
    fitted(tmp_path, export("Name", *names), *options, encoding=code_page)
    assert read(tmp_path / "problem.yaml").ids[1:] == names
