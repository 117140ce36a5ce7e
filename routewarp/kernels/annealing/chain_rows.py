"""Copies a packed row into a chain's linked lists, and back."""

from typing import NamedTuple

from routewarp.kernels.annealing.chain import (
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
    ROUTE_PRICE,
    RUINED,
    STAGED,
    TOP,
    TOTALS,
    TOTALS_COLUMNS,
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
from routewarp.kernels.formulas.instance import Instance
from routewarp.kernels.formulas.limits import PADDING
from routewarp.kernels.formulas.prices import HARD, Prices
from routewarp.kernels.formulas.segments import anchored, depot
from routewarp.kernels.formulas.summaries import store_end
from routewarp.kernels.language.lanes import MOST_LANES, formula
from routewarp.kernels.language.tables import Table


class Row(NamedTuple):
    nodes: Table
    absences: Table  # For how many steps the node at each position has been out.
    number: int
    width: int


@formula
def _clear(chain: Chain) -> None:
    for slot in range(chain.size + MOST_LANES):
        chain.scratch[NODE, slot], chain.scratch[RUINED, slot], chain.scratch[STAGED, slot] = 0, -1, -1
        for state in chain.current, chain.saved:
            state[NEXT, slot], state[ROUTE, slot], state[ARC_COST, slot], state[ROUTE_PRICE, slot] = (
                0,
                UNROUTED,
                0,
                NO_PLACE,
            )
    for column in range(TOTALS_COLUMNS):
        chain.current[TOTALS, column] = chain.saved[TOTALS, column] = 0
    chain.current[TOTALS, TOP] = chain.reloads


@formula
def _first_fault(instance: Instance, chain: Chain, route: int) -> int:
    """The first slot of a route by which a rule is broken, or else its last."""
    current, slot = chain.current, chain.current[NEXT, route]
    while current[NEXT, slot] != route:
        prefix = prefix_of(instance, current, slot)
        broken = prefix.times.warp > 0
        for k in range(len(instance.capacity)):
            broken = broken or prefix.cargo[k].tail.peak > instance.capacity[k]
        if broken:
            break
        slot = current[NEXT, slot]
    return slot


@formula
def _settle(instance: Instance, chain: Chain, prices: Prices, route: int, last: int) -> None:
    """Close a route that has just been linked. Under hard rules it sheds nodes until it keeps them."""
    current, first, suffix, was_empty = chain.current, route, depot(instance), True
    current[ROUTE, route], follower = route, route
    store_end(instance, current, PREFIX, route, anchored(suffix), True)
    while True:
        link(instance, chain, last, follower)
        refresh(instance, chain, first, last, suffix)
        reprice(instance, chain, prices, route, was_empty)
        if prices.loads[0] < HARD or current[ROUTE_PRICE, route] <= 0 or current[NEXT, route] == route:
            return
        slot = _first_fault(instance, chain, route)
        first = last = current[PREVIOUS, slot]
        follower, suffix, was_empty = current[NEXT, slot], suffix_of(instance, current, slot), False
        release(instance, chain, slot)


@formula
def unpack(instance: Instance, chain: Chain, prices: Prices, row: Row) -> None:
    current = chain.current
    _clear(chain)
    for slot in range(chain.reloads, chain.size):
        chain.scratch[NODE, slot] = instance.reload
    route, place, fresh = 0, 0, chain.routes
    for position in range(1, row.width):
        node = row.nodes[row.number, position]
        if node == 0:
            _settle(instance, chain, prices, route, place)
            route, place = route + 1, route + 1
        elif node > 0:
            slot = take_reload(chain) if node == instance.reload else fresh
            fresh += 1 if slot == fresh and node != instance.reload else 0
            chain.scratch[NODE, slot], chain.scratch[ABSENCES, slot] = node, row.absences[row.number, position]
            if route < chain.routes:
                link(instance, chain, place, slot)
                current[ROUTE, slot], place = route, slot
            else:
                release(instance, chain, slot)


@formula
def pack(chain: Chain, row: Row) -> None:
    current, position = chain.current, 1
    for route in range(chain.routes):
        slot = -1
        while slot != route:
            slot = current[NEXT, route if slot < 0 else slot]
            row.nodes[row.number, position], row.absences[row.number, position] = (
                chain.scratch[NODE, slot],
                chain.scratch[ABSENCES, slot],
            )
            position += 1
    for index in range(current[TOTALS, ABSENT]):
        slot = current[POOL, index]
        row.nodes[row.number, position], row.absences[row.number, position] = (
            chain.scratch[NODE, slot],
            chain.scratch[ABSENCES, slot],
        )
        position += 1
    while position < row.width and row.nodes[row.number, position] != PADDING:
        row.nodes[row.number, position] = PADDING
        position += 1
