"""What kind of values a column holds, whatever its heading says."""

import re
from collections import Counter
from collections.abc import Sequence
from enum import StrEnum
from itertools import islice

from routewarp.formats.orders.clock import is_clock
from routewarp.formats.orders.dates import Calendar, is_date

SAMPLE = 200  # Filled cells that a column is judged by.
LONGEST_VALUE = 80  # Characters; two dates with their times and zones fit.
_NUMBER = re.compile(r"[+\-\u2212]?[.,]?\d[\d.,/ ']*(e[+-]?\d+)?( ?[a-z°³.]{1,7}\d?)?", re.IGNORECASE)
_BETWEEN_TIMES = re.compile(r" ?(?:[-~/\u2013\u2014]|\bto\b) ?", re.IGNORECASE)


class Kind(StrEnum):
    EMPTY = "empty"
    TEXT = "text"
    NUMBER = "number"  # Perhaps with a unit, which the reader will then point out.
    CLOCK = "clock"
    DATE = "date"
    DATE_AND_TIME = "date and time"
    WINDOW = "window"  # Two times in one cell.


def kind_of(cells: Sequence[str]) -> Kind:
    """The kind of most cells. Excel's accounting format shows 0 as a dash, which says nothing."""
    kinds = Counter(map(kind_of_cell, islice((cell for cell in cells if cell not in ("", "-")), SAMPLE)))
    if kinds[Kind.DATE_AND_TIME]:  # Those at midnight look like dates alone.
        kinds[Kind.DATE_AND_TIME] += kinds.pop(Kind.DATE, 0)
    return max(kinds, key=lambda kind: (kinds[kind], kind is not Kind.TEXT), default=Kind.EMPTY)


def kind_of_cell(text: str) -> Kind:
    if len(text) > LONGEST_VALUE:
        return Kind.TEXT
    if is_clock(text):
        return Kind.CLOCK
    if two_times(text):
        return Kind.WINDOW
    if is_date(text) and (kind := _kind_of_date(text)):
        return kind
    return Kind.NUMBER if _NUMBER.fullmatch(text) else Kind.TEXT


def _kind_of_date(text: str) -> Kind | None:
    for day_first in True, False:
        try:
            return Kind.DATE_AND_TIME if Calendar(day_first=day_first).stamp(text, None).minutes else Kind.DATE
        except ValueError:
            continue
    return None


def two_times(text: str) -> tuple[str, str] | None:
    """The ends of `08:00-12:00`, or of `2026-05-12 22:00 to 2026-05-13 01:00`."""
    for between in _BETWEEN_TIMES.finditer(text) if len(text) <= LONGEST_VALUE else ():
        first, second = text[: between.start()], text[between.end() :]
        is_offset = between[0] == "-" and first.count(":") > second.count(":")  # As in 2026-05-12T08:00:00-05:00.
        if not is_offset and all(is_clock(each) or (":" in each and is_date(each)) for each in (first, second)):
            return first, second
    return None
