import sys
from datetime import date, datetime, time, timedelta

import openpyxl
import pytest
import xlwt
from openpyxl.utils.datetime import CALENDAR_MAC_1904, CALENDAR_WINDOWS_1900

from routewarp.model.errors import InputWarning
from tests.formats.orders.books import ods, ods_row, rewritten
from tests.formats.orders.days import ORDERS, PROBLEM, assert_is_the_day, read, refusal

XLSX = PROBLEM.replace("orders.csv", "orders.xlsx")


@pytest.fixture
def book():
    book = openpyxl.Workbook()
    book.active.append(["Monday's orders"])
    book.active.append(ORDERS.splitlines()[0].split(","))
    book.active.append([7, "Café", 52.09, 5.125, time(7), time(9), time(0, 7, 30), 1200, None])
    book.active.append(["NO", "Farm", "52,02", 5.23, timedelta(hours=13.5), 0.625, None, 35.25, 3])
    book.active["A3"].number_format = "000"
    return book


def saved(book, folder):
    book.save(folder / "orders.xlsx")
    return folder


def test_cells_are_read_as_excel_shows_them(book, tmp_path):
    book.active["ZZ900000"].number_format = "0.00"
    book.create_sheet("Notes", 0).append(["Ring first"])
    assert_is_the_day(read(saved(book, tmp_path), problem=XLSX))


@pytest.mark.parametrize("epoch", [CALENDAR_WINDOWS_1900, CALENDAR_MAC_1904])
@pytest.mark.parametrize(("days", "minutes"), [(1, 1440), (25 / 24, 1500)])
def test_midnight_and_later_in_either_epoch(book, tmp_path, epoch, days, minutes):
    book.epoch, book.active["F4"], book.active["F4"].number_format = epoch, days, "h:mm"
    assert read(saved(book, tmp_path), problem=XLSX).windows[2, 1] == minutes


@pytest.mark.parametrize("epoch", [CALENDAR_WINDOWS_1900, CALENDAR_MAC_1904])
@pytest.mark.parametrize("iso_dates", [False, True])
def test_dates_in_either_epoch(book, tmp_path, epoch, iso_dates):
    book.epoch, book.iso_dates = epoch, iso_dates
    for place, day, hour in ("E3", 2, 7), ("F3", 2, 9), ("E4", 2, 22), ("F4", 3, 0):
        book.active[place], book.active[place].number_format = datetime(2026, 3, day, hour), "d mmm yy h:mm"
    problem = read(saved(book, tmp_path), problem=XLSX)
    assert (problem.first_day, problem.windows[1:].tolist()) == (date(2026, 3, 2), [[420, 540], [1320, 1440]])


def test_escapes_in_text(book, tmp_path):
    book.active["A4"], book.active["B4"] = "NO_x000D_", "Farm_x000D_\nGate 2"
    problem = read(saved(book, tmp_path), problem=XLSX)
    assert (problem.ids[2], problem.details[2]["name"]) == ("NO", "Farm\nGate 2")


def test_strict_open_xml(book, tmp_path):
    book.iso_dates = True
    strict = {
        b"schemas.openxmlformats.org/spreadsheetml/2006/main": b"purl.oclc.org/ooxml/spreadsheetml/main",
        b"schemas.openxmlformats.org/officeDocument/2006/": b"purl.oclc.org/ooxml/officeDocument/",
    }
    rewritten(saved(book, tmp_path) / "orders.xlsx", strict)
    assert_is_the_day(read(tmp_path, problem=XLSX))


def test_an_error_is_never_an_empty_cell(book, tmp_path):
    book.active["H4"] = "#N/A"
    assert "row 4, column delivery_weight: '#N/A' is not a number" in refusal(saved(book, tmp_path), problem=XLSX)


def test_a_long_number_keeps_its_digits(book, tmp_path):
    book.active["A4"] = 987654
    rewritten(saved(book, tmp_path) / "orders.xlsx", {b"987654": b"340434123456789017"})
    assert read(tmp_path, problem=XLSX).ids[2] == "340434123456789017"


def old_workbook(folder, weight=35.25, from_1904=False):
    book = xlwt.Workbook()
    book.dates_1904 = from_1904
    book.add_sheet("Notes").write(0, 0, "Ring first")
    sheet, clock = book.add_sheet("Monday"), xlwt.easyxf(num_format_str="h:mm")
    for column, heading in enumerate(ORDERS.splitlines()[0].split(",")):
        sheet.write(0, column, heading)
    sheet.write(1, 0, 7, xlwt.easyxf(num_format_str="000"))
    sheet.write(2, 0, "NO")
    rows = [["Café", 52.09, 5.125, 7 / 24, 9 / 24, 7.5, 1200], ["Farm", 52.02, 5.23, 13.5 / 24, 15 / 24, 0, weight, 3]]
    for row, cells in enumerate(rows, 1):
        for column, value in enumerate(cells, 1):
            if value == "#N/A!":
                sheet.row(row).set_cell_error(column, value)
            else:
                sheet.write(row, column, value, clock if column in (4, 5) else xlwt.Style.default_style)
    book.save(folder / "orders.xls")
    return PROBLEM.replace("orders.csv", "orders.xls#Monday")


def test_xls(tmp_path):
    assert_is_the_day(read(tmp_path, problem=old_workbook(tmp_path)))
    assert_is_the_day(read(tmp_path, problem=old_workbook(tmp_path, from_1904=True)))
    assert "column delivery_weight: '#N/A' is not a number" in refusal(
        tmp_path, problem=old_workbook(tmp_path, "#N/A!")
    )


def test_ods(tmp_path):
    padded = '<t:table-cell o:value-type="float" o:value="7"><x:p>007</x:p></t:table-cell>'
    error = '<t:table-cell t:formula="of:=NA()" o:value-type="string" o:string-value=""><x:p>#N/A</x:p></t:table-cell>'
    rest = (
        '<t:table-row t:number-rows-repeated="1048573"><t:table-cell t:number-columns-repeated="16384"/></t:table-row>'
    )
    header = ods_row(*ORDERS.splitlines()[0].split(","))
    first = ods_row(padded, "Café", 52.09, 5.125, "PT07H00M00S", "PT09H00M00S", 7.5, 1200)
    second = ["NO", "Farm", 52.02, 5.23, "PT13H30M00S", "PT15H00M00S", "<t:table-cell/>", 35.25]
    assert_is_the_day(read(tmp_path, ods(header, first, ods_row(*second, 3), rest)))
    assert "row 3, column pickup_skip: '#N/A'" in refusal(tmp_path, ods(header, first, ods_row(*second, error)))

    merged = '<t:table-cell t:number-rows-spanned="2" o:value-type="string"><x:p>A<x:s/>B</x:p></t:table-cell>'
    hidden = ods_row("NO", "<t:covered-table-cell/>", *second[2:]).replace("row>", 'row t:visibility="filter">', 1)
    with pytest.warns(InputWarning, match="B2:B3"), pytest.warns(InputWarning, match="hidden rows are read too: 3"):
        assert read(tmp_path, ods(header, ods_row("A", merged, 52, 5), hidden)).details[2]["name"] == "A B"


def test_two_worksheets_of_orders_need_a_choice(book, tmp_path):
    book.copy_worksheet(book.active).title = "Tuesday"
    book["Tuesday"]["A4"] = "T"
    assert "orders.xlsx#Tuesday would do as well" in refusal(saved(book, tmp_path), problem=XLSX)
    assert read(tmp_path, problem=XLSX.replace(".xlsx", ".xlsx#tuesday")).ids[2] == "T"
    assert "did you mean 'Tuesday'?" in refusal(tmp_path, problem=XLSX.replace(".xlsx", ".xlsx#Tusday"))


def test_a_formula_counts_by_its_saved_result_and_never_as_zero(book, tmp_path):
    book.active["H3"] = "=2*600"
    message = refusal(saved(book, tmp_path), problem=XLSX)
    assert "row 3, column delivery_weight: 'formula without a saved result" in message

    rewritten(tmp_path / "orders.xlsx", {b"<f>2*600</f><v />": b"<f>2*600</f><v>1200</v>"})
    assert_is_the_day(read(tmp_path, problem=XLSX))


def test_merged_cells_and_hidden_rows_are_read_with_a_warning(book, tmp_path):
    book.active.merge_cells("E3:E4")
    book.active.row_dimensions[4].hidden = True
    with pytest.warns(InputWarning, match="E3:E4"), pytest.warns(InputWarning, match="hidden rows are read too: 4"):
        assert read(saved(book, tmp_path), problem=XLSX).windows[2, 0] == 420


@pytest.mark.parametrize("start", [b"PK\x03\x04", b"\xd0\xcf\x11\xe0"])
def test_workbooks_that_cannot_be_read(tmp_path, start):
    assert refusal(tmp_path, start + bytes(40)).startswith("orders.csv: not a readable .xlsx, .ods or .xls workbook")


def test_the_extra_is_named(book, tmp_path, monkeypatch):
    saved(book, tmp_path)
    monkeypatch.setitem(sys.modules, "python_calamine", None)
    assert 'pip install ".[xlsx]"' in refusal(tmp_path, problem=XLSX)
