"""Copies a packed row into a chain's linked lists, and back."""

from typing import NamedTuple

from routewarp.core.chain import (
    ABSENCES,
    ABSENT,
    ARC_COST,
    NEXT,
    NO_PLACE,
    NODE,
    POOL,
    PREFIX,
    PREVIOUS,
    ROUTE,
    RUINED,
    STAGED,
    STANDING,
    TALLY,
    TALLY_COLUMNS,
    TOP,
    UNROUTED,
    Chain,
    link,
    prefix_of,
    refresh,
    release,
    reprice,
    suffix_of,
    take_reload,
)
from routewarp.core.instance import Instance
from routewarp.core.lanes import MOST_LANES, Table, formula
from routewarp.core.packed import PADDING
from routewarp.core.prices import HARD, Prices
from routewarp.core.segments import anchored, depot
from routewarp.core.summaries import store_end


class Row(NamedTuple):
    nodes: Table
    absences: Table  # For how many steps the node at each position has been out.
    number: int
    width: int


@formula
def _clear(chain: Chain) -> None:
    for slot in range(chain.size + MOST_LANES):
        chain.notes[NODE, slot], chain.notes[RUINED, slot], chain.notes[STAGED, slot] = 0, -1, -1
        for state in chain.live, chain.saved:
            state[NEXT, slot], state[ROUTE, slot], state[ARC_COST, slot], state[STANDING, slot] = (
                0,
                UNROUTED,
                0,
                NO_PLACE,
            )
    for column in range(TALLY_COLUMNS):
        chain.live[TALLY, column] = chain.saved[TALLY, column] = 0
    chain.live[TALLY, TOP] = chain.reloads


@formula
def _first_fault(instance: Instance, chain: Chain, route: int) -> int:
    """The first slot of a route by which a rule is broken, or else its last."""
    live, slot = chain.live, chain.live[NEXT, route]
    while live[NEXT, slot] != route:
        prefix = prefix_of(instance, live, slot)
        broken = prefix.times.warp > 0
        for k in range(len(instance.capacity)):
            broken = broken or prefix.cargo[k].tail.peak > instance.capacity[k]
        if broken:
            break
        slot = live[NEXT, slot]
    return slot


@formula
def _settle(instance: Instance, chain: Chain, prices: Prices, route: int, last: int) -> None:
    """Close a route that has just been linked. Under hard rules it sheds nodes until it keeps them."""
    live, first, suffix, was_empty = chain.live, route, depot(instance), True
    live[ROUTE, route], follower = route, route
    store_end(instance, live, PREFIX, route, anchored(suffix), True)
    while True:
        link(instance, chain, last, follower)
        refresh(instance, chain, first, last, suffix)
        reprice(instance, chain, prices, route, was_empty)
        if prices.loads[0] < HARD or live[STANDING, route] <= 0 or live[NEXT, route] == route:
            return
        slot = _first_fault(instance, chain, route)
        first = last = live[PREVIOUS, slot]
        follower, suffix, was_empty = live[NEXT, slot], suffix_of(instance, live, slot), False
        release(instance, chain, slot)


@formula
def unpack(instance: Instance, chain: Chain, prices: Prices, row: Row) -> None:
    live = chain.live
    _clear(chain)
    for slot in range(chain.reloads, chain.size):
        chain.notes[NODE, slot] = instance.reload
    route, place, fresh = 0, 0, chain.routes
    for position in range(1, row.width):
        node = row.nodes[row.number, position]
        if node == 0:
            _settle(instance, chain, prices, route, place)
            route, place = route + 1, route + 1
        elif node > 0:
            slot = take_reload(chain) if node == instance.reload else fresh
            fresh += 1 if slot == fresh and node != instance.reload else 0
            chain.notes[NODE, slot], chain.notes[ABSENCES, slot] = node, row.absences[row.number, position]
            if route < chain.routes:
                link(instance, chain, place, slot)
                live[ROUTE, slot], place = route, slot
            else:
                release(instance, chain, slot)


@formula
def pack(chain: Chain, row: Row) -> None:
    live, position = chain.live, 1
    for route in range(chain.routes):
        slot = -1
        while slot != route:
            slot = live[NEXT, route if slot < 0 else slot]
            row.nodes[row.number, position], row.absences[row.number, position] = (
                chain.notes[NODE, slot],
                chain.notes[ABSENCES, slot],
            )
            position += 1
    for index in range(live[TALLY, ABSENT]):
        slot = live[POOL, index]
        row.nodes[row.number, position], row.absences[row.number, position] = (
            chain.notes[NODE, slot],
            chain.notes[ABSENCES, slot],
        )
        position += 1
    while position < row.width and row.nodes[row.number, position] != PADDING:
        row.nodes[row.number, position] = PADDING
        position += 1
