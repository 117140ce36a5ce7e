"""Reads the .xls workbooks of Excel 97 to 2003, with xlrd: python-calamine gives their errors as empty cells."""

import io
from typing import Any

from routewarp.formats.orders.workbooks.worksheet import Area, CellCount, Choice, Worksheet, padded_width, shown


def read(data: bytes, choose: Choice) -> tuple[list[str], list[Worksheet]]:
    """All titles, and the chosen worksheets."""
    import xlrd

    book = xlrd.open_workbook(
        file_contents=data, formatting_info=True, ragged_rows=True, on_demand=True, logfile=io.StringIO()
    )
    visible, count = {}, CellCount()
    for title in book.sheet_names():
        sheet = book.sheet_by_name(title)
        count.add(sheet.nrows, sheet.ncols)
        visible[title] = not sheet.visibility
    return list(visible), [_worksheet(book, book.sheet_by_name(title)) for title in choose(visible)]


def _worksheet(book: Any, sheet: Any) -> Worksheet:
    return Worksheet(
        sheet.name,
        rows={index + 1: [_text(book, cell) for cell in sheet.row(index)] for index in range(sheet.nrows)},
        merged=[Area(top + 1, left, below, beyond - 1) for top, below, left, beyond in sheet.merged_cells],
        hidden={index + 1 for index, row in sheet.rowinfo_map.items() if row.hidden},
    )


def _text(book: Any, cell: Any) -> str:
    import xlrd

    if cell.ctype == xlrd.XL_CELL_ERROR:
        return xlrd.error_text_from_code[cell.value]
    if cell.ctype == xlrd.XL_CELL_BOOLEAN:
        return shown(bool(cell.value))
    if cell.ctype == xlrd.XL_CELL_DATE:
        return shown(xlrd.xldate_as_datetime(cell.value, book.datemode), from_1904=book.datemode)
    if cell.ctype == xlrd.XL_CELL_NUMBER and cell.value.is_integer():
        number_format = book.format_map.get(book.xf_list[cell.xf_index].format_key)
        if number_format and (width := padded_width(number_format.format_str or "")):
            return f"{cell.value:0{width}.0f}"
    return shown(cell.value)
