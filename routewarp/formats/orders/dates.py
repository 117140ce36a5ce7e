"""Dates, alone or with a time of day. Causes read on from the value, as in `numerals`."""

import re
from collections.abc import Collection, Iterable
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta, timezone, tzinfo
from typing import NamedTuple

from routewarp.formats.orders.cells import Number
from routewarp.formats.orders.clock import DAY, time_of_day

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_MONTH = rf"(?P<month>{'|'.join(_MONTHS)})[a-z]{{0,6}}\.?"
_WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]{0,6}\.?,? )?"
_YEAR = r"(?P<year>\d{4}|\d\d)"
_DAY = r"(?P<day>\d\d?)(?:st|nd|rd|th)?"
_FORMS = [
    re.compile(rf"{_WEEKDAY}{form}(?:(?:t|,?\s{{1,9}})(?P<time>.{{1,40}}))?")
    for form in (
        r"(?P<year>\d{4})[-/.年](?P<month>\d\d?)[-/.月](?P<day>\d\d?)日?",
        rf"(?P<day>\d\d?)\.(?P<month>\d\d?)\.{_YEAR}",
        rf"(?P<first>\d\d?)[-/](?P<second>\d\d?)[-/]{_YEAR}",
        rf"{_DAY}[-. ]{{1,2}}{_MONTH}[-, ]{{1,2}}{_YEAR}",
        rf"{_MONTH} {_DAY},? {_YEAR}",
    )
] + [re.compile(r"(?P<year>20\d\d)(?P<month>\d\d)(?P<day>\d\d)(?:[t ]?(?P<time>\d{4}(?:\d\d)?z?|\d\d?:.{2,20}))?")]
_ZONED = re.compile(r"(.+?) ?(?:z|utc|gmt|([+-])([01]\d):?([0-5]\d)?)")
# Numbers that can only be dates, from about 2010 to 2039.
_UNIX = re.compile(r"((?:1[3-9]|2[01])\d{8})(?:\d{3}|\.\d+)?")
_EXCEL_SERIAL = re.compile(r"[45]\d{4}[.,]\d+")
_EXCEL_DAY_ZERO, _UNIX_DAY_ZERO = date(1899, 12, 30), date(1970, 1, 1)


class Stamp(NamedTuple):
    """A point in time as it was written."""

    day: date | None  # None for a time of day alone.
    minutes: float | None  # Since that day's midnight; None for a date alone.
    offset: int | None = None  # Minutes ahead of UTC, where that was stated.

    def in_zone(self, zone: tzinfo) -> "Stamp":
        """As the clocks of that zone show it."""
        if self.offset is None or self.day is None or self.day.year in (date.min.year, date.max.year):
            return self
        midnight = datetime.combine(self.day, time(), timezone(timedelta(minutes=self.offset)))
        local = (midnight + timedelta(minutes=self.minutes or 0)).astimezone(zone)
        return Stamp(local.date(), 60 * local.hour + local.minute + local.second / 60)


@dataclass(frozen=True)
class Calendar:
    """How a problem's times are written."""

    unit: str = "clock"  # Of a bare number; see `time_of_day`.
    day_first: bool | None = None  # In 03/04/2026.
    zone: tzinfo | None = None

    def stamp(self, text: str, mark: str | None) -> Stamp:
        if found := _match(text):
            return Stamp(_day(found, self.day_first), *_time(found["time"]))
        if self.unit == "clock" and (unix := _UNIX.fullmatch(text)):
            days, seconds = divmod(int(unix[1]), 60 * DAY)
            return Stamp(_UNIX_DAY_ZERO + timedelta(days), seconds / 60, offset=0)
        if self.unit == "clock" and _EXCEL_SERIAL.fullmatch(text):
            days, seconds = divmod(round(float(text.replace(",", ".")) * 60 * DAY), 60 * DAY)
            return Stamp(_EXCEL_DAY_ZERO + timedelta(days), seconds / 60)
        return Stamp(None, time_of_day(text, mark, self.unit))

    def day(self, text: str, _: str | None = None) -> date:
        """For a column of dates, which many programs write with a time of 00:00."""
        stamp = self.stamp(f"{text}.0" if _EXCEL_SERIAL.fullmatch(f"{text}.0") else text, None)
        if stamp.day is None or stamp.minutes:
            raise ValueError("is not a date such as 2026-05-12")
        return stamp.day


def is_date(text: str) -> bool:
    """By its form. A number such as 45000.5 is too likely to be something else."""
    return bool(_match(text) or (_UNIX.fullmatch(text) and not isinstance(text, Number)))


def unclear_dates(cells: Iterable[str]) -> set[tuple[int, int]]:
    """The first two numbers of each date that is written as 03/04/2026."""
    matches = (_match(cell) for cell in set(cells))
    return {(int(found["first"]), int(found["second"])) for found in matches if found and "first" in found.groupdict()}


def proven_order(cells: Collection[str]) -> bool | None:
    """Whether the day comes first: None if these cells prove neither, or both.

    A number above 12 proves it, and so does the same day written in a clear way.
    """
    unclear = unclear_dates(cells)
    clear = _clear_dates(cells) if unclear else set()
    orders = set()
    for first, second in unclear:
        if first > len(_MONTHS) or (first, second) in clear:
            orders.add(True)
        if second > len(_MONTHS) or (second, first) in clear:
            orders.add(False)
    return orders.pop() if len(orders) == 1 else None


def _clear_dates(cells: Iterable[str]) -> set[tuple[int, int]]:
    """The day and month of each date that can be read in only one way, where they differ."""
    days = set()
    for found in filter(None, map(_match, set(cells))):
        with suppress(ValueError):
            days.add(_day(found, None))
    return {(each.day, each.month) for each in days if each.day != each.month}


def _match(text: str) -> re.Match[str] | None:
    if len(text) < len("1/1/26") or ":" in text[:3]:  # A time of day, which need not try every form.
        return None
    lower = text.lower()
    return next(filter(None, (form.fullmatch(lower) for form in _FORMS)), None)


def _day(found: re.Match[str], day_first: bool | None) -> date:
    parts = found.groupdict()
    if "first" in parts:
        first, second = int(parts["first"]), int(parts["second"])
        if day_first is None and first != second:
            raise ValueError(
                "could have the day or the month first; write it as 2026-05-12, "
                "or put `dates: day-first` or `dates: month-first` in the problem"
            )
        day, month = (first, second) if day_first else (second, first)
    else:
        day = int(parts["day"])
        month = _MONTHS.index(parts["month"]) + 1 if parts["month"] in _MONTHS else int(parts["month"])
    try:
        return date(int(parts["year"]) + 2000 * (len(parts["year"]) == 2), month, day)
    except ValueError:
        raise ValueError("is not a day of the calendar") from None


def _time(text: str | None) -> tuple[float | None, int | None]:
    """The time of day after a date, and its offset from UTC."""
    if text is None:
        return None, None
    offset = None
    if zoned := _ZONED.fullmatch(text):
        text, sign = zoned[1], -1 if zoned[2] == "-" else 1
        offset = sign * (60 * int(zoned[3] or 0) + int(zoned[4] or 0))
        if sign < 0 and zoned[4] and text.count(":") < 2:
            raise ValueError("could be a window, or a time with its offset from UTC; give `open` and `close` apart")
    try:
        return time_of_day(text, None, "hhmm" if text.isdecimal() and len(text) > 2 else "clock"), offset
    except ValueError:
        raise ValueError("is not a date with a time, such as 2026-05-12 07:00") from None
