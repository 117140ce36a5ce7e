"""Guessing a problem file from an order sheet that exists already."""

import math
import warnings
from operator import itemgetter
from pathlib import Path
from typing import NamedTuple

import numpy as np

from routewarp.formats.orders import clock, numerals
from routewarp.formats.orders.bare_times import window_unit
from routewarp.formats.orders.cells import plain
from routewarp.formats.orders.columns import looks_like, objection, own_name
from routewarp.formats.orders.dates import Calendar
from routewarp.formats.orders.extra_rows import without_totals, without_units
from routewarp.formats.orders.faults import Faults
from routewarp.formats.orders.fields import (
    GEOGRAPHIC,
    MAPPED_FIELDS,
    PLANAR,
    ROW_NUMBER,
    RULE_FIELDS,
    SIDES,
    parser,
    skill_names,
)
from routewarp.formats.orders.guessing import Guess
from routewarp.formats.orders.headings import is_unrelated, meaning, time_unit
from routewarp.formats.orders.rule_guessing import pinned_kinds
from routewarp.formats.orders.sheet import Sheet, parse_cells, read_sheet, readable
from routewarp.formats.orders.starter import Starter
from routewarp.formats.orders.table import find_header
from routewarp.formats.orders.table_files import locate, open_tables
from routewarp.formats.orders.values import Kind, kind_of_cell, two_times
from routewarp.model.errors import InputWarning
from routewarp.model.limits import MAX_CUSTOMERS

ORDERS_A_VEHICLE = 10  # Sets the guessed capacity, so that the first plan has routes of a usual length.
USUAL_OPENING_HOUR = 7
HEADER_WIDTH = 300  # Cells of a row that are enough to know a header by.
RULE_REMARKS = {
    "priority": "the highest is served first",
    "prize": "such an order may be left out",
    "group": "one row of each group is served",
    "vehicle": "only this vehicle may serve it",
    "from": "the row where it is picked up",
}


class Fit(NamedTuple):
    starter: Starter
    mapped: list[tuple[str, str, str]]  # Our name, the sheet's heading, and a remark.
    left: list[str]  # The headings that are only passed on.
    cautions: list[str]


def fit(file: Path, named_as: str, code_page: str | None = None) -> Fit:
    """`named_as` is the sheet's path as the problem file will have it."""
    with warnings.catch_warnings():  # They come again, with any faults, when the finished problem is read.
        warnings.simplefilter("ignore", InputWarning)
        table, header = find_header(open_tables(*locate(Path(), str(file)), code_page), _header_score)
        sheet = without_units(read_sheet(table, header, MAX_CUSTOMERS, Faults()))
        guess = Guess(sheet)
        orders = without_totals(sheet, {name: column for name, column in guess.fields.items() if name != "id"})
    if orders is not sheet:
        guess = Guess(orders)
    return _fit(orders, guess, named_as, code_page)


def _header_score(cells: list[str]) -> int:
    """The different things that a row's cells would mean as headings. A row with values is no header."""
    filled = [cell for cell in cells[:HEADER_WIDTH] if cell]
    values = sum(kind_of_cell(cell) is not Kind.TEXT for cell in filled)
    return 0 if 2 * values >= len(filled) else max(0, len({meaning(cell) for cell in filled} - {None}) - (values > 0))


def _fit(sheet: Sheet, guess: Guess, named_as: str, code_page: str | None) -> Fit:
    fields, headings = guess.fields | guess.rules, sheet.header[1]
    axes = PLANAR if "x" in fields else GEOGRAPHIC
    capacity = {name: _capacity(sheet, columns) for name, columns in guess.capacities.items()} or {"weight": 1000.0}
    times = window_unit(sheet, [fields[end] for end in ("open", "close") if end in fields])
    service_unit = _service_unit(sheet, fields)
    keys = {"times": times, "service_unit": service_unit}
    ids = [label for label in sheet.columns[fields["id"]] if label] if "id" in fields else []
    columns = {} if "id" in fields else {"id": ROW_NUMBER}
    columns |= {
        name: headings[column]
        for name, column in sorted(fields.items(), key=itemgetter(1))
        if not _is_own(name, headings[column])
    }
    left = [column for column, heading in enumerate(headings) if heading and column not in fields.values()]
    carry = [column for column in left if _would_be_refused(sheet, column, fields, capacity)]
    starter = Starter(
        orders=named_as,
        position={axis: _middle(sheet, fields.get(axis), axis) for axis in axes},
        hours=(f"{_opening_hour(sheet, fields, times):02}:00", None),
        capacity=capacity,
        columns=columns | {axis: "" for axis in axes if axis not in fields},
        carry=tuple(headings[column] for column in carry),
        units={key: unit for key, unit in keys.items() if unit not in ("clock", None)},
        code_page=code_page,
        skills=tuple(sorted(skill_names(" ".join(sheet.columns[fields["skills"]])))) if "skills" in fields else (),
        kinds=tuple(pinned_kinds(sheet.columns[fields["vehicle"]])) if "vehicle" in fields else (),
        split=len(set(ids)) < len(ids),
        guessed=True,
    )
    mapped = _mapped(headings, guess, times, service_unit)
    cautions = [
        f"{sheet.table.source}, column {headings[column]}: not used for planning, though it may be meant for that"
        for column in carry
        if looks_like(headings[column], sheet.columns[column]) or not is_unrelated(headings[column])
    ]
    return Fit(starter, mapped, [headings[column] for column in left], cautions)


def _mapped(headings: list[str], guess: Guess, times: str, service_unit: str | None) -> list[tuple[str, str, str]]:
    units = {"open": times, "close": times, "service": service_unit or "minutes", "x": "km", "y": "km"}
    mapped = [] if "id" in guess.fields else [("id", f"the {ROW_NUMBER}", "")]
    for name, column in sorted((guess.fields | guess.rules).items(), key=lambda each: (each[0] != "id", each[1])):
        remarks = [f"in {units[name]}"] if units.get(name, "clock") != "clock" else []
        if name in RULE_REMARKS:
            remarks.append(RULE_REMARKS[name])
        if name in guess.by_values:
            remarks.append("by its values")
        mapped.append((name, headings[column], ", ".join(remarks)))
    return mapped


def _is_own(name: str, heading: str) -> bool:
    """Whether the reader finds the column with no entry under `columns`."""
    return own_name(heading) == name and name not in MAPPED_FIELDS


def _would_be_refused(sheet: Sheet, column: int, fields: dict[str, int], capacity: dict[str, float]) -> bool:
    heading, loads = sheet.header[1][column], [f"{side}_{name}" for side in SIDES for name in capacity]
    if plain(heading) in RULE_FIELDS and plain(heading) not in fields:  # Its values do not suit that rule.
        return True
    if plain(heading) in SIDES and len(capacity) == 1:  # The reader would add it to that capacity.
        return True
    return bool(objection(heading, sheet.columns[column], fields, list(capacity), loads))


def _service_unit(sheet: Sheet, fields: dict[str, int]) -> str | None:
    unit = time_unit(sheet.title(fields["service"])) if "service" in fields else None
    return unit if unit in clock.MINUTES_IN and unit != "minutes" else None


def _middle(sheet: Sheet, column: int | None, axis: str) -> float:
    values = np.zeros(0) if column is None else readable(sheet, column, parser(axis))
    return round(float(np.median(values)), 5) if len(values) else 0


def _opening_hour(sheet: Sheet, fields: dict[str, int], unit: str) -> int:
    """An hour before the first window of the first day."""
    stamps = []
    for column in (fields[name] for name in ("open", "close", "window") if name in fields):
        cells = [(two_times(cell) or [cell])[0] for cell in set(sheet.columns[column])]
        for day_first in True, False:
            stamps += parse_cells(sheet, column, cells, Calendar(unit, day_first).stamp, ".", Faults())
    timed = [stamp for stamp in stamps if stamp and stamp.minutes is not None and (stamp.minutes or stamp.day)]
    first_day = min((stamp.day for stamp in timed if stamp.day), default=None)
    hours = [int(stamp.minutes or 0) // 60 - 1 for stamp in timed if stamp.day in (None, first_day)]
    return max(0, min([USUAL_OPENING_HOUR, *hours]))


def _capacity(sheet: Sheet, columns: list[int]) -> float:
    """To one significant digit, so that it looks like the guess that it is."""
    sides = [readable(sheet, column, numerals.quantity) for column in columns]
    needed = max([1.0, *(max(each.max(), each.mean() * ORDERS_A_VEHICLE) for each in sides if len(each))])
    unit = 10 ** math.floor(math.log10(needed))
    return math.ceil(needed / unit) * unit
