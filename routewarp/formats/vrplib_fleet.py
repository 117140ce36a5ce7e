"""The vehicles of a VRPLIB file, with the keys and sections by which PyVRP's dialect tells them apart."""

from dataclasses import replace
from itertools import groupby
from typing import Any

import numpy as np

from routewarp.formats.numbers import Block
from routewarp.formats.sections import NodeIds, Sections
from routewarp.model.errors import InputError
from routewarp.model.limits import MAX_VEHICLES
from routewarp.model.vehicle import Vehicle

# Each is a key for all vehicles, or with _SECTION after it a row for each; and the field of `Vehicle` that it gives.
FIELDS = {
    "CAPACITY": "capacity",
    "VEHICLES_DEPOT": "start",
    "VEHICLES_FIXED_COST": "vehicle_cost",
    "VEHICLES_UNIT_DISTANCE_COST": "distance_cost",
    "VEHICLES_MAX_DURATION": "max_duration",
    "VEHICLES_MAX_DISTANCE": "max_distance",
}
RELOAD_SECTION, ALLOWED_SECTION = "VEHICLES_RELOAD_DEPOT_SECTION", "VEHICLES_ALLOWED_CLIENTS_SECTION"
SECTIONS = tuple(f"{key}_SECTION" for key in FIELDS)
KNOWN = (*FIELDS, *SECTIONS, RELOAD_SECTION, ALLOWED_SECTION, "VEHICLES")


def count_capacities(parts: Sections) -> int:
    if "CAPACITY_SECTION" not in parts:
        return len(parts["CAPACITY"].values)
    block = parts["CAPACITY_SECTION"]
    width, rest = divmod(len(block.values), parts["VEHICLES"].count())
    return max(1, min(block.widths(), default=0) - 1 if rest else width - 1)


def has_prices(parts: Sections) -> bool:
    return any("_COST" in name for name in parts)


def fleet_arguments(parts: Sections, nodes: NodeIds, is_limited: bool, is_open: bool) -> dict[str, Any]:
    """Those of `Problem`: the classic ones where they will do. With `is_limited`, VEHICLES is a limit."""
    one_by_one = any(name in parts for name in (*SECTIONS, ALLOWED_SECTION))
    count = parts["VEHICLES"].count() if one_by_one or (is_limited and "VEHICLES" in parts) else None
    reloads = _reloads(parts, nodes, count)
    stated = [name for name in parts if name in KNOWN and name not in ("CAPACITY", "VEHICLES", RELOAD_SECTION)]
    if not stated and not is_open and nodes.depots == 1 and len(set(reloads)) == 1:
        return {"capacity": parts["CAPACITY"].values, "vehicles": count, "reloads": bool(reloads[0])}

    if count is not None and count > MAX_VEHICLES:
        raise parts["VEHICLES"].error(f"VEHICLES is more than the limit of {MAX_VEHICLES:,}")
    columns = {field: column for key, field in FIELDS.items() if (column := _column(parts, key, nodes, count))}
    columns["reloads"] = reloads * (count or 1) if len(reloads) == 1 else reloads
    rows = groupby(zip(*columns.values(), strict=True))
    fleet = [
        Vehicle(
            "", count and len(list(equal)), end=None if is_open else "start", **dict(zip(columns, row, strict=True))
        )
        for row, equal in rows
    ]
    if nodes.depots > 1 and "start" not in columns and RELOAD_SECTION not in parts:
        if count is not None:
            raise parts["VEHICLES"].error("with several depots, VEHICLES_DEPOT_SECTION must say where each vehicle is")
        fleet = [replace(fleet[0], start=depot) for depot in range(nodes.depots)]
    return {
        "fleet": fleet,
        "pin": _pins(parts[ALLOWED_SECTION], nodes, count or 0) if ALLOWED_SECTION in parts else None,
    }


def _column(parts: Sections, key: str, nodes: NodeIds, count: int | None) -> list[Any]:
    """The value of each vehicle, or of the one kind if there is no count."""
    width = count_capacities(parts) if key == "CAPACITY" else 1
    if block := parts.get(f"{key}_SECTION"):
        if key in parts:
            raise block.error(f"{block.name} and {key} cannot both be given")
        values = block.table(1 + width, count, first_id=1, of="vehicles")[:, 1:]
    elif block := parts.get(key):
        values = np.tile(block.values if key == "CAPACITY" else block.number(), (count or 1, 1))
    else:
        return []
    if (values < 0).any():
        raise block.error(f"{block.name} must not be negative", int((block.values < 0).argmax()))
    if key == "VEHICLES_DEPOT":
        return [nodes.depot(block, each) for each in values[:, 0].tolist()]
    return list(map(tuple, values.tolist())) if key == "CAPACITY" else values[:, 0].tolist()


def _reloads(parts: Sections, nodes: NodeIds, count: int | None) -> list[tuple[int, ...]]:
    """The depots of each vehicle; or one entry, which is for all."""
    if RELOAD_SECTION not in parts:
        return [()]
    block = parts[RELOAD_SECTION]
    are_pairs = len(block.values) % 2 == 0 and (block.values[1::2] == nodes.ids[0]).all()  # however they are wrapped
    lists = block.lists(count, "vehicle", 2 if are_pairs and nodes.depots == 1 else None)
    reloads = [
        tuple(nodes.depot(block, each, at) for each in ids)
        for at, ids in (lists.get(vehicle, (0, [])) for vehicle in range(1, (count or max(lists, default=1)) + 1))
    ]
    if len(set(reloads)) == 1:
        return reloads[:1]
    if count is None:
        raise block.error(f"{block.name} tells vehicles apart, so VEHICLES must be given")
    return reloads


def _pins(block: Block, nodes: NodeIds, count: int) -> dict[int, list[str]]:
    lists = block.lists(count, "vehicle")
    if len(lists) < count:
        raise block.error(f"vehicle {min(set(range(1, count + 1)) - set(lists))} is missing from {block.name}")
    pins: dict[int, list[str]] = {row: [] for row in range(nodes.depots, len(nodes.ids))}
    for vehicle, (at, ids) in lists.items():
        for row in {nodes.customer(block, each, at) for each in ids}:
            pins[row].append(str(vehicle))
    for row, names in pins.items():
        if not names:
            raise InputError(f"line {block.line}: no vehicle of {block.name} may serve node {nodes.ids[row]}")
    return {row: names for row, names in pins.items() if len(names) < count}
