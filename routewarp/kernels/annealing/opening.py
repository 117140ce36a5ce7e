"""The kernel that reads a span of the long row into a chain."""

from typing import NamedTuple

from routewarp.kernels.annealing.batch import (
    BEST_ABSENT,
    FIRST_ABSENT,
    FIRST_VALUE,
    LONGEST,
    MOVABLE,
    NODES,
    ROUTES,
    SIZE,
    START,
    STOP,
    STRINGS,
    TYPICAL_ARC,
    WAITS,
    Batch,
    is_open,
    keep_if_best,
    resting_chain,
)
from routewarp.kernels.annealing.chain import (
    ABSENT,
    ARC_COST,
    ARC_TIME,
    NEXT,
    NO_PLACE,
    NODE,
    PREFIX,
    PREVIOUS,
    ROUTE,
    ROUTE_PRICE,
    SOURCE,
    TOP,
    TOTALS,
    TOTALS_COLUMNS,
    UNROUTED,
    USED,
    VISIT,
    WAITED,
    Chain,
    arc_of,
    link,
    prefix_of,
    refresh,
    release,
    reprice,
    suffix_of,
    take_spare,
    value_of,
)
from routewarp.kernels.annealing.ruin import SIXTEENTHS
from routewarp.kernels.formulas.distance import is_within_stop, travel
from routewarp.kernels.formulas.instance import Instance
from routewarp.kernels.formulas.limits import NO_MOVE
from routewarp.kernels.formulas.load import excess_load
from routewarp.kernels.formulas.prices import Prices, is_hard, load_prices
from routewarp.kernels.formulas.segments import Segment, anchored, depot, join, nothing, visit
from routewarp.kernels.formulas.summaries import store_end, store_piece
from routewarp.kernels.language.lanes import MOST_LANES, Team, formula, lanes, program, sync
from routewarp.kernels.language.numbers import int32, int64
from routewarp.kernels.language.tables import Table, store_int64

# Where routes are short, a step removes no more than this many tenths of a route's stops, or of four stops.
TENTHS_RUINED = 13


class Opening(NamedTuple):
    batch: Batch
    removed: int  # Stops in a step, on average, in sixteenths.
    longest_string: int


@formula
def _measure(instance: Instance, batch: Batch, member: int) -> None:
    """Count the slots of each sort."""
    routes, movable, stretches, before = 0, 0, 0, 0
    for position in range(batch.members[member, START], batch.members[member, STOP]):
        node = batch.rows[NODES, position]
        routes += node == 0
        movable += (node > 0) & (node != instance.reload)
        stretches += (node < 0) & (before >= 0)
        before = node
    batch.members[member, ROUTES], batch.members[member, MOVABLE] = routes, routes + movable
    batch.members[member, SIZE] = routes + movable + 2 * stretches + instance.reloads * (movable + 2)


@formula
def _clear(team: Team, instance: Instance, chain: Chain) -> None:
    current = chain.current
    for first in range(0, max(chain.size, TOTALS_COLUMNS) + MOST_LANES, team.width):
        slot = lanes(team, first)
        chain.slots[NODE, slot], current[TOTALS, slot] = 0, 0
        current[NEXT, slot], current[ROUTE, slot] = 0, UNROUTED
        current[ARC_COST, slot], current[ROUTE_PRICE, slot] = 0, NO_PLACE
    sync(team)
    if instance.has_reloads_or_batches:
        for slot in range(chain.movable + team.thread, chain.size, team.threads):
            _describe(instance, chain, slot, instance.reload, visit(instance, instance.reload))
    sync(team)


@formula
def _describe(instance: Instance, chain: Chain, slot: int, node: int, summary: Segment) -> None:
    chain.slots[NODE, slot] = node
    store_piece(instance, chain.slots, VISIT, slot, summary)


@formula
def _fix_stretch(instance: Instance, chain: Chain, rows: Table, first: int, place: int) -> int:
    """Go on from a place through the fixed stretch that begins at a position. Returns the slot of its far end."""
    current, last, summary = chain.current, first, visit(instance, ~rows[NODES, first])
    while rows[NODES, last + 1] < 0:
        before, node = ~rows[NODES, last], ~rows[NODES, last + 1]
        summary, last = join(instance, summary, travel(instance, before, node), visit(instance, node)), last + 1
    entrance = take_spare(chain)
    far_end = take_spare(chain)
    _describe(instance, chain, entrance, ~rows[NODES, first], summary)
    _describe(instance, chain, far_end, ~rows[NODES, last], nothing(instance))
    chain.slots[SOURCE, entrance], chain.slots[SOURCE, far_end] = first, last
    link(instance, chain, place, entrance)
    current[NEXT, entrance], current[PREVIOUS, far_end] = far_end, entrance
    current[ARC_COST, entrance], current[ARC_TIME, entrance] = NO_PLACE, 0
    current[ROUTE, entrance] = current[ROUTE, far_end] = current[ROUTE, place]
    return far_end


@formula
def _first_fault(instance: Instance, chain: Chain, route: int) -> int:
    """The first slot of a route by which a rule is broken, or else its last."""
    current, slot = chain.current, chain.current[NEXT, route]
    while current[NEXT, slot] != route:
        prefix = prefix_of(instance, current, slot)
        broken = prefix.times.warp > 0
        for k in range(len(instance.capacity)):
            broken = broken or excess_load(instance, k, prefix.cargo[k].tail) > 0
        if broken:
            break
        slot = current[NEXT, slot]
    return slot


@formula
def _settle(instance: Instance, chain: Chain, prices: Prices, route: int, last: int) -> None:
    """Close a route that has just been linked. Under hard rules it sheds nodes until it keeps them."""
    current, first, follower, suffix, was_empty = chain.current, route, route, depot(instance), True
    store_end(instance, current, PREFIX, route, anchored(suffix), True)
    while True:
        link(instance, chain, last, follower)
        refresh(instance, chain, first, last, suffix)
        reprice(instance, chain, prices, route, was_empty)
        if not is_hard(prices) or current[ROUTE_PRICE, route] <= 0 or current[NEXT, route] == route:
            return
        slot = _first_fault(instance, chain, route)
        first = last = current[PREVIOUS, slot]
        follower, suffix, was_empty = current[NEXT, slot], suffix_of(instance, current, slot), False
        release(instance, chain, slot)


@formula
def _read(instance: Instance, chain: Chain, prices: Prices, rows: Table, start: int, stop: int) -> None:
    current, route, place, fresh, position = chain.current, 0, 0, chain.routes, start
    current[TOTALS, TOP] = chain.movable
    for slot in range(chain.routes):
        current[ROUTE, slot] = slot
    while position < stop:
        node = rows[NODES, position]
        if node == 0:
            _settle(instance, chain, prices, route, place)
            route, place = route + 1, route + 1
        elif node < 0:
            place = _fix_stretch(instance, chain, rows, position, place)
            position = chain.slots[SOURCE, place]
        else:
            slot = take_spare(chain) if node == instance.reload else fresh
            fresh += node != instance.reload
            _describe(instance, chain, slot, node, visit(instance, node))
            chain.slots[WAITED, slot] = rows[WAITS, position]
            if route < chain.routes:
                link(instance, chain, place, slot)
                current[ROUTE, slot], place = route, slot
            else:
                release(instance, chain, slot)
        position += 1


@formula
def _size_the_ruin(instance: Instance, job: Opening, chain: Chain, member: int) -> None:
    """The longest string and the most strings of a step, from the length of the routes; and the typical arc."""
    current, members, stops, arcs, total = chain.current, job.batch.members, 0, 0, int64(0)
    for slot in range(chain.routes, chain.movable):
        if current[ROUTE, slot] != UNROUTED and not is_within_stop(arc_of(current, slot)):
            stops += 1
            if chain.routes <= current[NEXT, slot] < chain.movable:
                arcs, total = arcs + 1, total + current[ARC_COST, slot]
    longest = max(min(SIXTEENTHS * stops // max(current[TOTALS, USED], 1), SIXTEENTHS * job.longest_string), SIXTEENTHS)
    removed = min(job.removed, TENTHS_RUINED * max(longest, 4 * SIXTEENTHS) // 10)
    strings = max(4 * SIXTEENTHS * removed // (SIXTEENTHS + longest) - SIXTEENTHS, SIXTEENTHS)
    members[member, LONGEST] = (longest + SIXTEENTHS // 2) // SIXTEENTHS
    members[member, STRINGS] = strings if removed > 0 else 0
    members[member, TYPICAL_ARC] = int32(total // max(arcs, 1))


@program
def open_chain(team: Team, instance: Instance, job: Opening, member: int) -> None:
    """Make a chain of one member's span."""
    batch, members = job.batch, job.batch.members
    if not is_open(batch, member):
        return
    if team.thread == 0:
        _measure(instance, batch, member)
    sync(team)
    chain = resting_chain(batch, member)
    _clear(team, instance, chain)
    if team.thread == 0:
        prices = load_prices(instance, batch.prices, member)
        _read(instance, chain, prices, batch.rows, members[member, START], members[member, STOP])
        _size_the_ruin(instance, job, chain, member)
        members[member, FIRST_ABSENT], members[member, BEST_ABSENT] = chain.current[TOTALS, ABSENT], NO_MOVE
        store_int64(members, member, FIRST_VALUE, value_of(chain.current))
    sync(team)
    keep_if_best(team, batch, chain, member)
