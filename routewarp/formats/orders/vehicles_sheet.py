"""A sheet with one kind of vehicle a row. Its columns are the keys of a kind, with `_` for each level."""

import re
import warnings
from collections.abc import Collection
from pathlib import Path
from typing import Any

from routewarp.formats.orders.cells import plain
from routewarp.formats.orders.extra_rows import without_units
from routewarp.formats.orders.faults import Faults, nearest
from routewarp.formats.orders.fleet import KEYS
from routewarp.formats.orders.numerals import decimal_mark
from routewarp.formats.orders.section import Cell, Entry, Section
from routewarp.formats.orders.sheet import Sheet, read_sheet
from routewarp.formats.orders.table import column_letter, find_header
from routewarp.formats.orders.table_files import locate, open_tables
from routewarp.model.errors import InputError, InputWarning
from routewarp.model.limits import MAX_CUSTOMERS

MOST_BREAKS = 9
_TRAVEL = ("speed_kmh", "durations", "distances", "osrm", "profile")
_BELOW = {
    "start": ("id", "lat", "lon", "x", "y"),
    "end": ("id", "lat", "lon", "x", "y"),
    "shift": ("open", "close"),
    "overtime": ("minutes", "cost"),
    "travel": _TRAVEL,
}
# Each heading, and the keys down to its value.
_PATHS: dict[str, tuple[str, ...]] = {
    **{key: (key,) for key in KEYS if key not in ("shift", "overtime", "travel", "breaks")},
    **{f"{key}_{inner}": (key, inner) for key, inners in _BELOW.items() for inner in inners},
    **{inner: ("travel", inner) for inner in _TRAVEL},
    **{
        f"break_{inner}{f'_{number}' * (number > 1)}": ("breaks", str(number), inner)
        for number in range(1, MOST_BREAKS + 1)
        for inner in ("minutes", "open", "close")
    },
}


def read_vehicles(
    folder: Path, file: str, code_page: str | None, decimal: str | None, carry: Collection[str], faults: Faults
) -> list[Section]:
    """Each row as the mapping that a list under `fleet` would have."""
    tables = open_tables(*locate(folder, file), code_page)
    table, header = find_header(tables, lambda cells: len({_path(cell) for cell in cells} - {None}))
    sheet = without_units(read_sheet(table, header, MAX_CUSTOMERS, faults, "kinds of vehicle"))
    if not sheet.rows:
        raise InputError(f"{table.source}: has no row of vehicles below its header")
    paths = _columns(sheet, carry, faults)
    if ("vehicles",) not in paths:
        message = f"{table.source}: with no column `vehicles`, there are as many of each kind as a plan needs"
        warnings.warn(message, InputWarning, stacklevel=2)
    cells = [cell for column in paths.values() for cell in sheet.columns[column]]
    mark = decimal or decimal_mark(cells) or table.usual_mark(cells)
    sections = []
    for row, number in enumerate(sheet.rows):
        source = f"{table.source}, row {number}"
        sections.append(Section(Entry("", _mapping(sheet, row, paths, faults), None), source, faults, KEYS))
        sections[-1].decimal = mark
    return sections


def _name(heading: str) -> str:
    return plain(heading.replace(".", "_"))


def _path(heading: str) -> tuple[str, ...] | None:
    if named := re.fullmatch(r"capacity_(.+)", _name(heading)):
        return "capacity", named[1]
    return _PATHS.get(_name(heading))


def _columns(sheet: Sheet, carry: Collection[str], faults: Faults) -> dict[tuple[str, ...], int]:
    number, headings = sheet.header
    paths: dict[tuple[str, ...], int] = {}
    for column, heading in enumerate(headings):
        place = f"{sheet.table.source}, row {number}, column {heading or column_letter(column)}"
        if (path := _path(heading)) and paths.setdefault(path, column) != column:
            faults.add(place, f"column {column_letter(paths[path])} gives this too; keep one")
        elif path is None and plain(heading) not in carry and any(sheet.columns[column]):
            if meant := nearest(_name(heading), [*_PATHS, "capacity_" + _name(heading).partition("_")[2]]):
                faults.add(place, f"unknown column; did you mean {meant!r}?")
            else:
                faults.add(place, f"unknown column; if it states no rule, write `carry: [{heading}]` in the problem")
    return paths


def _mapping(sheet: Sheet, row: int, paths: dict[tuple[str, ...], int], faults: Faults) -> dict[str, Any]:
    keys: dict[str, Any] = {}
    for path, column in sorted(paths.items(), key=lambda each: len(each[0])):
        if text := sheet.columns[column][row]:
            if isinstance(other := keys.get(path[0]), Cell):
                sheet.fault(faults, row, column, f"cannot be given together with {other.heading}")
                continue
            inner = keys
            for key in path[:-1]:
                inner = inner.setdefault(key, {})
            inner[path[-1]] = Cell(sheet.header[1][column], text)
    if "breaks" in keys:
        keys["breaks"] = [each for _, each in sorted(keys["breaks"].items())]
    return keys
