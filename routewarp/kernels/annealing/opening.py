"""The kernel that reads a span of the long row into a chain."""

from typing import NamedTuple

from routewarp.kernels.annealing.batch import (
    BEST_ABSENT,
    FIRST_ABSENT,
    FIRST_VALUE,
    LONGEST,
    MOST_ROUTES,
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
    MOST_USED,
    NEXT,
    NO_PLACE,
    NODE,
    NODE_AT,
    PAID,
    PREVIOUS,
    ROUTE,
    ROUTE_PRICE,
    ROUTE_STATE,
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
    release,
    take_spare,
    value_of,
)
from routewarp.kernels.annealing.reading import read_fleet, settle
from routewarp.kernels.annealing.ruin import SIXTEENTHS
from routewarp.kernels.formulas.distance import is_within_stop, travel
from routewarp.kernels.formulas.fleet import REQUEST_SIZE
from routewarp.kernels.formulas.instance import Instance
from routewarp.kernels.formulas.limits import NO_MOVE
from routewarp.kernels.formulas.prices import Prices, load_prices
from routewarp.kernels.formulas.segments import Segment, join, nothing, visit
from routewarp.kernels.formulas.summaries import store_piece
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
        if 0 < node < instance.reload:
            movable += instance.fleet.stops[REQUEST_SIZE, node] if instance.has_fleet else 1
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
        if instance.has_fleet:
            current[PAID, slot] = current[ROUTE_STATE, slot] = 0
            chain.slots[NODE, slot] = current[NODE_AT, slot] = instance.reload
    sync(team)
    if instance.has_reloads_or_batches and not instance.has_fleet:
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
def _read(instance: Instance, chain: Chain, prices: Prices, rows: Table, start: int, stop: int) -> None:
    current, route, place, fresh, position = chain.current, 0, 0, chain.routes, start
    while position < stop:
        node = rows[NODES, position]
        if node == 0:
            settle(instance, chain, prices, route, place)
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
        if current[ROUTE, slot] >= 0 and not is_within_stop(arc_of(instance, current, slot)):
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
    chain = resting_chain(team, batch, member)
    _clear(team, instance, chain)
    if team.thread == 0:
        prices, current = load_prices(instance, batch.prices, member), chain.current
        current[TOTALS, TOP] = chain.movable
        current[TOTALS, MOST_USED] = min(members[member, MOST_ROUTES], chain.routes)
        for slot in range(chain.routes):
            current[ROUTE, slot] = slot
        if instance.has_fleet:
            read_fleet(instance, chain, prices, batch.rows, members[member, START], members[member, STOP])
        else:
            _read(instance, chain, prices, batch.rows, members[member, START], members[member, STOP])
        _size_the_ruin(instance, job, chain, member)
        members[member, FIRST_ABSENT], members[member, BEST_ABSENT] = chain.current[TOTALS, ABSENT], NO_MOVE
        store_int64(members, member, FIRST_VALUE, value_of(chain.current))
    sync(team)
    keep_if_best(team, instance, batch, chain, member)
