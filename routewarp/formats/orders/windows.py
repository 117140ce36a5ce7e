"""The time windows of a sheet and of its depot, in minutes since the midnight before the plan's first day."""

import warnings
from collections.abc import Callable, Sequence
from dataclasses import replace
from datetime import date, timedelta, timezone
from math import inf, nan
from typing import TypeVar

import numpy as np

from routewarp.formats.orders.cells import Midnight
from routewarp.formats.orders.clock import BEFORE_OPEN, DAY
from routewarp.formats.orders.dates import Calendar, Stamp, is_date, proven_order, unclear_dates
from routewarp.formats.orders.faults import Faults
from routewarp.formats.orders.numerals import decimal_mark
from routewarp.formats.orders.settings import TIME_FIELDS, Settings
from routewarp.formats.orders.sheet import Sheet, parse_cells
from routewarp.formats.orders.values import two_times
from routewarp.model.errors import InputWarning

MOST_DAYS = 180  # From the sheet's middle date. A date further away has a wrong year, or stands for no date.
ENDS = ("open", "close")
_NO_DATE = ("0000-00-00", "0000-00-00 00:00:00", "00000000")  # As MySQL and SAP write it.

T = TypeVar("T")
Stamps = list[Stamp | None]


class Windows:
    """`opens` and `closes` have a value for each row, NaN where it states none; `columns` says where it stood."""

    def __init__(self, sheet: Sheet, ours: dict[str, int], settings: Settings, faults: Faults) -> None:
        self._sheet, self._faults, self._settings = sheet, faults, settings
        self._ours = {field: column for field, column in ours.items() if field in TIME_FIELDS}
        self._calendar = self._with_order(settings.calendar)
        self.columns = {end: self._first_of(end, "window", f"{end}_date", "date") for end in ENDS}

        opens, closes = self._localised(*self._with_dates(*self._stamps()))
        self.first_day = self._first_day(opens, closes)
        self.opens = np.maximum(self._minutes(opens[1:], closes[1:], "open"), 0)
        self.closes = self._minutes(closes[1:], opens[1:], "close")
        for row in np.flatnonzero(self.closes < 0).tolist():
            self._fault(row, "close", f"is before {self.first_day}, the day on which the depot opens")
        self.depot = self._depot_window(opens[0], closes[0])

    def _first_of(self, *fields: str) -> int:
        return next((self._ours[field] for field in fields if field in self._ours), 0)

    def _cells(self, field: str) -> Sequence[str]:
        cells = self._sheet.columns[self._ours[field]] if field in self._ours else [""] * len(self._sheet.rows)
        return ["" if cell in _NO_DATE else cell for cell in cells]

    def _fault(self, row: int, end: str, cause: str) -> None:
        self._sheet.fault(self._faults, row, self.columns[end], cause)

    def _warn(self, message: str) -> None:
        warnings.warn(f"{self._sheet.table.source}: {message}", InputWarning, stacklevel=2)

    def _with_order(self, calendar: Calendar) -> Calendar:
        """With the order of day and month that the cells prove. For a single day, only its name depends on that."""
        cells = [cell for field in self._ours for cell in set(self._cells(field))]
        cells = [part for cell in cells for part in two_times(cell) or [cell]]
        unclear = unclear_dates(cells)
        if calendar.day_first is not None or not unclear:
            return calendar
        day_first = proven_order(cells)
        depot_is_dated = any(stamp and stamp.day for stamp in self._settings.depot.hours)
        has_clear_dates = depot_is_dated or any(is_date(cell) and not unclear_dates([cell]) for cell in cells)
        if day_first is None and len(unclear) == 1 and not has_clear_dates:
            day_first, (day, month) = True, min(unclear)
            if day != month:
                self._warn(
                    f"{day}/{month} is read as day {day} of month {month}; if it is not, write `dates: month-first`"
                )
        return replace(calendar, day_first=day_first)

    def _stamps(self) -> tuple[Stamps, Stamps]:
        """What the columns of times say."""
        if "window" in self._ours:
            pairs = self._parsed("window", self._pair)
            return [pair and pair[0] for pair in pairs], [pair and pair[1] for pair in pairs]
        opens, closes = (self._parsed(end, self._calendar.stamp) for end in ENDS)
        if any(stamp and stamp.day and stamp.minutes for stamp in (*opens, *closes)):
            for row, cell in enumerate(self._cells("close")):
                if isinstance(cell, Midnight) and (stamp := closes[row]):
                    closes[row] = stamp._replace(minutes=0)
        return opens, closes

    def _parsed(self, field: str, parse: Callable[[str, str | None], T]) -> list[T | None]:
        cells = self._cells(field)
        mark = self._settings.decimal or decimal_mark(cells) or self._sheet.table.usual_mark(cells)
        return parse_cells(self._sheet, self._first_of(field), cells, parse, mark, self._faults)

    def _pair(self, text: str, mark: str | None) -> tuple[Stamp, Stamp]:
        if not (times := two_times(text)):
            raise ValueError("is not a window such as 08:00-12:00")
        return self._calendar.stamp(times[0], mark), self._calendar.stamp(times[1], mark)

    def _with_dates(self, opens: Stamps, closes: Stamps) -> tuple[Stamps, Stamps]:
        """With the days that the columns of dates give, and the depot's hours put first."""
        days, last_days = (self._parsed(field, self._calendar.day) for field in ("date", "close_date"))
        for row, (day, last_day) in enumerate(zip(days, last_days, strict=True)):
            opens[row], closes[row] = _on(day, opens[row]), _on(last_day or day, closes[row])
        depot_opens, depot_closes = self._settings.depot.hours
        return [depot_opens, *opens], [depot_closes, *closes]

    def _localised(self, opens: Stamps, closes: Stamps) -> tuple[Stamps, Stamps]:
        offsets = [stamp.offset for stamp in (*opens, *closes) if stamp and stamp.offset is not None]
        if not offsets:
            return opens, closes
        zone = self._calendar.zone or timezone(timedelta(minutes=offsets[0]))
        if self._calendar.zone is None and (offsets[0] == 0 or len(set(offsets)) > 1):
            self._warn(
                f"times are planned and shown in {zone}, the depot's hours too; "
                "for local time, write for example `time_zone: Europe/Warsaw`"
            )
        return [stamp and stamp.in_zone(zone) for stamp in opens], [stamp and stamp.in_zone(zone) for stamp in closes]

    def _first_day(self, opens: Stamps, closes: Stamps) -> date | None:
        """The day on which the depot opens, or else the earliest that is named."""
        if opens[0] and opens[0].day:
            return opens[0].day
        days = {"open": [each and each.day for each in opens], "close": [each and each.day for each in closes]}
        named = sorted(day for day in days["open"] + days["close"] if day and day.year < date.max.year)
        if not named:
            return None
        starts = sorted(filter(None, days["open"])) or named[:1]  # A window may close however late.
        middle = starts[len(starts) // 2]
        too_far = f"is more than the limit of {MOST_DAYS} days from the other dates, such as {middle}"
        for end in ENDS:
            for row, day in enumerate(days[end][1:]):
                ahead = (day - middle).days if day else 0
                if ahead < -MOST_DAYS or (ahead > MOST_DAYS and end == "open"):
                    self._fault(row, end, too_far)
        return next((day for day in named if (middle - day).days <= MOST_DAYS), middle)

    def _minutes(self, stamps: Stamps, other_ends: Stamps, end: str) -> np.ndarray:
        """A time of day alone is on the day of its window's other end, or on the one day that the sheet has."""
        days = {stamp.day for stamp in (*stamps, *other_ends) if stamp} - {None}
        minutes = np.full(len(stamps), nan)
        for row, (stamp, other) in enumerate(zip(stamps, other_ends, strict=True)):
            if stamp is None:
                continue
            if stamp.day is None and other and other.day and other.day.year < date.max.year:
                stamp = stamp._replace(day=other.day)
            elif stamp.day is None and days - {self.first_day}:
                self._fault(row, end, "has no date, but other rows name several days")
            minutes[row] = self._since_first_day(stamp, end)
        return minutes

    def _since_first_day(self, stamp: Stamp, end: str) -> float:
        """A date alone is the whole day, and the year 9999 is how databases say never."""
        if stamp.day and stamp.day.year == date.max.year and end == "close":
            return inf
        days = (stamp.day - self.first_day).days if stamp.day and self.first_day else 0
        return DAY * days + (DAY * (end == "close") if stamp.minutes is None else stamp.minutes)

    def _depot_window(self, opens: Stamp | None, closes: Stamp | None) -> tuple[float, float]:
        start = self._since_first_day(opens, "open") if opens else 0.0
        end = self._since_first_day(closes, "close") if closes else inf
        if end < start:
            self._faults.add(self._settings.depot.place_of_close, f"this {BEFORE_OPEN}")
        return start, end


def _on(day: date | None, stamp: Stamp | None) -> Stamp | None:
    if day is None or (stamp and stamp.day):
        return stamp
    return Stamp(day, stamp.minutes if stamp else None)
