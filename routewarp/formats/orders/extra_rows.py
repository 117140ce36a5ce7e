"""Rows of an order sheet that are no orders: units below the header, and totals below the orders."""

import re
import warnings
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace

import numpy as np

from routewarp.formats.orders import numerals
from routewarp.formats.orders.faults import ranges
from routewarp.formats.orders.fields import GEOGRAPHIC, PLANAR, TIME_FIELDS
from routewarp.formats.orders.headings import TIME_UNITS
from routewarp.formats.orders.sheet import Sheet
from routewarp.formats.orders.values import LONGEST_VALUE, Kind, kind_of_cell
from routewarp.model.errors import InputWarning
from routewarp.model.limits import TOLERANCE

_UNIT = re.compile(
    r"[(\[].*[)\]]|[-\u2013%#°]|(in )?(kgs?|g|t|lbs?|tonnes?|l|m[23²³]?|km|cbm|ldm|pcs?|pieces|stk|units|pallets|deg"
    rf"|degrees|text|date|time|hh:mm(:ss)?|[dmy]{{2,4}}[-/.].*|{'|'.join(sorted(set().union(*TIME_UNITS.values())))})\.?",
    re.IGNORECASE,
)
_TOTAL = re.compile(
    r"\b((sub)?totals?|sum|summe|gesamt(summe)?|totaal|totale|totaux|razem|suma|celkem|итого|всего|合計|総計|合计)\b",
    re.IGNORECASE,
)


def without_units(sheet: Sheet) -> Sheet:
    """The first row is one of units if it has no value at all, and mostly words such as `kg`."""
    cells = [column[0] for column in sheet.columns] if sheet.rows else []
    filled = [cell for cell in cells if cell]
    units = [cell for cell in filled if len(cell) <= LONGEST_VALUE and _UNIT.fullmatch(cell)]
    if 2 * len(units) <= len(filled) or any(kind_of_cell(cell) is not Kind.TEXT for cell in filled):
        return sheet
    _notice(sheet, [0], f"skipped as a row of units ({', '.join(dict.fromkeys(units))}); nothing is converted")
    return replace(sheet.without([0]), units=cells)


def without_totals(sheet: Sheet, ours: Mapping[str, int]) -> Sheet:
    """An order may be called Total too, so the word is not enough: the row must add up, and have no place."""
    suspects = _suspects(sheet, ours.get("id"))
    numeric = {field: column for field, column in ours.items() if field not in ("id", *TIME_FIELDS)}
    if not suspects or not numeric or ours.keys().isdisjoint(("id", *GEOGRAPHIC, *PLANAR)):
        return sheet
    values = np.column_stack([list(map(_value, sheet.columns[column])) for column in numeric.values()])
    is_place = np.isin(list(numeric), (*GEOGRAPHIC, *PLANAR))
    sum_above = np.cumsum(np.nan_to_num(values), axis=0) - np.nan_to_num(values)
    totals: list[int] = []
    of_totals = before_group = np.zeros(len(numeric))
    for row, is_labelled in suspects.items():
        of_orders = sum_above[row] - of_totals
        adds_up = _equals(values[row], of_orders) | _equals(values[row], of_orders - before_group)
        # With no id and no label, coordinates that happen to be sums are still a place.
        may_be_sums = adds_up & (is_labelled or "id" in ours)
        has_place = (is_place & ~np.isnan(values[row]) & ~may_be_sums).any()
        ends_sheet = is_labelled and row == len(values) - 1 and is_place.any()  # Its sums may be out of date.
        if not has_place and (ends_sheet or (adds_up & ~is_place).any()):
            totals.append(row)
            of_totals, before_group = of_totals + np.nan_to_num(values[row]), of_orders
    if totals:
        _notice(sheet, totals, "skipped as totals")
    return sheet.without(totals)


def _suspects(sheet: Sheet, id_column: int | None) -> dict[int, bool]:
    """The rows with no id of their own that say `Total`, or that come last and hold only numbers; and which say it."""
    ids = [""] * len(sheet.rows) if id_column is None else sheet.columns[id_column]
    suspects = {}
    for row in (row for row, label in enumerate(ids) if not label or _TOTAL.search(label)):
        cells = [column[row] for column in sheet.columns]
        if _TOTAL.search("\n".join(cells)):
            suspects[row] = True
        elif row == len(ids) - 1 and all(kind_of_cell(cell) is not Kind.TEXT for cell in cells if cell):
            suspects[row] = False
    return suspects


def _equals(stated: np.ndarray, sums: np.ndarray) -> np.ndarray:
    """A total is often shown with fewer decimals than its parts."""
    half_digit = np.array([0.5 * 10.0 ** -len(f"{each:.9f}".rstrip("0").partition(".")[2]) for each in stated])
    return (np.abs(stated - sums) <= half_digit + TOLERANCE) & (sums != 0)


def _value(cell: str) -> float:
    """NaN for what is no number. Either decimal mark will do for this, so the last one in the cell is taken."""
    with suppress(ValueError):
        return numerals.number(cell, "," if re.search(r",(\d\d?|\d{4,})$|\..*,", cell[:LONGEST_VALUE]) else ".")
    return np.nan


def _notice(sheet: Sheet, rows: list[int], what: str) -> None:
    numbers = ranges([sheet.rows[row] for row in rows])
    warnings.warn(f"{sheet.table.source}, row{'s' * (len(rows) > 1)} {numbers}: {what}", InputWarning, stacklevel=3)
