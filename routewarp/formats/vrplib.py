"""TSPLIB and VRPLIB instances, in the dialects of PyVRP and of LKH-3 too."""

from collections.abc import Callable
from typing import Any

import numpy as np

from routewarp.formats import vrplib_fleet
from routewarp.formats.edge_weights import travel
from routewarp.formats.numbers import Block
from routewarp.formats.pairs import shipments
from routewarp.formats.published_rounding import BEST_VALUE_KEYS, published_rounding
from routewarp.formats.route_length import limit_length
from routewarp.formats.sections import NodeIds, Sections
from routewarp.model.errors import InputError
from routewarp.model.limits import check_size
from routewarp.model.problem import Problem

FILLER_WINDOW_TYPES = ("VRPSPD", "VRPSDP", "VRPMPD")  # LKH-3 ignores the window columns of these
PICKUP_WINDOW_TYPES = ("VRPSPDTW", "VRPSDPTW", "VRPMPDTW")
DELIVERY_TYPES = ("CVRP", "ACVRP", "DCVRP", "ADCVRP", "VRP", "SDVRP", "VRPTW", "CVRPTW", "MTVRP", "MTVRPTW")
# The rules of these are in their sections.
FLEET_TYPES = ("HFVRP", "HVRP", "HFVRPTW", "MDVRP", "MDVRPTW", "SDVRPTW")
ORDER_TYPES = ("MTVRPTWR", "VRPTWR", "PCVRP", "PCVRPTW", "CPTP", "GVRP")
# These state a rule themselves.
OPEN_TYPES, BACKHAUL_TYPES, SHIPMENT_TYPES = ("OVRP", "OVRPTW"), ("VRPB", "VRPBTW"), ("PDPTW",)
TOUR_TYPES = ("TSP", "ATSP")
TYPES = (
    *(*DELIVERY_TYPES, *FILLER_WINDOW_TYPES, *PICKUP_WINDOW_TYPES, *TOUR_TYPES),
    *(*FLEET_TYPES, *ORDER_TYPES, *OPEN_TYPES, *BACKHAUL_TYPES, *SHIPMENT_TYPES),
)

# Sections of one row a node, and the arguments of `Problem` that they give.
NODE_SECTIONS = {
    "NODE_COORD_SECTION": "coordinates",
    "DEMAND_SECTION": "delivery",
    "LINEHAUL_SECTION": "delivery",
    "BACKHAUL_SECTION": "pickup",
    "TIME_WINDOW_SECTION": "windows",
    "SERVICE_TIME_SECTION": "service",
    "RELEASE_TIME_SECTION": "release",
    "PRIZE_SECTION": "prize",
}
LKH_SECTION, GROUP_SECTION = "PICKUP_AND_DELIVERY_SECTION", "MUTUALLY_EXCLUSIVE_GROUP_SECTION"
LOAD_SECTIONS = ("DEMAND_SECTION", "LINEHAUL_SECTION", "BACKHAUL_SECTION", LKH_SECTION, vrplib_fleet.RELOAD_SECTION)
KNOWN = (
    *("NAME", "TYPE", "DIMENSION", "SERVICE_TIME", "RELEASE_TIME", "DISTANCE", "DEPOT_SECTION", *vrplib_fleet.KNOWN),
    *("EDGE_WEIGHT_TYPE", "EDGE_WEIGHT_FORMAT", "EDGE_WEIGHT_SECTION", LKH_SECTION, GROUP_SECTION, *NODE_SECTIONS),
    # These state no rule. SCALE is the precision that LKH-3 computes with.
    *("SCALE", "NODE_COORD_TYPE", "DISPLAY_DATA_TYPE", "DISPLAY_DATA_SECTION", "EDGE_DATA_FORMAT"),
    *BEST_VALUE_KEYS,
)


def loads(text: str, rounding: str | None, warn: Callable[[str], None]) -> Problem:
    """`rounding` is needed here because it decides whether a DISTANCE can bind."""
    parts = Sections(text, KNOWN)
    kind = parts.one_of("TYPE", TYPES)
    size = parts["DIMENSION"].count()
    check_size(size - 1, matrices="EDGE_WEIGHT_SECTION" in parts)
    is_tour = kind in TOUR_TYPES
    if not any(name in parts for name in ("TYPE", "CAPACITY", *LOAD_SECTIONS)):
        raise InputError("CAPACITY is missing; one tour with no loads needs TYPE : TSP")
    fleet = _salesman(parts, kind) if is_tour else {}

    columns, first_id = _node_columns(parts, kind, size, 1 if is_tour else vrplib_fleet.count_capacities(parts))
    nodes = NodeIds(parts, size, first_id)
    arguments: dict[str, Any] = {name: column[nodes.order] for name, column in columns.items()}
    arguments |= travel(parts, arguments.get("coordinates"), nodes.order)
    for key, name in ("SERVICE_TIME", "service"), ("RELEASE_TIME", "release"):
        if key in parts:
            arguments.setdefault(name, parts[key].number())
    arguments |= _order_rules(parts, kind, nodes, arguments)
    # PyVRP writes shipments in LKH-3's section, but with EUC_2D. In LKH-3's dialect, VEHICLES is a known tour's fleet.
    is_lkh = LKH_SECTION in parts and not (kind in SHIPMENT_TYPES and parts.word("EDGE_WEIGHT_TYPE") == "EUC_2D")
    fleet = fleet or vrplib_fleet.fleet_arguments(parts, nodes, is_limited=not is_lkh, is_open=kind in OPEN_TYPES)

    is_unrounded = kind in FLEET_TYPES + SHIPMENT_TYPES and parts.word("EDGE_WEIGHT_TYPE") == "EUC_2D"
    problem = Problem(
        name=parts.title(),
        depots=nodes.depots,
        objective=_objective(parts, kind, is_lkh),
        rounding=rounding or ("none" if is_unrounded else published_rounding(parts, is_tour, warn)),
        **fleet,
        **arguments,
    )
    if "DISTANCE" not in parts:
        return problem
    return limit_length(problem, parts["DISTANCE"].number(), "DISTANCE", parts["DISTANCE"].error)


def _objective(parts: Sections, kind: str, is_lkh: bool) -> str:
    if vrplib_fleet.has_prices(parts) or "PRIZE_SECTION" in parts:
        return "cost"
    has_pickups = "BACKHAUL_SECTION" in parts and kind not in BACKHAUL_TYPES
    return (
        "vehicles" if kind in PICKUP_WINDOW_TYPES or has_pickups or (is_lkh and kind in SHIPMENT_TYPES) else "distance"
    )


def _order_rules(parts: Sections, kind: str, nodes: NodeIds, columns: dict[str, Any]) -> dict[str, Any]:
    rules: dict[str, Any] = {}
    if "prize" in columns:  # A node with a prize of 0 must be served.
        rules["prize"] = np.where(columns["prize"] == 0, np.inf, columns["prize"])
    if "origin" in columns:
        rules["origin"] = np.where(columns["origin"] < 0, 0, np.argsort(nodes.order)[columns["origin"]])
    if kind in BACKHAUL_TYPES:
        if "pickup" not in columns:
            raise parts["TYPE"].error(f"TYPE {kind} has backhauls, but BACKHAUL_SECTION is missing")
        rules["backhauls"] = "strict"
    if block := parts.get(GROUP_SECTION):
        group = rules["group"] = dict[int, int]()
        for number, (at, ids) in block.lists(None, "group").items():
            for node in ids:
                if (other := group.setdefault(nodes.customer(block, node, at), number)) != number:
                    raise block.error(f"node {node:g} is in group {other} too, but can be in only one", at)
    return rules


def _salesman(parts: Sections, kind: str) -> dict[str, Any]:
    """One vehicle. With nothing to carry, any capacity will do."""
    for name in LOAD_SECTIONS:
        if name in parts:
            raise parts[name].error(f"TYPE {kind} is one tour with no loads, so it cannot have {name}; is it a CVRP?")
    for name in parts.keys() & set(vrplib_fleet.KNOWN) - {"CAPACITY", "VEHICLES"}:
        raise parts[name].error(f"TYPE {kind} is one tour, so it cannot have {name}")
    if "VEHICLES" in parts and (vehicles := parts["VEHICLES"].count()) != 1:
        raise parts["VEHICLES"].error(f"TYPE {kind} is one tour, so it cannot have {vehicles} VEHICLES")
    return {"capacity": [1], "vehicles": 1}


def _node_columns(parts: Sections, kind: str, size: int, num_capacities: int) -> tuple[dict[str, np.ndarray], int]:
    """What the sections say of each node, in the order of the ids, and the first id."""
    widths = {"coordinates": 2, "windows": 2, "delivery": num_capacities, "pickup": num_capacities}
    parts.one_of("NODE_COORD_TYPE", ("TWOD_COORDS", "NO_COORDS"))
    sections = NODE_SECTIONS | ({} if "NODE_COORD_SECTION" in parts else {"DISPLAY_DATA_SECTION": "coordinates"})
    columns: dict[str, np.ndarray] = {}
    first_id = None
    for section, name in sections.items():
        if section in parts:
            if name in columns:
                raise parts[section].error(f"{section} gives the deliveries a second time")
            table = parts[section].table(1 + widths.get(name, 1), size, first_id)
            first_id, columns[name] = int(table[0, 0]), table[:, 1:] if name in widths else table[:, 1]
    if LKH_SECTION in parts:
        table = parts[LKH_SECTION].table(7, size, first_id)
        first_id = int(table[0, 0])
        _add_lkh_columns(columns, table, parts[LKH_SECTION], kind)
    if kind not in TOUR_TYPES and not {"delivery", "pickup"} & columns.keys():
        raise InputError("DEMAND_SECTION is missing")
    if kind in SHIPMENT_TYPES and LKH_SECTION not in parts:
        raise parts["TYPE"].error(f"TYPE {kind} has shipments, but {LKH_SECTION} is missing")
    if kind.endswith(("TW", "TWR")) and "windows" not in columns:
        raise parts["TYPE"].error(f"TYPE {kind} has time windows, but TIME_WINDOW_SECTION is missing")
    return columns, 1 if first_id is None else first_id


def _add_lkh_columns(columns: dict[str, np.ndarray], table: np.ndarray, block: Block, kind: str) -> None:
    _, demand, opens, closes, service, pickup, delivery = table.T
    if demand.any() and kind not in FILLER_WINDOW_TYPES + PICKUP_WINDOW_TYPES + SHIPMENT_TYPES:
        raise block.error(f"{block.name} has demands, so it pairs pickups with deliveries; that needs TYPE : PDPTW")
    stated = shipments(block, table, demand) if kind in SHIPMENT_TYPES else {"pickup": pickup, "delivery": delivery}
    if kind not in FILLER_WINDOW_TYPES:
        stated["windows"] = np.column_stack([opens, closes])
    if service.any():
        stated["service"] = service
    for name, column in stated.items():
        if name in columns and not np.array_equal(columns[name].ravel(), column.ravel()):
            raise block.error(f"{block.name} and another section disagree on the {name}")
        columns[name] = column
