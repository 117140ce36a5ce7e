import sys
import zipfile
from datetime import time, timedelta

import openpyxl
import pytest

from routewarp.model.errors import InputWarning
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


def test_midnight_at_the_end_of_the_day(book, tmp_path):
    book.active["F4"], book.active["F4"].number_format = 1, "h:mm"
    assert read(saved(book, tmp_path), problem=XLSX).windows[2, 1] == 1440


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

    with zipfile.ZipFile(tmp_path / "orders.xlsx") as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    with zipfile.ZipFile(tmp_path / "orders.xlsx", "w") as archive:
        for name, part in parts.items():
            archive.writestr(name, part.replace(b"<f>2*600</f>", b"<f>2*600</f><v>1200</v>"))
    assert_is_the_day(read(tmp_path, problem=XLSX))


def test_merged_cells_and_hidden_rows_are_read_with_a_warning(book, tmp_path):
    book.active.merge_cells("E3:E4")
    book.active.row_dimensions[4].hidden = True
    with pytest.warns(InputWarning, match="E3:E4"), pytest.warns(InputWarning, match="hidden rows are read too: 4"):
        assert read(saved(book, tmp_path), problem=XLSX).windows[2, 0] == 420


@pytest.mark.parametrize(
    ("start", "cause"), [(b"PK\x03\x04", "not a readable .xlsx"), (b"\xd0\xcf\x11\xe0", "old .xls")]
)
def test_workbooks_that_cannot_be_read(tmp_path, start, cause):
    assert cause in refusal(tmp_path, start + bytes(40))


def test_the_extra_is_named(book, tmp_path, monkeypatch):
    saved(book, tmp_path)
    monkeypatch.setitem(sys.modules, "openpyxl", None)
    assert 'pip install ".[xlsx]"' in refusal(tmp_path, problem=XLSX)
