"""The times of a sheet, its depots and its vehicles, in minutes since the midnight before the plan's first day."""

import warnings
from collections.abc import Callable, Sequence
from dataclasses import replace
from datetime import date, timedelta, timezone, tzinfo
from itertools import chain
from math import inf, nan
from typing import TypeVar

import numpy as np

from routewarp.formats.orders.cells import Midnight
from routewarp.formats.orders.clock import BEFORE_OPEN, DAY
from routewarp.formats.orders.dates import Calendar, Stamp, is_date, proven_order, unclear_dates
from routewarp.formats.orders.depots import Hours
from routewarp.formats.orders.faults import Faults
from routewarp.formats.orders.fields import RULE_TIMES, TIME_FIELDS
from routewarp.formats.orders.numerals import decimal_mark
from routewarp.formats.orders.settings import Settings
from routewarp.formats.orders.sheet import Sheet, parse_cells
from routewarp.formats.orders.values import two_times
from routewarp.model.errors import InputWarning

MOST_DAYS = 180  # From the sheet's middle date. A date further away has a wrong year, or stands for no date.
ENDS = ("open", "close")
_NO_DATE = ("0000-00-00", "0000-00-00 00:00:00", "00000000")  # As MySQL and SAP write it.

T = TypeVar("T")
Stamps = list[Stamp | None]


class Windows:
    """By field, `times` has a value for each row, NaN where it states none, and `columns` says where it stood."""

    def __init__(self, sheet: Sheet, ours: dict[str, int], settings: Settings, faults: Faults) -> None:
        self._sheet, self._faults, self._settings = sheet, faults, settings
        self._ours = {field: column for field, column in ours.items() if field in (*TIME_FIELDS, *RULE_TIMES)}
        self._calendar = self._with_order(settings.calendar)
        self.columns = {end: self._first_of(end, "window", f"{end}_date", "date") for end in ENDS}
        self.columns |= {field: column for field, column in self._ours.items() if field in RULE_TIMES}

        stamps = dict(zip(ENDS, self._with_dates(*self._stamps()), strict=True))
        stamps |= {field: self._parsed(field, self._calendar.stamp) for field in self._ours if field in RULE_TIMES}
        hours = [stamp for each in settings.hours for stamp in each[:2]]
        self._zone = self._time_zone([*hours[:1], *stamps["open"], *hours[1:], *chain(*stamps.values())])
        stamps = {field: list(map(self._localised, each)) for field, each in stamps.items()}
        self.first_day = self._first_day(stamps, list(map(self._localised, hours)))
        self.times = {field: self._minutes(field, stamps) for field in stamps}

    def minutes(self, hours: Hours) -> tuple[float, float]:
        """Of a depot, a shift or a break. A time alone is on the first day."""
        opens, closes = map(self._localised, hours[:2])
        start = max(self._since_first_day(opens, "open"), 0.0) if opens else 0.0
        end = self._since_first_day(closes, "close") if closes else inf
        if end < start:
            self._faults.add(hours.place, f"this {BEFORE_OPEN}")
        return start, end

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
        depot_is_dated = any(stamp and stamp.day for hours in self._settings.hours for stamp in hours[:2])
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
        """With the days that the columns of dates give."""
        days, last_days = (self._parsed(field, self._calendar.day) for field in ("date", "close_date"))
        for row, (day, last_day) in enumerate(zip(days, last_days, strict=True)):
            opens[row], closes[row] = _on(day, opens[row]), _on(last_day or day, closes[row])
        return opens, closes

    def _time_zone(self, stamps: Stamps) -> tzinfo | None:
        offsets = [stamp.offset for stamp in stamps if stamp and stamp.offset is not None]
        if self._calendar.zone or not offsets:
            return self._calendar.zone
        zone = timezone(timedelta(minutes=offsets[0]))
        if offsets[0] == 0 or len(set(offsets)) > 1:
            self._warn(
                f"times are planned and shown in {zone}, the depot's hours too; "
                "for local time, write for example `time_zone: Europe/Warsaw`"
            )
        return zone

    def _localised(self, stamp: Stamp | None) -> Stamp | None:
        return stamp.in_zone(self._zone) if stamp and self._zone else stamp

    def _first_day(self, stamps: dict[str, Stamps], hours: Stamps) -> date | None:
        """The first day on which a depot or a shift opens, or else the earliest that a window names."""
        if opening := _days(hours[::2]):
            return opening[0]
        named = _days([*hours, *(stamp for field in stamps if field != "release" for stamp in stamps[field])])
        if not named:
            return max(_days(stamps.get("release", [])), default=None)
        starts = _days(stamps["open"]) or named[:1]  # A window may close however late.
        middle = starts[len(starts) // 2]
        too_far = f"is more than the limit of {MOST_DAYS} days from the other dates, such as {middle}"
        for field in (field for field in stamps if field != "release"):
            for row, stamp in enumerate(stamps[field]):
                ahead = (stamp.day - middle).days if stamp and stamp.day else 0
                if ahead < -MOST_DAYS or (ahead > MOST_DAYS and field.startswith("open")):
                    self._fault(row, field, too_far)
        return next((day for day in named if (middle - day).days <= MOST_DAYS), middle)

    def _minutes(self, field: str, stamps: dict[str, Stamps]) -> np.ndarray:
        """A time of day alone is on the day of its window's other end, or of the first window, or the sheet's one."""
        end = field.partition("_")[0]
        other_end = field.replace(end, "close" if end == "open" else "open")
        beside = [stamps[each] for each in (other_end, *ENDS) if each in stamps and each != field]
        has_other_days = bool({stamp.day for each in ENDS for stamp in stamps[each] if stamp} - {None, self.first_day})
        minutes = np.full(len(stamps[field]), nan)
        for row, stamp in enumerate(stamps[field]):
            if stamp is None:
                continue
            if stamp.day is None and self.first_day:
                day = next((found[0] for each in beside if (found := _days([each[row]]))), None)
                if day is None and has_other_days:
                    self._fault(row, field, "has no date, but other rows name several days")
                stamp = stamp._replace(day=day)
            minutes[row] = self._since_first_day(stamp, end)
        if end != "close":
            return np.maximum(minutes, 0)
        for row in np.flatnonzero(minutes < 0).tolist():
            self._fault(row, field, f"is before {self.first_day}, the day on which the depot opens")
        return minutes

    def _since_first_day(self, stamp: Stamp, end: str) -> float:
        """A date alone is the whole day, and the year 9999 is how databases say never."""
        if stamp.day and stamp.day.year == date.max.year and end == "close":
            return inf
        days = (stamp.day - self.first_day).days if stamp.day and self.first_day else 0
        return DAY * days + (DAY * (end == "close") if stamp.minutes is None else stamp.minutes)


def _days(stamps: Stamps) -> list[date]:
    """In their order, and without the year 9999."""
    return sorted(stamp.day for stamp in stamps if stamp and stamp.day and stamp.day.year < date.max.year)


def _on(day: date | None, stamp: Stamp | None) -> Stamp | None:
    if day is None or (stamp and stamp.day):
        return stamp
    return Stamp(day, stamp.minutes if stamp else None)
