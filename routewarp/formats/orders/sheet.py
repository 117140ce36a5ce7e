"""The rows of an order sheet as columns of numbers."""

import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from routewarp.formats.orders.columns import Layout
from routewarp.formats.orders.faults import Faults, ranges
from routewarp.formats.orders.numerals import decimal_mark
from routewarp.formats.orders.settings import GEOGRAPHIC, Settings, parser
from routewarp.formats.orders.table import Row, Table
from routewarp.model.errors import InputWarning


@dataclass(frozen=True)
class Sheet:
    """The text below a header, column by column."""

    table: Table
    header: Row
    rows: list[int]  # The number of each row, for messages.
    columns: list[Sequence[str]]

    def fault(self, faults: Faults, row: int, column: int, cause: str) -> None:
        faults.add_cell(self.table.source, self.rows[row], self.header[1][column], self.columns[column][row], cause)


def read_sheet(table: Table, header: Row, faults: Faults) -> Sheet:
    top, headings = header
    width = len(headings)
    # A line may end with a separator, but a cell beyond the last heading means that its row has slipped.
    named = width if table.separator is None else max(index + 1 for index, name in enumerate(headings) if name)
    numbers, rows, short = [], [], []
    for number, cells in table.filled_rows(top):
        if cells == headings:  # Repeated for each printed page, or left from joining two sheets.
            continue
        if any(cells[width:]):
            cause = "it has more cells than the header; put quotes around any cell with a"
            faults.add_cell(table.source, number, "", "", f"{cause} {table.separator!r} in it")
            continue
        if len(cells) < named:
            short.append(number)
        numbers.append(number)
        rows.append(cells[:width] + [""] * (width - len(cells)))
    if short:
        message = f"{table.source}, rows {ranges(short)}: fewer cells than the header has; the last are taken as empty"
        warnings.warn(message, InputWarning, stacklevel=2)
    table.warn()
    return Sheet(table, header, numbers, list(zip(*rows, strict=True)) if rows else [()] * width)


def read_numbers(sheet: Sheet, layout: Layout, settings: Settings, faults: Faults) -> dict[str, np.ndarray]:
    """Each of our columns but the id, with NaN for a cell that is empty or bad."""
    fields = {field: column for field, column in layout.ours.items() if field != "id"}
    marks = {field: decimal_mark(sheet.columns[column]) for field, column in fields.items()}
    # Coordinates are often pasted from a map, with points, into a sheet whose own mark is the comma.
    pasted = GEOGRAPHIC if sheet.table.separator == ";" else ()
    proven = {mark for field, mark in marks.items() if mark and not (field in pasted and mark == ".")}
    common = next(iter(proven)) if len(proven) == 1 else None
    numbers = {}
    for field, column in fields.items():
        mark = settings.decimal or marks[field] or common or sheet.table.usual_mark(sheet.columns[column])
        numbers[field] = parse_column(sheet, column, parser(field, settings.times_in_minutes), mark, faults)
    return numbers


def parse_column(
    sheet: Sheet, column: int, parse: Callable[[str, str | None], float], mark: str | None, faults: Faults
) -> np.ndarray:
    values = np.full(len(sheet.rows), np.nan)
    for row, text in enumerate(sheet.columns[column]):
        if text:
            try:
                values[row] = parse(text, mark)
            except ValueError as error:
                sheet.fault(faults, row, column, str(error))
    return values
