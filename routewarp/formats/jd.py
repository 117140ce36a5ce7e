"""The JD Logistics instances of Liu, Tang and Yao (2021): a distance and a time for every arc, and prices."""

import numpy as np

from routewarp.formats.numbers import Block
from routewarp.formats.sections import NodeIds, Sections
from routewarp.formats.vrplib import PICKUP_WINDOW_TYPES
from routewarp.model.limits import check_size
from routewarp.model.problem import Problem

KNOWN = (
    *("NAME", "TYPE", "DIMENSION", "VEHICLES", "DISPATCHINGCOST", "UNITCOST", "CAPACITY", "EDGE_WEIGHT_TYPE"),
    *("NODE_SECTION", "DISTANCETIME_SECTION", "DEPOT_SECTION", "DISPLAY_DATA_TYPE", "NODE_COORD_TYPE"),
)


def loads(text: str) -> Problem:
    parts = Sections(text, KNOWN)
    parts.one_of("TYPE", PICKUP_WINDOW_TYPES)
    parts.one_of("EDGE_WEIGHT_TYPE", ("EXPLICIT",))
    size = parts["DIMENSION"].count()
    check_size(size - 1, matrices=True)
    nodes, arcs = (_without_commas(parts[name]) for name in ("NODE_SECTION", "DISTANCETIME_SECTION"))
    table = nodes.table(6, size)
    first_id = int(table[0, 0])
    ids = NodeIds(parts, size, first_id)
    if ids.depots > 1:
        raise parts["DEPOT_SECTION"].error(f"DEPOT_SECTION lists {ids.depots} depots, but a JD file has one", 1)
    order = ids.order
    _, delivery, pickup, opens, closes, service = table[order].T
    distances, durations = (each[np.ix_(order, order)] for each in _arcs(arcs, size, first_id))
    return Problem(
        name=parts.title(),
        capacity=parts["CAPACITY"].number(),
        delivery=delivery,
        pickup=pickup,
        windows=np.column_stack([opens, closes]),
        service=service,
        distances=distances,
        durations=durations,
        objective="cost",
        vehicles=parts["VEHICLES"].count() if "VEHICLES" in parts else None,
        vehicle_cost=parts["DISPATCHINGCOST"].number() if "DISPATCHINGCOST" in parts else 0,
        distance_cost=parts["UNITCOST"].number() if "UNITCOST" in parts else 1,
    )


def _without_commas(block: Block) -> Block:
    return Block(block.name, block.text.replace(",", " "), block.line)


def _arcs(block: Block, size: int, first_id: int) -> np.ndarray:
    """The distance and time matrices, from rows of origin, target, distance and time."""
    rows = block.rows(4)
    ends = rows[:, :2] - first_id
    strange = np.flatnonzero((ends < 0) | (ends >= size) | (ends != np.floor(ends)))
    if len(strange):
        row, side = divmod(int(strange[0]), 2)
        raise block.error(f"an arc has node {rows[row, side]:g}, which NODE_SECTION does not list", 4 * row)
    cells = (ends[:, 0] * size + ends[:, 1]).astype(np.int64)
    counts = np.bincount(cells, minlength=size * size)
    counts[:: size + 1] = 1  # the diagonal may be given or not
    if (counts != 1).any():
        cell = int((counts != 1).argmax())
        arc = f"the arc from {cell // size + first_id} to {cell % size + first_id}"
        if counts[cell]:
            raise block.error(f"{arc} is repeated", 4 * np.flatnonzero(cells == cell)[1])
        raise block.error(f"{arc} is missing (for no road, give it inf)", 4 * int((cells < cell).sum()))
    matrices = np.zeros((2, size * size))
    matrices[:, cells] = rows[:, 2:].T
    return matrices.reshape(2, size, size)
