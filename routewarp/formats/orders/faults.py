"""Collecting every fault of a user's files, so that one run lists them all."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from difflib import get_close_matches

from routewarp.model.errors import InputError

SPELLED_OUT = 8  # Rows that share one fault get a line each up to this many; the rest are listed by number.
MOST_LINES = 100  # Of one message.
MISSPELT = 0.74  # The likeness of two four-letter words that differ by one slip is 0.75.


class Faults:
    """Faults in the order in which they were found."""

    def __init__(self) -> None:
        self._lines: list[str] = []
        self._rows: dict[tuple[str, str, str], list[int]] = {}

    def add(self, place: str, cause: str) -> None:
        self._lines.append(f"{place}: {cause}")

    @property
    def found(self) -> bool:
        return bool(self._lines)

    @property
    def are_many(self) -> bool:
        """Whether a message is full."""
        return len(self._lines) > MOST_LINES

    def add_cell(self, source: str, row: int, column: str, value: str, cause: str) -> None:
        """A fault in a table. `cause` reads on from the cell's value; with no column, it is about the whole row."""
        rows = self._rows.setdefault((source, column, cause), [])
        rows.append(row)
        if len(rows) <= SPELLED_OUT:
            self._lines.append(_about_cells(f"{source}, row {row}", column, value, cause))

    @contextmanager
    def catching(self) -> Iterator[None]:
        """Add a fault that ends the reading of one file to those found before it."""
        try:
            yield
        except InputError as error:
            self._lines.append(str(error))

    def raise_if_any(self) -> None:
        lines, count = list(self._lines), len(self._lines)
        for (source, column, cause), rows in self._rows.items():
            if rest := rows[SPELLED_OUT:]:
                lines.append(_about_cells(f"{source}, also rows {ranges(rest)}", column, "", cause))
                count += len(rest)
        if len(lines) > MOST_LINES:
            lines[MOST_LINES:] = ["and more; mend these first"]
        if count == 1:
            raise InputError(lines[0])
        if count:
            raise InputError("\n  ".join([f"{count} faults:", *lines]))


def _about_cells(place: str, column: str, value: str, cause: str) -> str:
    if not column:
        return f"{place}: {cause}"
    return f"{place}, column {column}: {repr(value[:60]) if value else 'the cell'} {cause}"


def ranges(numbers: Sequence[int]) -> str:
    """Rising numbers as `2-5, 9`."""
    runs: list[list[int]] = []
    for number in numbers:
        if runs and number <= runs[-1][1] + 1:
            runs[-1][1] = number
        else:
            runs.append([number, number])
    return ", ".join(f"{first}-{last}" if last > first else str(first) for first, last in runs)


def some(names: Sequence[str]) -> str:
    """A list that stays short."""
    more = len(names) - SPELLED_OUT
    return ", ".join(names[:SPELLED_OUT]) + (f" and {more} more" if more > 0 else "")


def nearest(name: str, known: Iterable[str], likeness: float = MISSPELT) -> str | None:
    """The known name that `name` is a slip of the keyboard for, if any."""
    return next(iter(get_close_matches(name, list(known), n=1, cutoff=likeness)), None)


def suggestion(name: str, known: Iterable[str]) -> str:
    """The end of a message about an unknown name."""
    names = list(known)
    if match := nearest(name, names, likeness=0.6):
        return f"did you mean {match!r}?"
    return f"the known names are {', '.join(names)}"
