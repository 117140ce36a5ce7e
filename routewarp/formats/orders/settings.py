"""The keys of a problem: everything about the day but the orders themselves."""

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from datetime import tzinfo
from pathlib import Path
from typing import Any

from routewarp.formats.code_pages import checked_code_page
from routewarp.formats.orders import clock, fleet, numerals
from routewarp.formats.orders.cells import plain
from routewarp.formats.orders.dates import Calendar
from routewarp.formats.orders.depots import Depot, Depots, Hours
from routewarp.formats.orders.faults import Faults
from routewarp.formats.orders.fields import FLAGS, MAPPED_FIELDS, OWN_FIELDS, RULE_FIELDS, SIDES, flag, one_of
from routewarp.formats.orders.section import Section
from routewarp.formats.orders.travel import Travel, read_travel
from routewarp.model.batches import parse_rule
from routewarp.model.geometry import ROUNDINGS
from routewarp.model.orders import BACKHAULS, DEPARTURES
from routewarp.model.problem import OBJECTIVES
from routewarp.model.vehicle import OBJECTIVE_PRICES

VERSIONS = ("1", "2")
_NEW_KEYS = ("depots", "departure", "backhauls")  # Each implies version 2.
KEYS = (
    *("name", "objective", "rounding", "orders", "travel", "depot", "fleet", "products", "split"),
    *("finish_in_window", "columns", "carry", "decimal", "times", "dates", "time_zone", "service_unit", "encoding"),
    *("version", *_NEW_KEYS),
)
_MARKS = {"point": ".", "comma": ",", ".": ".", ",": ","}
_DAY_FIRST = {"day-first": True, "month-first": False}


@dataclass(frozen=True)
class Item:
    """What a 1 in a delivery or pickup column stands for: a product, or a unit of a capacity."""

    name: str
    load: tuple[float, ...]
    service: float = 0.0
    is_product: bool = False


@dataclass(frozen=True)
class Settings:
    has_rules: bool  # Whether it is of version 2.
    depots: list[Depot]
    axes: tuple[str, ...]  # GEOGRAPHIC, PLANAR, or none where matrices stand in for coordinates.
    kinds: list[fleet.Kind]
    has_like_vehicles: bool  # Whether the fleet has only the keys of version 1.
    place_of_fleet: str  # For messages.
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

    @property
    def hours(self) -> list[Hours]:
        """Those of the depots, and the shifts."""
        return [*(depot.hours for depot in self.depots), *(kind.shift for kind in self.kinds if kind.shift)]


def load_columns(items: Mapping[str, Item]) -> dict[str, tuple[str, Item]]:
    """The side and the item of every name that a column of loads may have."""
    columns = {f"{side}_{name}": (side, item) for side in SIDES for name, item in items.items()}
    capacities = [item for item in items.values() if not item.is_product]
    return columns | {side: (side, capacities[0]) for side in SIDES if len(capacities) == 1}


def read_settings(root: Section, folder: Path, faults: Faults) -> Settings:
    """Faults go to the list; the settings are of use only if there are none. Paths are relative to `folder`."""
    root.decimal = _MARKS.get(root.get("decimal", one_of(_MARKS)) or "")
    calendar = Calendar(
        unit=root.get("times", one_of(clock.UNITS)) or "clock",
        day_first=_DAY_FIRST.get(root.get("dates", one_of(_DAY_FIRST)) or ""),
        zone=root.get("time_zone", _zone),
    )
    code_page, carry = root.get("encoding", checked_code_page), {plain(name) for name in root.names("carry")}
    travel = read_travel(root)
    depots = Depots(root, travel, calendar)
    entries = _fleet_entries(root, folder, code_page, carry, faults)
    kinds, capacities = fleet.read_kinds(entries, depots, calendar)
    if not (kinds and depots.axes and all(kind.travel for kind in kinds)):
        root.require("travel", "{speed_kmh: 40}")
    if not depots.named and not (depots.rows and all("start" in keys for keys in entries)):
        root.require("depot", "{lat: 52.05, lon: 5.1}")
    root.require("fleet", "{capacity: {weight: 1200}}")

    items = _items(root.section("products", None), capacities)
    known = (*OWN_FIELDS, *MAPPED_FIELDS, *load_columns(items), *RULE_FIELDS)
    mapped = root.section("columns", known if items else None)
    if "window" in mapped and ("open" in mapped or "close" in mapped):
        mapped.fault("window", "give either this, or open and close")
    is_like = root.is_mapping("fleet") and _has_like_vehicles(entries[0])
    has_rules = _version(root, "fleet" in root and not is_like, mapped) == VERSIONS[-1]

    split = root.get("split", _split)
    priced = any(key in keys for keys in entries for key in OBJECTIVE_PRICES)
    arguments = {
        "name": root.get("name", str),
        "objective": root.get("objective", one_of(OBJECTIVES)) or ("cost" if priced else "travel-time"),
        "rounding": root.get("rounding", one_of(ROUNDINGS)),
        "finish_in_window": root.get("finish_in_window", flag),
        "split": split if isinstance(split, str) else None,
        "capacity_names": capacities,
        "extra_vehicle_cost": entries[0].number("extra_vehicle_cost", numerals.amount) if entries else None,
        "depots": len(depots.rows),
        "loading": [depot.loading for depot in depots.rows],
        "unloading": [depot.unloading for depot in depots.rows],
        "backhauls": root.get("backhauls", one_of(BACKHAULS)),
        "departure": root.get("departure", one_of(DEPARTURES)) or ("latest" if has_rules else None),
    }
    return Settings(
        has_rules=has_rules,
        depots=depots.rows,
        axes=depots.axes,
        kinds=kinds,
        has_like_vehicles=is_like and len(depots.rows) == 1,
        place_of_fleet=root.place("fleet"),
        travel=travel,
        items=items,
        columns={ours: theirs for ours in mapped.entries if (theirs := mapped.get(ours, str))},
        carry=carry,
        decimal=root.decimal,
        calendar=calendar,
        service_unit=root.get("service_unit", one_of(clock.MINUTES_IN)) or "minutes",
        code_page=code_page,
        rows_are_batches=split is True,
        arguments={key: each for key, each in arguments.items() if each is not None},
    )


def _fleet_entries(
    root: Section, folder: Path, code_page: str | None, carry: Collection[str], faults: Faults
) -> list[Section]:
    """A mapping for each kind of vehicle."""
    file = None if root.is_mapping("fleet") or root.is_list("fleet") else root.get("fleet", str)
    if file and re.search(r"\.[a-z]{3,4}(#.+)?$", file, re.IGNORECASE):
        from routewarp.formats.orders.vehicles_sheet import read_vehicles

        with faults.catching():
            return read_vehicles(folder, file, code_page, root.decimal, carry, faults)
        return []
    entries = root.sections("fleet", fleet.KEYS)
    if root.is_list("fleet") and not entries:
        root.fault("fleet", "this needs at least one kind, such as `- {name: van, capacity: 900}`")
    return entries


def _has_like_vehicles(keys: Section) -> bool:
    is_flag = not keys.is_list("reloads") and all(name.lower() in FLAGS for name in keys.names("reloads"))
    return is_flag and set(keys.entries) <= set(fleet.LIKE_VEHICLE_KEYS)


def _version(root: Section, has_new_fleet: bool, mapped: Section) -> str:
    new = [key for key in _NEW_KEYS if key in root] + ["this fleet"] * has_new_fleet
    new += [f"columns.{field}" for field in mapped.entries if field in RULE_FIELDS]
    version = root.get("version", _known_version)
    if version == VERSIONS[0] and new:
        root.fault("version", f"{new[0]} needs `version: {VERSIONS[-1]}`")
    return VERSIONS[-1] if new else version or VERSIONS[0]


def _known_version(text: str) -> str:
    if text.removesuffix(".0") not in VERSIONS:
        raise ValueError(f"is not a version that this routewarp reads, which are {' and '.join(VERSIONS)}")
    return text.removesuffix(".0")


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


def _zone(name: str) -> tzinfo:
    from zoneinfo import ZoneInfo

    try:
        return ZoneInfo(name)
    except (LookupError, ValueError, OSError):
        raise ValueError(
            "is not a time zone such as Europe/Warsaw; on Windows, they need `pip install tzdata`"
        ) from None


def _split(text: str) -> bool | str:
    if text.lower() in FLAGS:
        return flag(text)
    try:
        parse_rule(text)
    except ValueError:
        raise ValueError("is not true, false, or a rule of falling percentages such as 25/10/5/1/x") from None
    return text
