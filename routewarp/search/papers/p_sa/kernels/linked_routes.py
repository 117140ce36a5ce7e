"""A chain's working copy of its solution: linked routes, so that a move shifts nothing.

A *slot* is a column of the `state` table. The first slots are the depots, one for each route, and each of the others
holds a customer. A route is a ring through its depot.
"""

from routewarp.kernels.formulas.distance import Arc, travel
from routewarp.kernels.formulas.instance import Instance
from routewarp.kernels.formulas.segments import Segment, anchored, depot, join, visit
from routewarp.kernels.formulas.summaries import end_rows, load_prefix, load_suffix, store_end
from routewarp.kernels.language.lanes import formula
from routewarp.kernels.language.tables import Table

# Rows of `state`, by slot. POSITION is 0 at a depot, and only a depot has a ROUTE_SIZE. The arc leads to the NEXT slot.
NODE, NEXT, PREVIOUS, ROUTE, POSITION, ROUTE_SIZE, ARC_COST, ARC_TIME = range(8)
SLOT_OF_NODE = 8  # By node. A customer that is left out has slot 0, a depot.
PREFIX = 9  # The rows of a prefix's summary, and then those of a suffix's.


@formula
def state_rows(instance: Instance) -> int:
    return PREFIX + 2 * end_rows(instance)


@formula
def prefix_to(instance: Instance, state: Table, slot: int) -> Segment:
    return load_prefix(instance, state, PREFIX, slot)


@formula
def suffix_after(instance: Instance, state: Table, slot: int) -> Segment:
    return load_suffix(instance, state, PREFIX + end_rows(instance), slot)


@formula
def arc_between(instance: Instance, state: Table, origin: int, target: int) -> Arc:
    return travel(instance, state[NODE, origin], state[NODE, target])


@formula
def _arc_after(state: Table, slot: int) -> Arc:
    return Arc(state[ARC_COST, slot], state[ARC_TIME, slot])


@formula
def link(instance: Instance, state: Table, slot: int, follower: int) -> None:
    state[NEXT, slot], state[PREVIOUS, follower] = follower, slot
    state[ARC_COST, slot], state[ARC_TIME, slot] = arc_between(instance, state, slot, follower)


@formula
def summarise_after(instance: Instance, state: Table, last_kept: int) -> None:
    """Bring a route up to date, whose links have changed from the slot `last_kept` on."""
    route, slot = state[ROUTE, last_kept], last_kept
    prefix = prefix_to(instance, state, slot)
    while state[NEXT, slot] != route:
        follower = state[NEXT, slot]
        state[ROUTE, follower], state[POSITION, follower] = route, state[POSITION, slot] + 1
        prefix = anchored(
            instance, join(instance, prefix, _arc_after(state, slot), visit(instance, state[NODE, follower]))
        )
        store_end(instance, state, PREFIX, follower, prefix, True)
        slot = follower
    state[ROUTE_SIZE, route] = state[POSITION, slot]

    suffix = depot(instance)
    store_end(instance, state, PREFIX + end_rows(instance), slot, suffix, False)
    while slot != route:
        suffix = join(instance, visit(instance, state[NODE, slot]), _arc_after(state, slot), suffix)
        slot = state[PREVIOUS, slot]
        store_end(instance, state, PREFIX + end_rows(instance), slot, suffix, False)


@formula
def unpack(instance: Instance, state: Table, routes: int, rows: Table, row: int) -> None:
    """From a row that has the depot before, between and after its routes."""
    column, free_slot = 1, routes
    for route in range(routes):
        state[NODE, route], state[ROUTE, route], state[POSITION, route] = 0, route, 0
        store_end(instance, state, PREFIX, route, anchored(instance, depot(instance)), True)
        last = route
        while rows[row, column] != 0:
            node = rows[row, column]
            state[NODE, free_slot], state[SLOT_OF_NODE, node] = node, free_slot
            link(instance, state, last, free_slot)
            last = free_slot
            free_slot += 1
            column += 1
        link(instance, state, last, route)
        summarise_after(instance, state, route)
        column += 1


@formula
def pack(state: Table, routes: int, rows: Table, row: int) -> None:
    column = 1
    for route in range(routes):
        slot = route
        for _ in range(state[ROUTE_SIZE, route] + 1):
            slot = state[NEXT, slot]
            rows[row, column] = state[NODE, slot]
            column += 1
