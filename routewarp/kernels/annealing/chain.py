"""An annealing chain: some routes as linked lists, so that an insertion shifts nothing.

Each node has a *slot*: first the depot of each route, then the nodes that may move, and then either spare reloads or
the ends of fixed stretches. A *place* is the gap after a slot, and its summaries lie at that slot, so all places are
scanned with plain vector loads.

A *fixed stretch* stands for any number of stops that stay as they are. It is two slots with a locked arc between them,
of which the first has the summary of it all. So a step costs the same however long the routes are.
"""

from typing import NamedTuple

from routewarp.kernels.formulas.distance import Arc, travel
from routewarp.kernels.formulas.instance import Instance
from routewarp.kernels.formulas.prices import Prices, fleet_price, next_vehicle_price, penalty
from routewarp.kernels.formulas.segments import Segment, anchored, is_broken, join
from routewarp.kernels.formulas.staging import stage
from routewarp.kernels.formulas.summaries import end_rows, load_piece, load_prefix, load_suffix, piece_rows, store_end
from routewarp.kernels.formulas.time import Times
from routewarp.kernels.language.lanes import Lanes, Team, formula, lanes, sync
from routewarp.kernels.language.tables import Table, load_int64, store_int64

# Rows of `slots`. SOURCE is the position that a slot was read from. From VISIT on is its summary.
NODE, SOURCE, WAITED, VISIT = range(4)

# Rows of a team's `scratch`, which a rejected step does not undo. ABSENCES counts the steps that a slot has been out.
KEY, RUINED, ABSENCES, STOPS, GAPS, STAGED = range(6)
SCRATCH_ROWS = 6

# Rows of a state. A route is a ring through its depot. ROUTE_PRICE is what the slot's route pays besides its arcs; for
# an empty route it is minus the price of a vehicle. POOL lists the slots that are not routed.
NEXT, ROUTE, PREVIOUS, ARC_COST, ARC_TIME, ROUTE_PRICE, POOL, TOTALS, PREFIX = range(9)
LINK_ROWS = 2  # The first two say all that there is to say of the routes.
# Columns of the TOTALS row. VALUE, which takes two, is arcs, penalties and vehicles.
USED, FAULTS, ABSENT, SPARE_RELOAD, TOP, VALUE = range(6)
TOTALS_COLUMNS = 7

UNROUTED = -1
NO_PLACE = -(1 << 30)  # As a route price or as the cost of an arc, it prices a place out.


class Chain(NamedTuple):
    slots: Table
    current: Table
    scratch: Table
    arcs: Table  # Staged arcs: the depot's, then those of up to `cached` slots.
    cached: int  # A power of two, or 0 if all are staged already.
    routes: int
    movable: int  # The slot after the last that may move.
    size: int


@formula
def slot_rows(instance: Instance) -> int:
    return VISIT + piece_rows(instance)


@formula
def state_rows(instance: Instance) -> int:
    return PREFIX + 2 * end_rows(instance)


@formula
def visit_at(instance: Instance, chain: Chain, slot: int) -> Segment:
    stored = load_piece(instance, chain.slots, VISIT, slot)
    times = Times(stored.times.earliest, stored.times.latest, stored.times.span, 0)
    return Segment(times, stored.cargo, stored.passes_depot)


@formula
def prefix_of(instance: Instance, current: Table, place: Lanes) -> Segment:
    return load_prefix(instance, current, PREFIX, place)


@formula
def suffix_of(instance: Instance, current: Table, place: Lanes) -> Segment:
    return load_suffix(instance, current, PREFIX + end_rows(instance), place)


@formula
def arc_of(current: Table, place: int) -> Arc:
    return Arc(current[ARC_COST, place], current[ARC_TIME, place])


@formula
def route_of(instance: Instance, current: Table, place: int) -> Segment:
    prefix, suffix = prefix_of(instance, current, place), suffix_of(instance, current, place)
    return join(instance, prefix, arc_of(current, place), suffix)


@formula
def value_of(current: Table) -> int:
    return load_int64(current, TOTALS, VALUE)


@formula
def pay(current: Table, amount: int) -> None:
    store_int64(current, TOTALS, VALUE, value_of(current) + amount)


@formula
def copy_rows(team: Team, source: Table, target: Table, rows: int, columns: int) -> None:
    for first in range(0, columns, team.width):
        slot = lanes(team, first)
        for row in range(rows):
            target[row, slot] = source[row, slot]


@formula
def copy_state(team: Team, instance: Instance, source: Table, target: Table, top: int) -> None:
    """Copying all with vector moves is quicker than undoing a step by hand, and much simpler."""
    sync(team)
    copy_rows(team, source, target, state_rows(instance), max(top, TOTALS_COLUMNS))
    sync(team)


@formula
def staged_number(chain: Chain, slot: int) -> int:
    return 1 + (slot & (chain.cached - 1)) if slot >= chain.routes else 0


@formula
def staged_slot(team: Team, instance: Instance, chain: Chain, slot: int) -> int:
    """Where a slot's arcs are staged. They are gathered on first use; the depot's are never evicted."""
    number, node = staged_number(chain, slot), chain.slots[NODE, slot]
    if chain.cached > 0 and chain.scratch[STAGED, number] != node:
        sync(team)
        stage(team, instance, chain.arcs, number, node, chain.slots, 0, chain.size)
        chain.scratch[STAGED, number] = node
        sync(team)
    return number


@formula
def link_by(current: Table, place: int, follower: int, arc: Arc) -> None:
    pay(current, arc.cost - current[ARC_COST, place])
    current[NEXT, place], current[PREVIOUS, follower] = follower, place
    current[ARC_COST, place], current[ARC_TIME, place] = arc


@formula
def link(instance: Instance, chain: Chain, place: int, follower: int) -> None:
    link_by(chain.current, place, follower, travel(instance, chain.slots[NODE, place], chain.slots[NODE, follower]))


@formula
def attach_by(current: Table, place: int, slot: int, entering: Arc, leaving: Arc) -> int:
    current[ROUTE, slot], current[ROUTE_PRICE, slot] = current[ROUTE, place], current[ROUTE_PRICE, place]
    link_by(current, slot, current[NEXT, place], leaving)
    link_by(current, place, slot, entering)
    return slot


@formula
def attach(instance: Instance, chain: Chain, place: int, slot: int) -> int:
    node, before, after = (
        chain.slots[NODE, slot],
        chain.slots[NODE, place],
        chain.slots[NODE, chain.current[NEXT, place]],
    )
    return attach_by(chain.current, place, slot, travel(instance, before, node), travel(instance, node, after))


@formula
def release(instance: Instance, chain: Chain, slot: int) -> None:
    """Put a slot in the pool, or among the spare reloads. The caller links its neighbours."""
    current = chain.current
    pay(current, -current[ARC_COST, slot])
    current[ROUTE, slot], current[ROUTE_PRICE, slot], current[ARC_COST, slot] = UNROUTED, NO_PLACE, 0
    if instance.has_reloads_or_batches and slot >= chain.movable:
        current[NEXT, slot], current[TOTALS, SPARE_RELOAD] = current[TOTALS, SPARE_RELOAD], slot
    else:
        current[POOL, current[TOTALS, ABSENT]] = slot
        current[TOTALS, ABSENT] += 1


@formula
def leave_pool(current: Table, index: int) -> None:
    current[TOTALS, ABSENT] -= 1
    current[POOL, index] = current[POOL, current[TOTALS, ABSENT]]


@formula
def take_spare(chain: Chain) -> int:
    """A released reload, else the next slot never used. TOP marks the end of the slots that scans must cover."""
    current = chain.current
    slot = current[TOTALS, SPARE_RELOAD]
    if slot == 0:
        slot = current[TOTALS, TOP]
        current[TOTALS, TOP] = slot + 1
    else:
        current[TOTALS, SPARE_RELOAD] = current[NEXT, slot]
    return slot


@formula
def count_vehicles(chain: Chain, prices: Prices, change: int) -> None:
    current = chain.current
    used = current[TOTALS, USED] + change
    pay(current, fleet_price(prices, used) - fleet_price(prices, used - change))
    current[TOTALS, USED] = used
    for route in range(chain.routes):
        if current[NEXT, route] == route:
            current[ROUTE_PRICE, route] = -next_vehicle_price(prices, used)


@formula
def reprice(instance: Instance, chain: Chain, prices: Prices, route: int, was_empty: bool) -> None:
    """Bring the totals and the route's price in line with its summaries. Any violation costs at least 1."""
    current, whole = chain.current, route_of(instance, chain.current, route)
    before = max(current[ROUTE_PRICE, route], 0)
    after = penalty(instance, prices, whole) + 1 if is_broken(instance, whole) else 0
    if after != current[ROUTE_PRICE, route]:
        pay(current, after - before)
        current[TOTALS, FAULTS] += min(after, 1) - min(before, 1)
        current[ROUTE_PRICE, route], slot = after, current[NEXT, route]
        while slot != route:
            current[ROUTE_PRICE, slot], slot = after, current[NEXT, slot]
    is_empty = current[NEXT, route] == route
    if was_empty or is_empty:
        count_vehicles(chain, prices, (1 if was_empty else 0) - (1 if is_empty else 0))


@formula
def refresh(instance: Instance, chain: Chain, first: int, last: int, suffix: Segment) -> None:
    """Summarise a route again, after links changed between places `first` and `last`; `suffix` is that of `last`."""
    current = chain.current
    place, prefix = first, prefix_of(instance, current, first)
    while current[NEXT, place] >= chain.routes:
        slot = current[NEXT, place]
        prefix = anchored(join(instance, prefix, arc_of(current, place), visit_at(instance, chain, slot)))
        store_end(instance, current, PREFIX, slot, prefix, True)
        place = slot
    place = last
    store_end(instance, current, PREFIX + end_rows(instance), place, suffix, False)
    while place >= chain.routes:
        suffix = join(instance, visit_at(instance, chain, place), arc_of(current, place), suffix)
        place = current[PREVIOUS, place]
        store_end(instance, current, PREFIX + end_rows(instance), place, suffix, False)
