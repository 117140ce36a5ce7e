"""A problem's depots, and the places where its vehicles start and end, which are depots of their own."""

from dataclasses import dataclass, replace
from typing import NamedTuple

from routewarp.formats.orders import clock
from routewarp.formats.orders.dates import Calendar, Stamp
from routewarp.formats.orders.faults import suggestion
from routewarp.formats.orders.fields import GEOGRAPHIC, PLANAR, parser
from routewarp.formats.orders.section import Section
from routewarp.formats.orders.travel import Travel

_KEYS = ("id", *GEOGRAPHIC, *PLANAR, "open", "close", "loading", "unloading")
NOWHERE = "none"  # As a vehicle's start or end.


class Hours(NamedTuple):
    """As they were written. They become minutes once the sheet has told the plan's first day."""

    opens: Stamp | None
    closes: Stamp | None
    place: str  # Of the close, for messages.


def read_hours(keys: Section, calendar: Calendar) -> Hours:
    return Hours(keys.number("open", calendar.stamp), keys.number("close", calendar.stamp), keys.place("close"))


@dataclass(frozen=True)
class Depot:
    id: str
    position: tuple[float, ...]
    hours: Hours
    loading: float
    unloading: float


class Depots:
    """`rows` has the named depots first. `axes` is GEOGRAPHIC, PLANAR, or none where matrices stand in for them."""

    def __init__(self, root: Section, travel: Travel, calendar: Calendar) -> None:
        self._travel, self._calendar = travel, calendar
        self.rows: list[Depot] = []
        self.axes: tuple[str, ...] = GEOGRAPHIC
        self._row_of: dict[str, int] = {}
        if "depots" in root:
            if "depot" in root:
                root.fault("depot", "give either this or `depots`")
            named = root.section("depots", None)
            for key, entry in named.entries.items():
                named.require(key, "{lat: 52.05, lon: 5.1}")
                self.add(named, key, entry.name, keys=_KEYS[1:])
        elif "depot" in root:
            self.add(root, "depot", "depot")
        self.named = len(self.rows)

    def add(self, parent: Section, key: str, default_id: str, keys: tuple[str, ...] = _KEYS) -> int:
        """The row of the place under that key."""
        place = parent.section(key, keys)
        self._check_axes(place)
        depot = Depot(
            id=place.get("id", str) or default_id,
            position=tuple(place.number(axis, parser(axis)) or 0.0 for axis in self.axes),
            hours=read_hours(place, self._calendar),
            loading=place.number("loading", clock.duration) or 0.0,
            unloading=place.number("unloading", clock.duration) or 0.0,
        )
        row = self._row_of.setdefault(depot.id.casefold(), len(self.rows))
        if row == len(self.rows):
            self.rows.append(depot)
        elif depot != replace(self.rows[row], hours=self.rows[row].hours._replace(place=depot.hours.place)):
            parent.fault(key, f"another place has the id {depot.id!r}; give this one another, with `id`")
        return row

    def find(self, name: str) -> int:
        """The row of a named depot."""
        if (row := self._row_of.get(name.casefold(), self.named)) < self.named:
            return row
        if not self.named:
            raise ValueError("is not a depot; the problem has none")
        raise ValueError(f"is not a depot; {suggestion(name, [depot.id for depot in self.rows[: self.named]])}")

    def _check_axes(self, place: Section) -> None:
        given = [axes for axes in (GEOGRAPHIC, PLANAR) if any(axis in place for axis in axes)]
        if not self.rows:
            self.axes = given[0] if given else () if self._travel.files else GEOGRAPHIC
            if self.axes == PLANAR and self._travel.osrm:
                place.fault("x", "OSRM needs lat and lon, not x and y")
        if len(given) > 1:
            place.fault("x", "give either lat and lon, or x and y")
        elif given and given[0] != self.axes:
            has = " and ".join(self.axes) or "no coordinates"
            place.fault(given[0][0], f"all places must be given alike, and {self.rows[0].id} has {has}")
            return
        for axis in self.axes:
            place.require(axis, "52.05")
