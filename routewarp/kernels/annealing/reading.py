"""Parts of opening a chain: closing a route that has been read, and reading the routes and requests of a fleet."""

from routewarp.kernels.annealing.accounts import is_faulty, reprice
from routewarp.kernels.annealing.batch import NODES, WAITS
from routewarp.kernels.annealing.chain import (
    ABSENT,
    LEAD_SLOT,
    MEMBERS,
    NEXT,
    NODE,
    NODE_AT,
    POOL,
    PREVIOUS,
    ROUTE,
    TOTALS,
    WAITED,
    Chain,
    end_summary,
    link,
    prefix_of,
    prefix_row,
    refresh,
    release,
    suffix_of,
    take_spare,
    vehicle_on,
)
from routewarp.kernels.annealing.removing import mend
from routewarp.kernels.annealing.skipping import prize_for, put_to_sleep
from routewarp.kernels.formulas.fleet import LEAD, NEXT_MEMBER, REQUEST_SIZE, REQUIRED
from routewarp.kernels.formulas.instance import Instance
from routewarp.kernels.formulas.prices import Prices, is_hard
from routewarp.kernels.formulas.segments import anchored, depot, is_hopeless
from routewarp.kernels.formulas.summaries import store_end
from routewarp.kernels.formulas.vehicles import start_of_day
from routewarp.kernels.language.lanes import formula
from routewarp.kernels.language.tables import Table


@formula
def _first_fault(instance: Instance, chain: Chain, route: int) -> int:
    """The first slot of a route by which a rule is broken, or else its last."""
    current, slot = chain.current, chain.current[NEXT, route]
    while current[NEXT, slot] != route and not is_hopeless(instance, prefix_of(instance, current, slot)):
        slot = current[NEXT, slot]
    return slot


@formula
def settle(instance: Instance, chain: Chain, prices: Prices, route: int, last: int) -> None:
    """Close a route that has just been linked. Under hard rules it sheds nodes until it keeps them."""
    current, first, follower, suffix, was_empty = chain.current, route, route, end_summary(instance, chain, route), True
    start = start_of_day(instance, vehicle_on(instance, chain, route))[0] if instance.has_fleet else depot(instance)
    store_end(instance, current, prefix_row(instance), route, anchored(instance, start), True)
    while True:
        link(instance, chain, last, follower)
        if instance.has_fleet and not was_empty:
            mend(instance, chain, first, last, suffix, route)
        else:
            refresh(instance, chain, first, last, suffix)
        reprice(instance, chain, prices, route, was_empty)
        if not is_hard(prices) or not is_faulty(instance, chain, route) or current[NEXT, route] == route:
            return
        slot = _first_fault(instance, chain, route)
        first = last = current[PREVIOUS, slot]
        follower, suffix, was_empty = current[NEXT, slot], suffix_of(instance, current, slot), False
        release(instance, chain, slot)


@formula
def _slot_for(instance: Instance, chain: Chain, node: int, fresh: int, waited: int) -> int:
    """A node's slot. Its request takes those from `fresh` on, unless the node is a shipment's delivery."""
    stops, slots, size = instance.fleet.stops, chain.slots, instance.fleet.stops[REQUEST_SIZE, node]
    member, slot = stops[LEAD, node], fresh + size - 1
    for each in range(fresh, fresh + size):
        slots[NODE, each] = chain.current[NODE_AT, each] = member
        slots[LEAD_SLOT, each], slots[MEMBERS, each], slots[WAITED, each] = fresh, size, waited
        member = stops[NEXT_MEMBER, member]
    while slots[NODE, slot] != node:
        slot -= 1
    return slot


@formula
def read_fleet(instance: Instance, chain: Chain, prices: Prices, rows: Table, start: int, stop: int) -> None:
    """No route may part a shipment, and no request be there twice."""
    current, route, place, fresh = chain.current, 0, 0, chain.routes
    for position in range(start, stop):
        if rows[NODES, position] >= instance.fleet.first_vehicle and route < chain.routes:
            chain.slots[NODE, route] = current[NODE_AT, route] = rows[NODES, position]
            route += 1
    route = 0
    for position in range(start, stop):
        node, slot = rows[NODES, position], -1
        if node == 0:
            settle(instance, chain, prices, route, place)
            route, place = route + 1, route + 1
        elif node < instance.reload and (route < chain.routes or instance.fleet.stops[REQUEST_SIZE, node] > 0):
            slot = _slot_for(instance, chain, node, fresh, rows[WAITS, position])
            fresh += instance.fleet.stops[REQUEST_SIZE, node]
        elif instance.reload <= node < instance.fleet.first_vehicle and route < chain.routes:
            slot = take_spare(chain)
            current[NODE_AT, slot] = node
        if slot >= 0 and route < chain.routes:
            link(instance, chain, place, slot)
            current[ROUTE, slot], place = route, slot
        elif slot >= 0:
            release(instance, chain, slot)
    for index in range(current[TOTALS, ABSENT] - 1, -1, -1):
        if prize_for(instance, chain.slots[NODE, current[POOL, index]], chain.skipping) != REQUIRED:
            put_to_sleep(instance, chain, index)
