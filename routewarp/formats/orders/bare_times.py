"""Guessing what a bare number in a window is: 480 minutes, 8 hours, 28800 seconds or the digits 0800."""

import re
from collections.abc import Sequence

import numpy as np

from routewarp.formats.orders import numerals
from routewarp.formats.orders.clock import DAY
from routewarp.formats.orders.headings import time_unit, words_of
from routewarp.formats.orders.sheet import Sheet, readable
from routewarp.formats.orders.values import SAMPLE, Kind, kind_of

UNKNOWN = "clock"  # The unit that refuses a bare number.
MOST_HOURS = 48
_PADDED_DIGITS = re.compile(r"0\d{3}(\d\d)?")


def window_unit(sheet: Sheet, ends: Sequence[int]) -> str:
    """The value for the key `times`, from the columns of the window's ends."""
    columns = [column for column in ends if kind_of(sheet.columns[column]) is Kind.NUMBER]
    values = np.array([value for column in columns for value in readable(sheet, column, numerals.amount)])
    if not len(values):
        return UNKNOWN
    titles = [sheet.title(column) for column in columns]
    stated = next(filter(None, map(time_unit, titles)), None)
    if stated == "hours" and values.max() <= MOST_HOURS:
        return UNKNOWN if _may_hold_minutes(values) else stated
    is_minimum = stated == "minutes" and any("max" in words_of(title) for title in titles)
    if stated and stated != "hours" and not is_minimum:
        return stated
    if any(_PADDED_DIGITS.fullmatch(cell) for column in columns for cell in sheet.columns[column][:SAMPLE]):
        return "hhmm"
    return _by_values(values)


def _may_hold_minutes(hours: np.ndarray) -> bool:
    """Whether 7.30 may be half past seven."""
    return bool(np.isin(np.round(hours % 1, 2), (0.15, 0.3, 0.45)).any())


def _by_values(values: np.ndarray) -> str:
    """Windows open at round times, and 830 is round only as 8:30, as 510 is only in minutes."""
    largest = values.max()
    if largest <= 24:
        return "hours" if largest > 1 and not (values % 0.25).any() else UNKNOWN
    if (values % 1).any():
        return UNKNOWN
    round_as_digits = np.isin(values % 100, (0, 15, 30, 45, 59)).all() and largest < 100 * MOST_HOURS
    round_as_minutes = (values % 15 == 0).all()
    if round_as_digits:
        return UNKNOWN if round_as_minutes else "hhmm"
    if largest <= 2 * DAY:
        return "minutes" if round_as_minutes or (values % 100 >= 60).any() else UNKNOWN
    are_quarters_of_an_hour = (values % (15 * 60) == 0).all()
    return "seconds" if are_quarters_of_an_hour and largest <= 60 * DAY else UNKNOWN
