"""The worksheets of an .xlsx workbook as tables."""

import re
import warnings
from pathlib import Path
from typing import Any

from routewarp.formats.orders.cells import as_text, plain
from routewarp.formats.orders.faults import ranges, some, suggestion
from routewarp.formats.orders.table import Table
from routewarp.model.errors import InputError

_ZERO_PADDED = re.compile("00+")  # The number format that shows the id 7 as 007.


def read_workbook(path: Path, worksheet: str | None) -> list[Table]:
    """The named worksheet, or else all that are visible."""
    book = _load(path, results=False)
    sheets = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"] or book.worksheets
    if worksheet is not None:
        sheets = [sheet for sheet in book.worksheets if plain(sheet.title) == plain(worksheet)]
    if not sheets:
        raise InputError(f"{path}: it has no worksheet {worksheet!r}; {suggestion(worksheet or '', book.sheetnames)}")
    # openpyxl gives either formulas or their results, and only with both can a missing result be told from a blank.
    has_formulas = any(cell.data_type == "f" for sheet in sheets for cell in _cells(sheet))
    results = _load(path, results=True) if has_formulas else book
    named = len(book.worksheets) > 1
    return [_table(f"{path}#{sheet.title}" if named else str(path), sheet, results[sheet.title]) for sheet in sheets]


def _load(path: Path, results: bool) -> Any:
    try:
        import openpyxl
    except ImportError:
        raise InputError(f'{path}: reading a workbook needs the xlsx extra: pip install ".[xlsx]"') from None
    try:
        # An open file, because openpyxl judges a path by its ending.
        with path.open("rb") as file, warnings.catch_warnings():
            warnings.simplefilter("ignore")  # They are about styles and extensions that would be lost on saving.
            return openpyxl.load_workbook(file, data_only=results)
    except Exception as error:  # A damaged file raises anything from BadZipFile to KeyError.
        raise InputError(f"{path}: not a readable .xlsx workbook ({error}); save it again as .xlsx or CSV") from None


def _cells(sheet: Any) -> list[Any]:
    # iter_rows would make every cell up to the last formatted one, which can be a million rows down.
    return [cell for cell in sheet._cells.values() if cell.value is not None]


def _table(source: str, sheet: Any, results: Any) -> Table:
    texts = {(cell.row, cell.column): _shown(cell, results) for cell in _cells(sheet)}
    width = max((column for _, column in texts), default=0)
    rows = {row: [""] * width for row in sorted({row for row, _ in texts})}
    for (row, column), text in texts.items():
        rows[row][column - 1] = text

    cautions = []
    merged = [each for each in sheet.merged_cells.ranges if each.max_row > each.min_row and each.min_col <= width]
    for area in merged:
        for row in rows.keys() & range(area.min_row + 1, area.max_row + 1):
            rows[row][area.min_col - 1] = texts.get((area.min_row, area.min_col), "")
    if merged:
        cautions.append(f"{source}: each row of the merged cells {some(sorted(map(str, merged)))} gets their value")
    if hidden := [row for row in rows if row in sheet.row_dimensions and sheet.row_dimensions[row].hidden]:
        cautions.append(f"{source}: hidden rows are read too: {ranges(hidden)}")
    return Table(source, lambda: iter(rows.items()), cautions=tuple(cautions))


def _shown(cell: Any, results: Any) -> str:
    value = cell.value
    if cell.data_type == "f":
        result = results.cell(cell.row, cell.column)
        if result.value is None and result.data_type == "n":
            return f"formula without a saved result {getattr(value, 'text', value)}"
        value = result.value
    if isinstance(value, int) and _ZERO_PADDED.fullmatch(cell.number_format):
        return str(value).zfill(len(cell.number_format))
    return as_text(value)
