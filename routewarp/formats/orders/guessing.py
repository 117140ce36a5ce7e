"""Which column of an unknown sheet is which of ours, from its heading and its values."""

import re
from collections.abc import Sequence
from datetime import date

import numpy as np

from routewarp.formats.orders import numerals
from routewarp.formats.orders.cells import plain
from routewarp.formats.orders.clock import DAY
from routewarp.formats.orders.columns import own_name
from routewarp.formats.orders.dates import Calendar, proven_order
from routewarp.formats.orders.faults import Faults
from routewarp.formats.orders.fields import GEOGRAPHIC, OWN_FIELDS, PLANAR, SIDES
from routewarp.formats.orders.headings import is_unrelated, meaning, preference, words_of
from routewarp.formats.orders.rule_guessing import guess_rules
from routewarp.formats.orders.sheet import Sheet, parse_cells, readable
from routewarp.formats.orders.values import SAMPLE, Kind, kind_of

WIDEST_REGION = 2  # Degrees that the middle half of one depot's orders spans at most.
LONGEST_SERVICE = 4 * 60  # Minutes. A column of clock values above it holds times of day.
_PRECISE = re.compile(r"-?\d{1,3}[.,]\d{3,}")  # Degrees need three decimals to find a street.


class Guess:
    """`fields` has the column of each of our names that was found, and `by_values` those that no heading gave away.

    `rules` has the columns that state rules.
    """

    def __init__(self, sheet: Sheet) -> None:
        self._sheet, self._headings = sheet, sheet.header[1]
        self._kinds = [kind_of(cells) for cells in sheet.columns]
        self.by_values: set[str] = set()
        names = [own_name(heading) for heading in self._headings]
        self.fields = {name: names.index(name) for name in OWN_FIELDS if name in names}
        self.rules = guess_rules(sheet)
        self._meanings = {
            column: found
            for column in sorted(range(len(names)), key=self._preference)
            if column not in (*self.fields.values(), *self.rules.values())
            and (found := meaning(self._headings[column], self._kinds[column]))
            and not found.doubtful
        }
        self._find_place()
        self._find_service()
        self._find_window()
        self.capacities = self._find_loads()
        self._find_id()

    def _preference(self, column: int) -> tuple[object, ...]:
        heading = self._headings[column]
        is_in_our_form = re.fullmatch(rf"({'|'.join(SIDES)})_\w+", plain(heading))
        return self._kinds[column] is Kind.EMPTY, not is_in_our_form, preference(heading)

    def _candidates(self, field: str) -> list[int]:
        taken = set(self.fields.values())
        return [column for column, found in self._meanings.items() if found.field == field and column not in taken]

    def _take(self, field: str, columns: Sequence[int]) -> None:
        if columns:
            self.fields.setdefault(field, columns[0])

    def _take_by_values(self, **columns: int) -> None:
        self.fields |= columns
        self.by_values.update(columns)

    def _unexplained(self, *kinds: Kind) -> list[int]:
        known = {*self.fields.values(), *self.rules.values(), *self._meanings}
        free = (column for column, kind in enumerate(self._kinds) if kind in kinds and column not in known)
        return [column for column in free if not is_unrelated(self._headings[column])]

    def _find_place(self) -> None:
        found = {}
        for axis in *GEOGRAPHIC, *PLANAR:
            self._take(axis, sorted(self._candidates(axis), key=lambda column: not self._are_degrees(column, 180)))
            if axis in self.fields:
                found[axis] = self.fields.pop(axis)
        axes = next((axes for axes in (GEOGRAPHIC, PLANAR) if set(axes) <= found.keys()), GEOGRAPHIC)
        if axes == PLANAR and self._are_degrees(found["y"], 90) and self._are_degrees(found["x"], 180):
            self._take_by_values(lat=found["y"], lon=found["x"])
        elif found:
            self.fields |= {axis: found[axis] for axis in axes if axis in found}
        elif len(pair := [each for each in self._unexplained(Kind.NUMBER) if self._are_degrees(each, 180)]) == 2:
            lat, lon = pair if self._are_degrees(pair[0], 90) else reversed(pair)
            self._take_by_values(lat=lat, lon=lon)

    def _are_degrees(self, column: int, limit: int) -> bool:
        cells = [cell for cell in self._sheet.columns[column][:SAMPLE] if cell]
        if 2 * sum(bool(_PRECISE.fullmatch(cell)) for cell in cells) <= len(cells):
            return False
        values = readable(self._sheet, column, lambda text, _: numerals.number(text.replace(",", "."), "."))
        low, high = np.percentile(values, [25, 75])
        return bool(1 < max(abs(low), abs(high)) <= limit and high - low < WIDEST_REGION)

    def _find_service(self) -> None:
        for column in self._candidates("service"):
            may_be_times = self._kinds[column] is Kind.CLOCK and "duration" not in words_of(self._headings[column])
            if may_be_times and np.nanmedian(self._moments(column)) > LONGEST_SERVICE:
                del self._meanings[column]
        self._take("service", self._candidates("service"))

    def _find_window(self) -> None:
        """Where the days have columns of their own, the times take `open` and `close`."""
        for end, day in ("open", "date"), ("close", "close_date"):
            dates = [column for column in self._candidates(end) if self._kinds[column] is Kind.DATE]
            times = [column for column in self._candidates(end) if column not in dates]
            self._take(end, times or dates)
            if end in self.fields and self._kinds[self.fields[end]] in (Kind.CLOCK, Kind.NUMBER):
                self._take(day, dates)
        if not {"open", "close"} & self.fields.keys():
            self._take("window", self._candidates("window"))
        if "window" not in self.fields and not {"open", "close"} <= self.fields.keys():
            self._find_window_by_values()
        ends = [self._kinds[self.fields[end]] for end in ("open", "close") if end in self.fields]
        if not {Kind.DATE, Kind.DATE_AND_TIME} & set(ends):
            self._take("date", self._candidates("date"))

    def _find_window_by_values(self) -> None:
        """Two columns of times side by side, the first never later than the second. One may be known already."""
        numbers = [each for each in self._unexplained(Kind.NUMBER) if self._is_about_time(each)]
        known = {end: self.fields[end] for end in ("open", "close") if end in self.fields}
        times = {*self._unexplained(Kind.CLOCK, Kind.DATE_AND_TIME), *numbers, *known.values()}
        for first in sorted(times):
            second = first + 1
            pair = {"open": first, "close": second}
            are_alike = second in times and self._kinds[first] is self._kinds[second]
            if not are_alike or not known.items() <= pair.items():
                continue
            opens, closes = self._moments(first), self._moments(second)
            if (opens < closes).any() and not (opens > closes).any():
                self._take_by_values(**{end: column for end, column in pair.items() if end not in known})
                return

    def _is_about_time(self, column: int) -> bool:
        found = meaning(self._headings[column], Kind.NUMBER)
        return found is not None and found.field == "window"

    def _moments(self, column: int) -> np.ndarray:
        """For comparing the times of two columns; NaN where there is none."""
        cells = self._sheet.columns[column][:SAMPLE]
        calendar = Calendar("minutes", day_first=proven_order(cells) is not False)
        moments = np.full(len(cells), np.nan)
        for row, stamp in enumerate(parse_cells(self._sheet, column, cells, calendar.stamp, ".", Faults())):
            if stamp:
                moments[row] = (stamp.day or date.min).toordinal() * DAY + (stamp.minutes or 0)
        return moments - DAY

    def _find_loads(self) -> dict[str, list[int]]:
        """The columns of each capacity. One that is headed `delivery_kg` gives its capacity that name."""
        sides: dict[str, dict[str, int]] = {}
        for side in SIDES:
            for column in self._candidates(side):
                name, measure = plain(self._headings[column]), self._meanings[column].measure
                # `delivery_weight_dry` after `delivery_weight_frozen` is a capacity of its own; a net weight is not.
                is_in_our_form = re.fullmatch(rf"{side}_\w+", name)
                if side in sides.get(measure, {}) and is_in_our_form and "net" not in words_of(name):
                    measure = name.removeprefix(f"{side}_")
                sides.setdefault(measure, {}).setdefault(side, column)
        capacities = {}
        for measure, columns in sorted(sides.items(), key=lambda each: min(each[1].values())):
            owns = (re.fullmatch(rf"{side}_(\w+)", plain(self._headings[column])) for side, column in columns.items())
            name = next((own[1] for own in owns if own and own[1] not in sides), measure)
            self.fields |= {f"{side}_{name}": column for side, column in columns.items()}
            capacities[name] = list(columns.values())
        return capacities

    def _find_id(self) -> None:
        """A number that repeats will do if its rows are at one place, as they are then batches of one customer."""
        cells = self._sheet.columns
        numbers, names = ([each for each in self._candidates(field) if all(cells[each])] for field in ("id", "name"))
        self._take("id", [column for column in numbers if len(set(cells[column])) == len(cells[column])])
        self._take("id", [column for column in numbers if self._is_stop(column)])
        self._take("id", [column for column in names if len(set(cells[column])) == len(cells[column])])

    def _is_stop(self, column: int) -> bool:
        """Whether the rows with one value agree on all but their loads."""
        shared = [self._sheet.columns[each] for name, each in self.fields.items() if not name.startswith(SIDES)]
        ids = self._sheet.columns[column]
        return len(set(zip(ids, *shared, strict=True))) == len(set(ids))
