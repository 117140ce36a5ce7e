"""A table of text cells, and the search for its header among titles, separators and worksheets."""

import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice

from routewarp.model.errors import InputError, InputWarning

Row = tuple[int, list[str]]  # Its number as a spreadsheet shows it, and its trimmed cells.
HEADER_DEPTH = 50  # Filled rows in which a header is looked for: more than any title block has.
SEPARATORS = ",;\t|"
MAX_ROWS = 1_048_576  # As in Excel.
MAX_COLUMNS = 20_000  # More than Excel has, or the largest matrix.
MAX_CELLS = 25_000_000  # Of the tables that are held whole, with the empty cells between the filled ones.
TOO_LONG = f"has more than the limit of {MAX_ROWS:,} rows"
TOO_WIDE = f"has more than the limit of {MAX_COLUMNS:,} columns"


@dataclass(frozen=True)
class Table:
    source: str  # For messages.
    rows: Callable[[], Iterator[Row]]  # Read anew at each call, so that a large matrix is never held as text cells.
    separator: str | None = None  # None where the cells were apart from the start.
    cautions: tuple[str, ...] = ()  # To be warned of if this table is the one that is used.

    def usual_mark(self, cells: Iterable[str]) -> str | None:
        """The decimal mark of numbers that prove none: between commas, a point is a decimal point."""
        return "." if self.separator == "," and not any("," in cell for cell in cells) else None

    def warn(self) -> None:
        for caution in self.cautions:
            warnings.warn(caution, InputWarning, stacklevel=2)

    def filled_rows(self, after: int = 0) -> Iterator[Row]:
        """The rows below row `after`, without blank ones and `# comments`."""
        for number, cells in self.rows():
            comment = cells and cells[0].startswith("# ") and not any(cells[1:])
            if number > after and any(cells) and not comment:
                yield number, cells


def find_header(readings: Sequence[Table], score: Callable[[list[str]], int]) -> tuple[Table, Row]:
    """Of all the ways to read a file, the one with the row that `score` likes best, and that row."""
    found: list[tuple[tuple[int, int], Table, Row]] = []
    failure = None
    for table in readings:
        rows: list[Row] = []
        try:
            for row in islice(table.filled_rows(), HEADER_DEPTH):
                rows.append(row)
        except InputError as error:  # Quotes look broken under a separator that is not the file's.
            failure = failure or error
        ranked = [((score(cells), 0), (number, cells)) for number, cells in rows]
        if not any(rank[0] for rank, _ in ranked):
            ranked = [((0, sum(map(bool, cells))), (number, cells)) for number, cells in rows]
        if ranked:
            rank, row = max(ranked, key=lambda each: each[0])
            found.append((rank, table, row))
    if not found:
        raise failure or InputError(f"{readings[0].source}: there is nothing in it")
    rank, table, header = max(found, key=lambda each: each[0])
    rivals = [other.source for other_rank, other, _ in found if other_rank == rank and other.source != table.source]
    if rivals and rank[0]:
        raise InputError(
            f"{table.source}: {' and '.join(rivals)} would do as well; "
            "name the worksheet after the file, as in `orders.xlsx#Monday`"
        )
    return table, header


def check_extent(rows: int, columns: int) -> None:
    """Refuse a table that is too large to hold. Call it before allocating; the caller adds the source."""
    if rows > MAX_ROWS:
        raise InputError(TOO_LONG)
    if columns > MAX_COLUMNS:
        raise InputError(TOO_WIDE)
    if rows * columns > MAX_CELLS:
        raise InputError(f"{rows:,} rows of {columns:,} columns are more than the limit of {MAX_CELLS:,} cells")


def column_letter(index: int) -> str:
    """A spreadsheet's name for a column, counted from 0."""
    return (column_letter(index // 26 - 1) if index >= 26 else "") + chr(ord("A") + index % 26)
