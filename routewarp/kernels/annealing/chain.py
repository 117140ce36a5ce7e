"""An annealing chain: some routes as linked lists, so that an insertion shifts nothing.

Each node has a *slot*: first the depot of each route, then the nodes that may move, and then either spare reloads or
the ends of fixed stretches. A *place* is the gap after a slot, and its summaries lie at that slot, so all places are
scanned with plain vector loads.

A *fixed stretch* stands for any number of stops that stay as they are. It is two slots with a locked arc between them,
of which the first has the summary of it all. So a step costs the same however long the routes are.

With a fleet there are none. A route's depot slot is then its vehicle, and the members of a request have slots in a row.
"""

from typing import NamedTuple

from routewarp.kernels.formulas.distance import AnyArc, Arc, Leg, travel
from routewarp.kernels.formulas.fleet import CARRIED
from routewarp.kernels.formulas.instance import Instance
from routewarp.kernels.formulas.legs import leg
from routewarp.kernels.formulas.segments import Segment, anchored, depot, join, vehicle_of
from routewarp.kernels.formulas.staging import stage
from routewarp.kernels.formulas.summaries import end_rows, load_piece, load_prefix, load_suffix, piece_rows, store_end
from routewarp.kernels.formulas.time import Times
from routewarp.kernels.formulas.vehicles import end_of, visit_by
from routewarp.kernels.language.lanes import Lanes, Team, formula, lanes, sync
from routewarp.kernels.language.tables import Table, load_int64, store_int64

# Rows of `slots`. SOURCE is the position that a slot was read from. From VISIT on is its summary; but with a fleet
# that depends on the vehicle, and two rows have the first slot of its request and their number.
NODE, SOURCE, WAITED, VISIT = range(4)
LEAD_SLOT, MEMBERS = VISIT, VISIT + 1

# Rows of a team's `scratch`, which a rejected step does not undo. ABSENCES counts the steps that a slot has been out.
# The last three are by place: for a request, and for each end of a shipment.
KEY, RUINED, ABSENCES, STOPS, GAPS, STAGED, IDLE_ROUTES, ESTIMATE, FIRST_END, LAST_END = range(10)
SCRATCH_ROWS = 10

# Rows of a state. A route is a ring through its depot. ROUTE_PRICE is what the slot's route pays besides its arcs; for
# an empty route it is minus the price of a vehicle. POOL lists the slots that are not routed.
NEXT, ROUTE, PREVIOUS, ARC_COST, ARC_TIME, ROUTE_PRICE, POOL, TOTALS = range(8)
# Those that only a fleet has. NODE_AT says where a reload is; PAID and ROUTE_STATE are by route. The summaries follow.
NODE_AT, ARC_LENGTH, PAID, ROUTE_STATE = range(8, 12)
LINK_ROWS = 2  # The first two say all that there is to say of the routes, and with a fleet NODE_AT.
# Columns of the TOTALS row. Of SLEEPERS only a change counts. VALUE, which takes two, is arcs, penalties and vehicles.
USED, FAULTS, ABSENT, SPARE_RELOAD, TOP, MOST_USED, SLEEPERS, VALUE = range(8)
TOTALS_COLUMNS = 9

UNROUTED, ASLEEP = -1, -2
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
    day: Table  # For writing out one route.
    skipping: int  # Which requests may be left out: see `fleet.py`.


@formula
def slot_rows(instance: Instance) -> int:
    return MEMBERS + 1 if instance.has_fleet else VISIT + piece_rows(instance)


@formula
def link_rows(instance: Instance) -> int:
    return NODE_AT + 1 if instance.has_fleet else LINK_ROWS


@formula
def prefix_row(instance: Instance) -> int:
    return ROUTE_STATE + 1 if instance.has_fleet else TOTALS + 1


@formula
def state_rows(instance: Instance) -> int:
    return prefix_row(instance) + 2 * end_rows(instance)


@formula
def node_at(instance: Instance, chain: Chain, slot: Lanes) -> Lanes:
    return chain.current[NODE_AT, slot] if instance.has_fleet else chain.slots[NODE, slot]


@formula
def vehicle_on(instance: Instance, chain: Chain, route: int) -> int:
    return chain.slots[NODE, route] - instance.fleet.first_vehicle


@formula
def end_summary(instance: Instance, chain: Chain, route: int) -> Segment:
    return end_of(instance, vehicle_on(instance, chain, route)) if instance.has_fleet else depot(instance)


@formula
def visit_at(instance: Instance, chain: Chain, vehicle: int, slot: int) -> Segment:
    if instance.has_fleet:
        return visit_by(instance, vehicle, node_at(instance, chain, slot))
    stored = load_piece(instance, chain.slots, VISIT, slot)
    times = Times(stored.times.earliest, stored.times.latest, stored.times.span, 0)
    return Segment(times, stored.cargo, stored.passes_depot, 0)


@formula
def prefix_of(instance: Instance, current: Table, place: Lanes) -> Segment:
    return load_prefix(instance, current, prefix_row(instance), place)


@formula
def suffix_of(instance: Instance, current: Table, place: Lanes) -> Segment:
    return load_suffix(instance, current, prefix_row(instance) + end_rows(instance), place)


@formula
def arc_of(instance: Instance, current: Table, place: int) -> AnyArc:
    if instance.has_fleet:
        return Leg(current[ARC_COST, place], current[ARC_TIME, place], current[ARC_LENGTH, place])
    return Arc(current[ARC_COST, place], current[ARC_TIME, place])


@formula
def route_of(instance: Instance, current: Table, place: int) -> Segment:
    prefix, suffix = prefix_of(instance, current, place), suffix_of(instance, current, place)
    return join(instance, prefix, arc_of(instance, current, place), suffix)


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
def staged_node(instance: Instance, chain: Chain, slot: int) -> int:
    """A fleet's depots differ, so its first reload stands for them."""
    return instance.reload if instance.has_fleet and slot < chain.routes else chain.slots[NODE, slot]


@formula
def staged_slot(team: Team, instance: Instance, chain: Chain, slot: int) -> int:
    """Where a slot's arcs are staged. They are gathered on first use; the depot's are never evicted."""
    number, node = staged_number(chain, slot), staged_node(instance, chain, slot)
    if chain.cached > 0 and chain.scratch[STAGED, number] != node:
        sync(team)
        stage(team, instance, chain.arcs, number, node, chain.slots, 0, chain.size)
        chain.scratch[STAGED, number] = node
        sync(team)
    return number


@formula
def link_by(instance: Instance, current: Table, place: int, follower: int, arc: AnyArc) -> None:
    pay(current, arc.cost - current[ARC_COST, place])
    current[NEXT, place], current[PREVIOUS, follower] = follower, place
    current[ARC_COST, place], current[ARC_TIME, place] = arc.cost, arc.time
    if instance.has_fleet:
        current[ARC_LENGTH, place] = arc.length


@formula
def arc_between(instance: Instance, chain: Chain, place: int, follower: int) -> AnyArc:
    """From a slot that is routed."""
    origin, target = node_at(instance, chain, place), node_at(instance, chain, follower)
    if instance.has_fleet:
        return leg(instance, vehicle_on(instance, chain, chain.current[ROUTE, place]), origin, target)
    return travel(instance, origin, target)


@formula
def link(instance: Instance, chain: Chain, place: int, follower: int) -> None:
    link_by(instance, chain.current, place, follower, arc_between(instance, chain, place, follower))


@formula
def attach_by(instance: Instance, current: Table, place: int, slot: int, entering: AnyArc, leaving: AnyArc) -> int:
    current[ROUTE, slot], current[ROUTE_PRICE, slot] = current[ROUTE, place], current[ROUTE_PRICE, place]
    link_by(instance, current, slot, current[NEXT, place], leaving)
    link_by(instance, current, place, slot, entering)
    return slot


@formula
def attach(instance: Instance, chain: Chain, place: int, slot: int) -> int:
    current = chain.current
    current[ROUTE, slot] = current[ROUTE, place]
    entering = arc_between(instance, chain, place, slot)
    leaving = arc_between(instance, chain, slot, current[NEXT, place])
    return attach_by(instance, current, place, slot, entering, leaving)


@formula
def release(instance: Instance, chain: Chain, slot: int) -> None:
    """Put a slot's request in the pool, or the slot among the spare reloads. The caller links its neighbours."""
    current = chain.current
    pay(current, -current[ARC_COST, slot])
    current[ROUTE, slot], current[ROUTE_PRICE, slot], current[ARC_COST, slot] = UNROUTED, NO_PLACE, 0
    if instance.has_reloads_or_batches and slot >= chain.movable:
        current[NEXT, slot], current[TOTALS, SPARE_RELOAD] = current[TOTALS, SPARE_RELOAD], slot
        return
    lead = chain.slots[LEAD_SLOT, slot] if instance.has_fleet else slot
    if not (instance.has_fleet and lead != slot and instance.fleet.stops[CARRIED, chain.slots[NODE, slot]] < 0):
        current[POOL, current[TOTALS, ABSENT]] = lead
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
def reloads_to_spare(chain: Chain) -> int:
    """Up to the two that a stop can take."""
    spare, slot = chain.size - chain.current[TOTALS, TOP], chain.current[TOTALS, SPARE_RELOAD]
    while slot != 0 and spare < 2:
        spare, slot = spare + 1, chain.current[NEXT, slot]
    return spare


@formula
def refresh(instance: Instance, chain: Chain, first: int, last: int, suffix: Segment) -> None:
    """Summarise a route again, after links changed between places `first` and `last`; `suffix` is that of `last`."""
    current, row, vehicle = chain.current, prefix_row(instance), vehicle_of(instance, suffix)
    place, prefix = first, prefix_of(instance, current, first)
    while current[NEXT, place] >= chain.routes:
        slot = current[NEXT, place]
        prefix = anchored(
            instance, join(instance, prefix, arc_of(instance, current, place), visit_at(instance, chain, vehicle, slot))
        )
        store_end(instance, current, row, slot, prefix, True)
        place = slot
    place = last
    store_end(instance, current, row + end_rows(instance), place, suffix, False)
    while place >= chain.routes:
        suffix = join(instance, visit_at(instance, chain, vehicle, place), arc_of(instance, current, place), suffix)
        place = current[PREVIOUS, place]
        store_end(instance, current, row + end_rows(instance), place, suffix, False)
