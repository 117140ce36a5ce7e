"""TSPLIB and VRPLIB instances, with the reload and backhaul sections that PyVRP uses, and LKH-3's dialect."""

from collections.abc import Callable
from typing import Any

import numpy as np

from routewarp.formats.edge_weights import travel
from routewarp.formats.numbers import Block
from routewarp.formats.published_rounding import BEST_VALUE_KEYS, published_rounding
from routewarp.formats.route_length import limit_length
from routewarp.formats.sections import Sections
from routewarp.model.errors import InputError
from routewarp.model.limits import check_size
from routewarp.model.problem import Problem

FILLER_WINDOW_TYPES = ("VRPSPD", "VRPSDP", "VRPMPD")  # LKH-3 ignores the window columns of these
PICKUP_WINDOW_TYPES = ("VRPSPDTW", "VRPSDPTW", "VRPMPDTW")
DELIVERY_TYPES = ("CVRP", "ACVRP", "DCVRP", "ADCVRP", "VRP", "SDVRP", "VRPTW", "CVRPTW", "MTVRP", "MTVRPTW")
TOUR_TYPES = ("TSP", "ATSP")

# Sections of one row a node, and the arguments of `Problem` that they give.
NODE_SECTIONS = {
    "NODE_COORD_SECTION": "coordinates",
    "DEMAND_SECTION": "delivery",
    "LINEHAUL_SECTION": "delivery",
    "BACKHAUL_SECTION": "pickup",
    "TIME_WINDOW_SECTION": "windows",
    "SERVICE_TIME_SECTION": "service",
}
LKH_SECTION, RELOAD_SECTION = "PICKUP_AND_DELIVERY_SECTION", "VEHICLES_RELOAD_DEPOT_SECTION"
LOAD_SECTIONS = ("DEMAND_SECTION", "LINEHAUL_SECTION", "BACKHAUL_SECTION", LKH_SECTION, RELOAD_SECTION)
KNOWN = (
    *("NAME", "TYPE", "DIMENSION", "CAPACITY", "VEHICLES", "SERVICE_TIME", "DISTANCE", "DEPOT_SECTION"),
    *("EDGE_WEIGHT_TYPE", "EDGE_WEIGHT_FORMAT", "EDGE_WEIGHT_SECTION", LKH_SECTION, RELOAD_SECTION, *NODE_SECTIONS),
    # These state no rule. SCALE is the precision that LKH-3 computes with.
    *("SCALE", "NODE_COORD_TYPE", "DISPLAY_DATA_TYPE", "DISPLAY_DATA_SECTION", "EDGE_DATA_FORMAT"),
    *BEST_VALUE_KEYS,
)


def loads(text: str, rounding: str | None, warn: Callable[[str], None]) -> Problem:
    """`rounding` is needed here because it decides whether a DISTANCE can bind."""
    parts = Sections(text, KNOWN)
    kind = parts.one_of("TYPE", DELIVERY_TYPES + FILLER_WINDOW_TYPES + PICKUP_WINDOW_TYPES + TOUR_TYPES)
    size = parts["DIMENSION"].count()
    check_size(size - 1, matrices="EDGE_WEIGHT_SECTION" in parts)
    is_tour = kind in TOUR_TYPES
    fleet = _salesman(parts, kind) if is_tour else _fleet(parts)

    columns, first_id = _node_columns(parts, kind, size, len(fleet["capacity"]))
    depot = depot_row(parts, size, first_id)
    order = depot_first(depot, size)
    arguments: dict[str, Any] = {name: column[order] for name, column in columns.items()}
    arguments |= travel(parts, arguments.get("coordinates"), order)
    if "SERVICE_TIME" in parts:
        arguments.setdefault("service", parts["SERVICE_TIME"].number())
    if RELOAD_SECTION in parts:
        _check_reloads(parts[RELOAD_SECTION], fleet["vehicles"], depot + first_id)

    fleet_first = kind in PICKUP_WINDOW_TYPES or "BACKHAUL_SECTION" in parts
    problem = Problem(
        name=parts.title(),
        reloads=RELOAD_SECTION in parts,
        objective="vehicles" if fleet_first else "distance",
        rounding=rounding or published_rounding(parts, is_tour, warn),
        **fleet,
        **arguments,
    )
    if "DISTANCE" not in parts:
        return problem
    return limit_length(problem, parts["DISTANCE"].number(), "DISTANCE", parts["DISTANCE"].error)


def _fleet(parts: Sections) -> dict[str, Any]:
    if not any(name in parts for name in ("TYPE", "CAPACITY", *LOAD_SECTIONS)):
        raise InputError("CAPACITY is missing; one tour with no loads needs TYPE : TSP")
    limited = "VEHICLES" in parts and LKH_SECTION not in parts  # In LKH-3's dialect it is the fleet of a known tour.
    return {"capacity": parts["CAPACITY"].values, "vehicles": parts["VEHICLES"].count() if limited else None}


def _salesman(parts: Sections, kind: str) -> dict[str, Any]:
    """One vehicle. With nothing to carry, any capacity will do."""
    for name in LOAD_SECTIONS:
        if name in parts:
            raise parts[name].error(f"TYPE {kind} is one tour with no loads, so it cannot have {name}; is it a CVRP?")
    if "VEHICLES" in parts and (vehicles := parts["VEHICLES"].count()) != 1:
        raise parts["VEHICLES"].error(f"TYPE {kind} is one tour, so it cannot have {vehicles} VEHICLES")
    return {"capacity": [1], "vehicles": 1}


def depot_row(parts: Sections, size: int, first_id: int) -> int:
    """Which row is the depot: the first, unless DEPOT_SECTION says otherwise."""
    block = parts.get("DEPOT_SECTION")
    depots = [] if block is None else [each for each in block.values.tolist() if each != -1]
    if block is None or not depots:
        return 0
    if len(depots) > 1:
        raise block.error(f"DEPOT_SECTION lists {len(depots)} depots, but only one is supported", 1)
    if not (depots[0].is_integer() and 0 <= depots[0] - first_id < size):
        raise block.error(f"the depot is node {depots[0]:g}, but the ids are {first_id} to {first_id + size - 1}", 0)
    return int(depots[0]) - first_id


def depot_first(depot: int, size: int) -> np.ndarray:
    return np.r_[depot, np.delete(np.arange(size), depot)]


def _node_columns(parts: Sections, kind: str, size: int, num_capacities: int) -> tuple[dict[str, np.ndarray], int]:
    """What the sections say of each node, in the order of the ids, and the first id."""
    widths = {"coordinates": 2, "windows": 2, "service": 1, "delivery": num_capacities, "pickup": num_capacities}
    parts.one_of("NODE_COORD_TYPE", ("TWOD_COORDS", "NO_COORDS"))
    sections = NODE_SECTIONS | ({} if "NODE_COORD_SECTION" in parts else {"DISPLAY_DATA_SECTION": "coordinates"})
    columns: dict[str, np.ndarray] = {}
    first_id = None
    for section, name in sections.items():
        if section in parts:
            if name in columns:
                raise parts[section].error(f"{section} gives the deliveries a second time")
            table = parts[section].table(1 + widths[name], size, first_id)
            first_id, columns[name] = int(table[0, 0]), table[:, 1] if name == "service" else table[:, 1:]
    if LKH_SECTION in parts:
        table = parts[LKH_SECTION].table(7, size, first_id)
        first_id = int(table[0, 0])
        _add_lkh_columns(columns, table, parts[LKH_SECTION], kind)
    if kind not in TOUR_TYPES and not {"delivery", "pickup"} & columns.keys():
        raise InputError("DEMAND_SECTION is missing")
    if kind.endswith("TW") and "windows" not in columns:
        raise parts["TYPE"].error(f"TYPE {kind} has time windows, but TIME_WINDOW_SECTION is missing")
    return columns, 1 if first_id is None else first_id


def _add_lkh_columns(columns: dict[str, np.ndarray], table: np.ndarray, block: Block, kind: str) -> None:
    _, demand, opens, closes, service, pickup, delivery = table.T
    if demand.any() and kind not in FILLER_WINDOW_TYPES + PICKUP_WINDOW_TYPES:
        raise block.error(f"{block.name} has demands, so it pairs pickups with deliveries, which is not supported")
    stated = {"pickup": pickup, "delivery": delivery}
    if kind not in FILLER_WINDOW_TYPES:
        stated["windows"] = np.column_stack([opens, closes])
    if service.any():
        stated["service"] = service
    for name, column in stated.items():
        if name in columns and not np.array_equal(columns[name].ravel(), column.ravel()):
            raise block.error(f"{block.name} and another section disagree on the {name}")
        columns[name] = column


def _check_reloads(block: Block, vehicles: int | None, depot_id: int) -> None:
    rows = block.rows(2)
    elsewhere = np.flatnonzero(rows[:, 1] != depot_id)
    if len(elsewhere):
        raise block.error(f"{block.name} names a place other than the depot, node {depot_id}", 2 * elsewhere[0])
    if sorted(rows[:, 0]) != list(range(1, (vehicles or len(rows) or 1) + 1)):
        raise block.error(
            f"{block.name} must list each vehicle once: a fleet in which only some reload is not supported"
        )
