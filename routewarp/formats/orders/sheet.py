"""The rows of an order sheet as columns of numbers."""

import warnings
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import compress
from typing import TypeVar

import numpy as np

from routewarp.formats.orders.faults import Faults, ranges
from routewarp.formats.orders.fields import GEOGRAPHIC, TIME_FIELDS, Parser, parser
from routewarp.formats.orders.numerals import LONGEST_CELL, decimal_mark
from routewarp.formats.orders.table import MAX_CELLS, Row, Table
from routewarp.model.errors import InputError, InputWarning

T = TypeVar("T")
SPARE_ROWS = 1.1  # Beyond the limit on orders, a tenth more rows may be units and totals.


@dataclass(frozen=True)
class Sheet:
    """The text below a header, column by column."""

    table: Table
    header: Row
    rows: list[int]  # The number of each row, for messages.
    columns: list[Sequence[str]]
    units: Sequence[str] = ()  # The row of units that stood below the header, if one did.

    def title(self, column: int) -> str:
        """A column's heading, with its unit from that row."""
        return f"{self.header[1][column]} {self.units[column] if self.units else ''}"

    def without(self, rows: Collection[int]) -> "Sheet":
        if not rows:
            return self
        kept = np.isin(np.arange(len(self.rows)), list(rows), invert=True).tolist()
        columns: list[Sequence[str]] = [tuple(compress(column, kept)) for column in self.columns]
        return replace(self, rows=list(compress(self.rows, kept)), columns=columns)

    def fault(self, faults: Faults, row: int, column: int, cause: str) -> None:
        faults.add_cell(self.table.source, self.rows[row], self.header[1][column], self.columns[column][row], cause)


def read_sheet(table: Table, header: Row, most_rows: int, faults: Faults, things: str = "orders") -> Sheet:
    top, headings = header
    width = len(headings)
    # A line may end with a separator, but a cell beyond the last heading means that its row has slipped.
    named = width if table.separator is None else max(index + 1 for index, name in enumerate(headings) if name)
    numbers, rows, short = [], [], []
    filled = named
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
        if any(cells[filled:]):  # Excel can save thousands of empty columns after the last.
            filled = max(index + 1 for index, cell in enumerate(cells) if cell)
        rows.append(cells[:filled])
        if len(rows) > SPARE_ROWS * most_rows:
            raise InputError(f"{table.source}: has more than the limit of {most_rows:,} {things}")
        if len(rows) * filled > MAX_CELLS:
            raise InputError(f"{table.source}: has more than the limit of {MAX_CELLS:,} cells")
    if short:
        message = f"{table.source}, rows {ranges(short)}: fewer cells than the header has; the last are taken as empty"
        warnings.warn(message, InputWarning, stacklevel=2)
    table.warn()
    padded = [cells + [""] * (filled - len(cells)) for cells in rows]
    return Sheet(table, (top, headings[:filled]), numbers, list(zip(*padded, strict=True)) if rows else [()] * filled)


def read_numbers(
    sheet: Sheet, ours: Mapping[str, int], decimal: str | None, service_unit: str, faults: Faults
) -> dict[str, np.ndarray]:
    """Each of our columns but the id and the times, with NaN for a cell that is empty or bad."""
    fields = {field: column for field, column in ours.items() if field not in ("id", *TIME_FIELDS)}
    marks = {field: decimal_mark(sheet.columns[column]) for field, column in fields.items()}
    # Coordinates are often pasted from a map, with points, into a sheet whose own mark is the comma.
    pasted = GEOGRAPHIC if sheet.table.separator == ";" else ()
    proven = {mark for field, mark in marks.items() if mark and not (field in pasted and mark == ".")}
    common = next(iter(proven)) if len(proven) == 1 else None
    numbers = {}
    for field, column in fields.items():
        mark = decimal or marks[field] or common or sheet.table.usual_mark(sheet.columns[column])
        numbers[field] = _parse_column(sheet, column, parser(field, service_unit), mark, faults)
    return numbers


def readable(sheet: Sheet, column: int, parse: Parser) -> np.ndarray:
    """The values of the cells that can be read, for a guess. The others are left out in silence."""
    cells = sheet.columns[column]
    values = _parse_column(sheet, column, parse, decimal_mark(cells) or sheet.table.usual_mark(cells), Faults())
    return values[~np.isnan(values)]


def _parse_column(sheet: Sheet, column: int, parse: Parser, mark: str | None, faults: Faults) -> np.ndarray:
    return np.array(parse_cells(sheet, column, sheet.columns[column], parse, mark, faults), dtype=float)


def parse_cells(
    sheet: Sheet,
    column: int,
    cells: Sequence[str],
    parse: Callable[[str, str | None], T],
    mark: str | None,
    faults: Faults,
) -> list[T | None]:
    """None for a cell that is empty or bad. `cells` stand for the first rows of that column."""
    values: list[T | None] = [None] * len(cells)
    known: dict[tuple[type, str], T] = {}  # Most columns repeat a few values.
    for row, text in enumerate(cells):
        if len(text) > LONGEST_CELL:
            sheet.fault(faults, row, column, f"is longer than the limit of {LONGEST_CELL} characters for a value")
        elif text:
            try:
                if (key := (type(text), text)) not in known:
                    known[key] = parse(text, mark)
                values[row] = known[key]
            except ValueError as error:
                sheet.fault(faults, row, column, str(error))
    return values
