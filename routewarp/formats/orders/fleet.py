"""The key `fleet`: one kind of vehicle, a list of kinds, or a sheet with one kind a row."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from routewarp.formats.orders import clock, numerals
from routewarp.formats.orders.cells import plain
from routewarp.formats.orders.dates import Calendar
from routewarp.formats.orders.depots import NOWHERE, Depots, Hours, read_hours
from routewarp.formats.orders.faults import Faults
from routewarp.formats.orders.fields import FLAGS, GEOGRAPHIC, skill_names
from routewarp.formats.orders.section import Section
from routewarp.formats.orders.travel import Travel, read_travel
from routewarp.model.fleet import MISFIT, first_misfit
from routewarp.model.vehicle import OBJECTIVE_PRICES, Break, Vehicle

MAX_CAPACITIES = 100  # Each has a column of loads, and each of those a value for every capacity.
LIKE_VEHICLE_KEYS = ("vehicles", "capacity", "reloads", "vehicle_cost", "distance_cost", "extra_vehicle_cost")
_NUMBERS: dict[str, Callable[[str, str | None], float]] = {
    "max_duration": clock.duration,
    "max_driving": clock.duration,
    "max_distance": numerals.amount,
    "max_stops": numerals.count,
    **dict.fromkeys(OBJECTIVE_PRICES, numerals.amount),
}
KEYS = (
    *("name", "vehicles", "capacity", "start", "end", "reloads", "shift", "overtime", "skills", "travel", "breaks"),
    *(*_NUMBERS, "extra_vehicle_cost"),
)


@dataclass(frozen=True)
class Kind:
    """A kind of vehicle as far as it can be read without the sheet and the matrices."""

    fields: dict[str, Any]  # Those of `Vehicle` that are stated and final.
    shift: Hours | None
    breaks: list[tuple[float, Hours]]
    travel: Travel | None

    def vehicle(self, minutes: Callable[[Hours], tuple[float, float]], faults: Faults) -> Vehicle:
        """Without its own travel."""
        shift = (0.0, float("inf")) if self.shift is None else minutes(self.shift)
        breaks = [Break(length, [minutes(hours)]) for length, hours in self.breaks]
        is_sound = all(opens <= closes for opens, closes in (shift, *(each.windows[0] for each in breaks)))
        if is_sound and (misfit := first_misfit(breaks, shift)) is not None:
            faults.add(self.breaks[misfit][1].place, f"this break {MISFIT}")
        return Vehicle(**self.fields, shift=shift, breaks=breaks)


def read_kinds(entries: Sequence[Section], depots: Depots, calendar: Calendar) -> tuple[list[Kind], list[str]]:
    """The kinds, and the names of their capacities."""
    stated = [_capacity(keys, numerals.positive if len(entries) == 1 else numerals.quantity) for keys in entries]
    names = {plain(name): name for capacity in reversed(stated) for name in capacity}
    order = list(dict.fromkeys(plain(name) for capacity in stated for name in capacity))
    if len(order) > MAX_CAPACITIES:
        entries[-1].fault("capacity", f"this has more than the limit of {MAX_CAPACITIES} names")
        return [], []
    kinds, seen = [], set()
    for keys, capacity in zip(entries, stated, strict=True):
        amounts = {plain(name): amount for name, amount in capacity.items()}
        if amounts and (lacking := [names[key] for key in order if key not in amounts]):
            keys.fault("capacity", f"another kind has a capacity {lacking[0]!r}, so this needs one too; it may be 0")
        if len(entries) > 1:
            keys.require("name", "van")
            if "extra_vehicle_cost" in keys:
                keys.fault("extra_vehicle_cost", "this needs a fleet of one kind; add a dearer kind with no limit")
        elif "extra_vehicle_cost" in keys and "vehicles" not in keys:
            keys.fault("extra_vehicle_cost", "this prices each vehicle beyond `vehicles`, which is missing")
        kinds.append(_kind(keys, [amounts.get(key, 0.0) for key in order], depots, calendar))
        if (name := kinds[-1].fields["name"]) and name in seen:
            keys.fault("name", f"another kind is named {name!r} too")
            kinds[-1].fields["name"] = ""  # Or the roster would say so again.
        seen.add(name)
    return kinds, [names[key] for key in order]


def _capacity(keys: Section, parse: Callable[[str, str | None], float]) -> dict[str, float]:
    if not keys.is_mapping("capacity"):
        keys.require("capacity", "{weight: 1200}")
        return {} if (amount := keys.number("capacity", parse)) is None else {"load": amount}
    named = keys.section("capacity", None)
    if not named.entries:
        keys.fault("capacity", "this needs at least one name and amount, such as {weight: 1200}")
    if "service" in named:
        named.fault("service", "a product's service time has this name, so a capacity cannot")
    for key in named.entries:
        named.require(key, "1200")
    return {entry.name: named.number(key, parse) or 0.0 for key, entry in named.entries.items()}


def _kind(keys: Section, capacity: list[float], depots: Depots, calendar: Calendar) -> Kind:
    name = keys.get("name", str) or ""
    overtime = keys.section("overtime", ("minutes", "cost"))
    overtime.require("minutes", "60")
    if overtime.given and "max_duration" not in keys:
        keys.fault("overtime", "this is the time beyond `max_duration`, which is missing")
    optional = {
        "number": keys.number("vehicles", numerals.count),
        "overtime": overtime.number("minutes", clock.duration),
        "overtime_cost": overtime.number("cost", numerals.amount),
        **{key: keys.number(key, parse) for key, parse in _NUMBERS.items()},
    }
    fields: dict[str, Any] = {"name": name, "capacity": capacity, "skills": skill_names(" ".join(keys.names("skills")))}
    fields |= {key: value for key, value in optional.items() if value is not None} | _places(keys, name, depots)

    breaks = []
    for each in keys.sections("breaks", ("minutes", "open", "close")):
        each.require("minutes", "30")
        breaks.append((each.number("minutes", clock.duration) or 0.0, read_hours(each, calendar)))
    shift = read_hours(keys.section("shift", ("open", "close")), calendar) if "shift" in keys else None
    travel = read_travel(keys) if "travel" in keys else None
    if travel and travel.osrm and depots.axes != GEOGRAPHIC:
        keys.fault("travel", "OSRM needs places with lat and lon")
    return Kind(fields, shift, breaks, travel)


def _places(keys: Section, name: str, depots: Depots) -> dict[str, Any]:
    if depots.named > 1:
        keys.require("start", depots.rows[0].id)
    start = _place(keys, "start", name, depots, default=0)
    end = _place(keys, "end", name, depots, default=start)
    listed = keys.names("reloads")
    if len(listed) == 1 and listed[0].lower() in FLAGS and not keys.is_list("reloads"):
        reloads = [end if start is None else start] * FLAGS[listed[0].lower()]
        if None in reloads:
            keys.fault("reloads", "with no start and no end it has no depot of its own; list the depots")
    else:
        reloads = [_reload_depot(keys, each, depots) for each in listed]
    return {"start": start, "end": end, "reloads": [depot for depot in reloads if depot is not None]}


def _place(keys: Section, key: str, name: str, depots: Depots, default: int | None) -> int | None:
    if keys.is_mapping(key):
        return depots.add(keys, key, f"{name} {key}".strip())
    if keys.is_null(key):
        return None
    row = keys.get(key, lambda text: -1 if text.lower() == NOWHERE else depots.find(text))
    return default if row is None else None if row < 0 else row


def _reload_depot(keys: Section, name: str, depots: Depots) -> int | None:
    try:
        return depots.find(name)
    except ValueError as cause:
        keys.fault("reloads", f"{name!r} {'' if keys.is_list('reloads') else 'is neither true nor false, and '}{cause}")
        return None
