"""What every kind of workbook is read into."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import date, datetime, time
from typing import NamedTuple

from routewarp.formats.orders.cells import as_text
from routewarp.formats.orders.faults import ranges, some
from routewarp.formats.orders.table import MAX_CELLS, Table, check_extent, column_letter
from routewarp.model.errors import InputError

# From whether each title is visible, to the titles that are to be read.
Choice = Callable[[dict[str, bool]], list[str]]
NO_RESULT = "formula without a saved result"
_ZERO_PADDED = re.compile("0{2,30}")
_MAC_DAY_ZERO = datetime(1904, 1, 1)


class Area(NamedTuple):
    """Merged cells. Rows count from 1 and columns from 0, and both ends belong to it."""

    top: int
    left: int
    bottom: int
    right: int

    def __str__(self) -> str:
        return f"{column_letter(self.left)}{self.top}:{column_letter(self.right)}{self.bottom}"


@dataclass
class Worksheet:
    title: str
    rows: dict[int, list[str]] = field(default_factory=dict)  # By number, in order. They may differ in length.
    merged: list[Area] = field(default_factory=list)
    hidden: set[int] = field(default_factory=set)

    def table(self, source: str) -> Table:
        width = max(map(len, self.rows.values()), default=0)
        check_extent(len(self.rows), width)
        rows = {number: cells + [""] * (width - len(cells)) for number, cells in self.rows.items() if any(cells)}
        cautions = []
        if merged := [
            area for area in self.merged if area.bottom > area.top and area.top in rows and area.left < width
        ]:
            _spread(merged, rows)
            cautions.append(f"{source}: each row of the merged cells {some(sorted(map(str, merged)))} gets their value")
        if hidden := [number for number in rows if number in self.hidden]:
            cautions.append(f"{source}: hidden rows are read too: {ranges(hidden)}")
        return Table(source, lambda: iter(rows.items()), cautions=tuple(cautions))


def _spread(merged: list[Area], rows: dict[int, list[str]]) -> None:
    last = max(rows)
    below = [range(area.top + 1, min(area.bottom, last) + 1) for area in merged]
    if sum(map(len, below)) > MAX_CELLS:
        raise InputError(f"its merged cells are more than the limit of {MAX_CELLS:,} cells")
    for area, numbers in zip(merged, below, strict=True):
        for number in rows.keys() & numbers:
            rows[number][area.left] = rows[area.top][area.left]


class CellCount:
    """The cells of all the worksheets that are read, as each of many could stay within the limit."""

    def __init__(self) -> None:
        self._cells = 0

    def add(self, rows: int, columns: int) -> None:
        check_extent(rows, columns)
        self._cells += rows * columns
        if self._cells > MAX_CELLS:
            raise InputError(f"its worksheets have more than the limit of {MAX_CELLS:,} cells")


def shown(value: object, from_1904: bool = False) -> str:
    """A cell's text. Where days count from 1904, a time of 24:00 or more arrives with a date in that year."""
    if isinstance(value, str):
        return as_text(value.replace("\r\n", "\n").replace("\r", "\n"))
    if type(value) is date:
        value = datetime.combine(value, time())
    if from_1904 and isinstance(value, datetime) and value.year == _MAC_DAY_ZERO.year:
        value = value - _MAC_DAY_ZERO
    return as_text(value)


def padded_width(number_format: str) -> int:
    """3 for the format `000`, which shows the id 7 as 007; 0 for a format of another kind."""
    return len(number_format) if _ZERO_PADDED.fullmatch(number_format) else 0
