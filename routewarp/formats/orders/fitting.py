"""Guessing a problem file from an order sheet that exists already."""

import math
import re
from pathlib import Path

import numpy as np

from routewarp.formats.orders.cells import plain
from routewarp.formats.orders.columns import ALIASES, is_numeric, likely_field
from routewarp.formats.orders.faults import Faults
from routewarp.formats.orders.numerals import decimal_mark
from routewarp.formats.orders.settings import FIELDS, GEOGRAPHIC, PLANAR, SIDES, parser
from routewarp.formats.orders.sheet import Sheet, parse_column, read_sheet
from routewarp.formats.orders.starter import Starter
from routewarp.formats.orders.table import find_header
from routewarp.formats.orders.table_files import locate, open_tables

ORDERS_A_VEHICLE = 10  # Sets the guessed capacity, so that the first plan has routes of a usual length.
USUAL_OPENING_HOUR = 7
_SIDE = re.compile(r"(?:^|_)(?:(deliver(?:y|ies|ed)?|drop(?:_?off)?)|pick_?ups?|collect(?:ion)?|returns?)(?:_|$)")
_MEASURE = re.compile(r"(weight|kg|volume|m3|size|pallets?|crates?|boxes|parcels?|demand|quantity|qty|load)(_\w+)?")
_NO_LOAD = re.compile(r"(.*_)?(zip|postcode|code|date|day|time|phone|id|no|nr|number|fee|cost|price|window)")


def fit(file: Path, named_as: str) -> Starter:
    """`named_as` is the sheet's path as the problem file will have it."""
    tables = open_tables(*locate(Path(), str(file)))
    table, header = find_header(tables, lambda cells: len(set(map(likely_field, cells)) - {None}))
    sheet = read_sheet(table, header, Faults())  # Faults are listed when the finished problem is read.
    headings = header[1]
    fields = _fields(sheet)
    axes = PLANAR if set(PLANAR) <= fields.keys() and not set(GEOGRAPHIC) <= fields.keys() else GEOGRAPHIC
    fields = {name: column for name, column in fields.items() if name in axes or name not in (*GEOGRAPHIC, *PLANAR)}
    loads, carry = _loads(sheet, set(fields.values()))

    capacity: dict[str, float] = {}
    for (_, name), column in loads.items():
        amounts = _values(sheet, column, "delivery")
        needed = max(amounts.max(), amounts.mean() * ORDERS_A_VEHICLE) if len(amounts) else 0
        capacity[name] = max(capacity.get(name, 1), _rounded_up(needed))
    fields |= {f"{side}_{name}": column for (side, name), column in loads.items()}
    columns = {name: headings[column] for name, column in fields.items() if _own_name(headings[column]) != name}
    places = {axis: _values(sheet, fields.get(axis), axis) for axis in axes}
    times = np.concatenate([_values(sheet, fields.get(name), name) for name in ("open", "close")])
    hour = max(0, min([USUAL_OPENING_HOUR, *(int(time // 60) - 1 for time in times if time)]))
    ids = [label for label in sheet.columns[fields["id"]] if label] if "id" in fields else []
    return Starter(
        orders=named_as,
        position={axis: round(float(np.median(each)), 5) if len(each) else 0 for axis, each in places.items()},
        hours=(f"{hour:02}:00", None),
        capacity=capacity or {"weight": 1000},
        columns=columns | {name: "" for name in ("id", *axes) if name not in fields},
        carry=carry,
        split=len(set(ids)) < len(ids),
        guessed=True,
    )


def _own_name(heading: str) -> str:
    return ALIASES.get(plain(heading), plain(heading))


def _fields(sheet: Sheet) -> dict[str, int]:
    """Headings that are our own names come first, then those that look like them."""
    headings = sheet.header[1]
    fields = {name: column for column, name in enumerate(map(_own_name, headings)) if name in FIELDS}
    for column, heading in enumerate(headings):
        name = likely_field(heading)
        if name and (name == "id" or is_numeric(sheet.columns[column])):
            fields.setdefault(name, column)
    return fields


def _loads(sheet: Sheet, taken: set[int]) -> tuple[dict[tuple[str, str], int], tuple[str, ...]]:
    """The column of each side and capacity, and the headings that only look like loads."""
    loads: dict[tuple[str, str], int] = {}
    carry = []
    for column, heading in enumerate(sheet.header[1]):
        name, cells = plain(re.sub(r"\W", " ", heading)), sheet.columns[column]
        side = _SIDE.search(name)
        if column in taken or not (side or _MEASURE.fullmatch(name)) or (any(cells) and not is_numeric(cells)):
            continue
        key = (SIDES[bool(side and not side[1])], plain(_SIDE.sub("_", name, count=1)) or "load")
        if _NO_LOAD.fullmatch(name) or key in loads:
            carry.append(heading)
        else:
            loads[key] = column
    return loads, tuple(carry)


def _values(sheet: Sheet, column: int | None, field: str) -> np.ndarray:
    """The cells that can be read."""
    if column is None:
        return np.zeros(0)
    mark = decimal_mark(sheet.columns[column]) or sheet.table.usual_mark(sheet.columns[column])
    values = parse_column(sheet, column, parser(field, times_in_minutes=False), mark, Faults())
    return values[~np.isnan(values)]


def _rounded_up(amount: float) -> float:
    """To one significant digit, so that it looks like the guess that it is."""
    unit = 10 ** math.floor(math.log10(max(amount, 1)))
    return math.ceil(amount / unit) * unit
