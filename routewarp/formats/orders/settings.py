"""The keys of a problem: everything about the day but the orders themselves."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from datetime import tzinfo
from functools import partial
from typing import Any

from routewarp.formats.code_pages import checked_code_page
from routewarp.formats.orders import clock, numerals
from routewarp.formats.orders.cells import plain
from routewarp.formats.orders.dates import Calendar, Stamp
from routewarp.formats.orders.faults import suggestion
from routewarp.formats.orders.section import Section
from routewarp.formats.orders.travel import Travel, read_travel
from routewarp.model.batches import parse_rule
from routewarp.model.geometry import ROUNDINGS
from routewarp.model.problem import OBJECTIVES

KEYS = (
    *("name", "objective", "rounding", "orders", "travel", "depot", "fleet", "products", "split"),
    *("finish_in_window", "columns", "carry", "decimal", "times", "dates", "time_zone", "service_unit", "encoding"),
)
GEOGRAPHIC, PLANAR = ("lat", "lon"), ("x", "y")
OWN_FIELDS = ("id", *GEOGRAPHIC, *PLANAR, "open", "close", "service")  # Known by their headings.
MAPPED_FIELDS = ("window", "date", "close_date")  # Read only where `columns` names them; otherwise passed on.
TIME_FIELDS = ("open", "close", *MAPPED_FIELDS)
ROW_NUMBER = "row number"  # Stands for a heading in `columns: {id: row number}`.
SIDES = ("delivery", "pickup")
MAX_CAPACITIES = 100  # Each has a column of loads, and each of those a value for every capacity.
_DEPOT_KEYS = ("id", *GEOGRAPHIC, *PLANAR, "open", "close", "loading", "unloading")
_PRICES = ("vehicle_cost", "distance_cost", "extra_vehicle_cost")
_FLAGS = {"true": True, "yes": True, "on": True, "1": True, "false": False, "no": False, "off": False, "0": False}
_MARKS = {"point": ".", "comma": ",", ".": ".", ",": ","}
_DAY_FIRST = {"day-first": True, "month-first": False}

Parser = Callable[[str, str | None], float]  # From a text and the decimal mark.


@dataclass(frozen=True)
class Item:
    """What a 1 in a delivery or pickup column stands for: a product, or a unit of a capacity."""

    name: str
    load: tuple[float, ...]
    service: float = 0.0
    is_product: bool = False


@dataclass(frozen=True)
class Depot:
    id: str
    axes: tuple[str, ...]  # GEOGRAPHIC, PLANAR, or none where matrices stand in for coordinates.
    position: tuple[float, ...]
    hours: tuple[Stamp | None, Stamp | None]
    place_of_close: str  # For messages.


@dataclass(frozen=True)
class Settings:
    depot: Depot
    travel: Travel
    items: Mapping[str, Item]  # By plain name; the capacities come first.
    columns: Mapping[str, str]  # Our name, and the sheet's.
    carry: Collection[str]  # Plain names of columns that only look like ours.
    decimal: str | None
    calendar: Calendar
    service_unit: str
    code_page: str | None
    rows_are_batches: bool
    arguments: Mapping[str, Any]  # Those that go to Problem as they are.


def load_columns(items: Mapping[str, Item]) -> dict[str, tuple[str, Item]]:
    """The side and the item of every name that a column of loads may have."""
    columns = {f"{side}_{name}": (side, item) for side in SIDES for name, item in items.items()}
    capacities = [item for item in items.values() if not item.is_product]
    return columns | {side: (side, capacities[0]) for side in SIDES if len(capacities) == 1}


def parser(field: str, service_unit: str = "minutes") -> Parser:
    """What reads a column of numbers, or the depot's key of that name."""
    if field in GEOGRAPHIC:
        return lambda text, _: numerals.degrees(text, limit=90 if field == "lat" else 180)
    if field == "service":
        return partial(clock.duration, unit=service_unit)
    return numerals.number if field in PLANAR else numerals.quantity


def read_settings(root: Section) -> Settings:
    """Faults go to the section's list; the settings are of use only if there are none."""
    root.require("travel", "{speed_kmh: 40}")
    root.require("depot", "{lat: 52.05, lon: 5.1}")
    root.require("fleet", "{capacity: {weight: 1200}}")
    root.decimal = _MARKS.get(root.get("decimal", _one_of(_MARKS)) or "")
    calendar = Calendar(
        unit=root.get("times", _one_of(clock.UNITS)) or "clock",
        day_first=_DAY_FIRST.get(root.get("dates", _one_of(_DAY_FIRST)) or ""),
        zone=root.get("time_zone", _zone),
    )
    travel = read_travel(root)
    depot_keys = root.section("depot", _DEPOT_KEYS)
    depot = _depot(depot_keys, travel, calendar)
    fleet = root.section("fleet", ("vehicles", "capacity", "reloads", *_PRICES))
    capacity = _capacity(fleet)
    items = _items(root.section("products", None), list(capacity))
    split = root.get("split", _split)
    prices = {key: fleet.number(key, numerals.amount) for key in _PRICES}
    if "extra_vehicle_cost" in fleet and "vehicles" not in fleet:
        fleet.fault("extra_vehicle_cost", "this prices each vehicle beyond `vehicles`, which is missing")
    priced = "vehicle_cost" in fleet or "distance_cost" in fleet
    arguments = {
        "name": root.get("name", str),
        "objective": root.get("objective", _one_of(OBJECTIVES)) or ("cost" if priced else "travel-time"),
        "rounding": root.get("rounding", _one_of(ROUNDINGS)),
        "finish_in_window": root.get("finish_in_window", _flag),
        "split": split if isinstance(split, str) else None,
        "capacity": list(capacity.values()),
        "capacity_names": list(capacity),
        "vehicles": fleet.number("vehicles", numerals.count),
        "reloads": fleet.get("reloads", _flag),
        "loading": depot_keys.number("loading", clock.duration),
        "unloading": depot_keys.number("unloading", clock.duration),
        **prices,
    }
    mapped = root.section("columns", (*OWN_FIELDS, *MAPPED_FIELDS, *load_columns(items)) if items else None)
    if "window" in mapped and ("open" in mapped or "close" in mapped):
        mapped.fault("window", "give either this, or open and close")
    return Settings(
        depot=depot,
        travel=travel,
        items=items,
        columns={ours: theirs for ours in mapped.entries if (theirs := mapped.get(ours, str))},
        carry={plain(name) for name in root.names("carry")},
        decimal=root.decimal,
        calendar=calendar,
        service_unit=root.get("service_unit", _one_of(clock.MINUTES_IN)) or "minutes",
        code_page=root.get("encoding", checked_code_page),
        rows_are_batches=split is True,
        arguments={key: each for key, each in arguments.items() if each is not None},
    )


def _depot(depot: Section, travel: Travel, calendar: Calendar) -> Depot:
    given = [axes for axes in (GEOGRAPHIC, PLANAR) if any(axis in depot for axis in axes)]
    axes = given[0] if given else () if travel.files else GEOGRAPHIC
    if len(given) > 1:
        depot.fault("x", "give either lat and lon, or x and y")
    if axes == PLANAR and travel.osrm:
        depot.fault("x", "OSRM needs lat and lon, not x and y")
    for axis in axes:
        depot.require(axis, "52.05")
    position = tuple(depot.number(axis, parser(axis)) or 0.0 for axis in axes)
    hours = depot.number("open", calendar.stamp), depot.number("close", calendar.stamp)
    return Depot(depot.get("id", str) or "depot", axes, position, hours, depot.place("close"))


def _capacity(fleet: Section) -> dict[str, float]:
    if not fleet.is_mapping("capacity"):
        fleet.require("capacity", "{weight: 1200}")
        return {"load": amount} if (amount := fleet.number("capacity", numerals.positive)) else {}
    named = fleet.section("capacity", None)
    if not named.entries:
        fleet.fault("capacity", "this needs at least one name and amount, such as {weight: 1200}")
    if len(named.entries) > MAX_CAPACITIES:
        fleet.fault("capacity", f"this has more than the limit of {MAX_CAPACITIES} names")
        return {}
    if "service" in named:
        named.fault("service", "a product's service time has this name, so a capacity cannot")
    for key in named.entries:
        named.require(key, "1200")
    return {entry.name: named.number(key, numerals.positive) or 0.0 for key, entry in named.entries.items()}


def _items(products: Section, capacities: list[str]) -> dict[str, Item]:
    keys = [plain(name) for name in capacities]
    items = {plain(name): Item(name, tuple(float(name == each) for each in capacities)) for name in capacities}
    for key, entry in products.entries.items() if keys else ():
        products.require(key, f"{{{capacities[0]}: 1}}")
        product = products.section(key, (*keys, "service"))
        load = tuple(product.number(each, numerals.amount) or 0.0 for each in keys)
        if key in keys:
            products.fault(key, "a capacity has this name too, so their columns could not be told apart")
        else:
            items[key] = Item(entry.name, load, product.number("service", clock.duration) or 0.0, is_product=True)
    return items


def _one_of(choices: Collection[str]) -> Callable[[str], str]:
    def parse(text: str) -> str:
        name = plain(text).replace("_", "-")
        if name not in choices:
            raise ValueError(f"is unknown; {suggestion(name, choices)}")
        return name

    return parse


def _zone(name: str) -> tzinfo:
    from zoneinfo import ZoneInfo

    try:
        return ZoneInfo(name)
    except (LookupError, ValueError, OSError):
        raise ValueError(
            "is not a time zone such as Europe/Warsaw; on Windows, they need `pip install tzdata`"
        ) from None


def _flag(text: str) -> bool:
    if text.lower() not in _FLAGS:
        raise ValueError("is neither true nor false")
    return _FLAGS[text.lower()]


def _split(text: str) -> bool | str:
    if text.lower() in _FLAGS:
        return _flag(text)
    try:
        parse_rule(text)
    except ValueError:
        raise ValueError("is not true, false, or a rule of falling percentages such as 25/10/5/1/x") from None
    return text
