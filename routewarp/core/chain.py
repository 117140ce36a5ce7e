"""One annealing chain's working copy of a solution: linked lists, so that an insertion shifts nothing.

Each node has a *slot*: first the depot of each route, then the nodes to be served, then spare reloads. A *place* is
the gap after a slot, and its summaries lie at that slot, so all places are scanned with plain vector loads.
"""

from typing import NamedTuple

from routewarp.core.instance import Arc, Instance, travel
from routewarp.core.lanes import Lanes, Table, Team, formula, lanes, sync
from routewarp.core.prices import Prices, fleet_price, next_vehicle_price, penalty
from routewarp.core.segments import Segment, anchored, join, visit
from routewarp.core.staging import stage
from routewarp.core.summaries import end_rows, load_prefix, load_suffix, load_wide, store_end, store_wide

# Rows of `notes`, which a rejected step does not undo.
NODE, KEY, RUINED, ABSENCES, STOPS, GAPS, STAGED = range(7)
NOTE_ROWS = 7

# Rows of `live` and `saved`. A route is a ring through its depot. POOL lists the slots that are not routed.
NEXT, PREVIOUS, ROUTE, ARC_COST, ARC_TIME, STANDING, POOL, TALLY, PREFIX = range(9)
# Columns of the TALLY row. VALUE, which takes two, is arcs, penalties and vehicles.
USED, FAULTS, ABSENT, SPARE_RELOAD, TOP, VALUE = range(6)
TALLY_COLUMNS = 7

UNROUTED = -1
NO_PLACE = -(1 << 30)  # The standing of an unrouted slot, which prices its place out.


class Chain(NamedTuple):
    notes: Table
    live: Table
    saved: Table
    arcs: Table  # Staged arcs: the depot's, then those of up to `cached` slots.
    cached: int  # A power of two.
    routes: int
    reloads: int  # The first reload's slot.
    size: int


@formula
def live_rows(instance: Instance) -> int:
    return PREFIX + 2 * end_rows(instance)


@formula
def prefix_of(instance: Instance, live: Table, place: Lanes) -> Segment:
    return load_prefix(instance, live, PREFIX, place)


@formula
def suffix_of(instance: Instance, live: Table, place: Lanes) -> Segment:
    return load_suffix(instance, live, PREFIX + end_rows(instance), place)


@formula
def arc_of(live: Table, place: int) -> Arc:
    return Arc(live[ARC_COST, place], live[ARC_TIME, place])


@formula
def route_of(instance: Instance, live: Table, place: int) -> Segment:
    return join(instance, prefix_of(instance, live, place), arc_of(live, place), suffix_of(instance, live, place))


@formula
def value_of(live: Table) -> int:
    return load_wide(live, TALLY, VALUE)


@formula
def _pay(live: Table, amount: int) -> None:
    store_wide(live, TALLY, VALUE, value_of(live) + amount)


@formula
def copy_state(team: Team, instance: Instance, chain: Chain, source: Table, target: Table) -> None:
    """Copying all with vector moves is quicker than undoing a step by hand, and much simpler."""
    top = max(source[TALLY, TOP], target[TALLY, TOP], TALLY_COLUMNS)
    sync(team)
    for first in range(0, top, team.width):
        slot = lanes(team, first)
        for row in range(live_rows(instance)):
            target[row, slot] = source[row, slot]
    sync(team)


@formula
def staged_slot(team: Team, instance: Instance, chain: Chain, slot: int) -> int:
    """Where a slot's arcs are staged. They are gathered on first use; the depot's are never evicted."""
    number = 1 + (slot & (chain.cached - 1)) if slot >= chain.routes else 0
    if chain.notes[STAGED, number] != chain.notes[NODE, slot]:
        sync(team)
        stage(team, instance, chain.arcs, number, chain.notes[NODE, slot], chain.notes, 0, chain.size)
        chain.notes[STAGED, number] = chain.notes[NODE, slot]
        sync(team)
    return number


@formula
def link(instance: Instance, chain: Chain, place: int, follower: int) -> None:
    live, arc = chain.live, travel(instance, chain.notes[NODE, place], chain.notes[NODE, follower])
    _pay(live, arc.cost - live[ARC_COST, place])
    live[NEXT, place], live[PREVIOUS, follower] = follower, place
    live[ARC_COST, place], live[ARC_TIME, place] = arc


@formula
def attach(instance: Instance, chain: Chain, place: int, slot: int) -> int:
    live = chain.live
    live[ROUTE, slot], live[STANDING, slot] = live[ROUTE, place], live[STANDING, place]
    link(instance, chain, slot, live[NEXT, place])
    link(instance, chain, place, slot)
    return slot


@formula
def release(instance: Instance, chain: Chain, slot: int) -> None:
    """Put a slot in the pool, or among the spare reloads. The caller links its neighbours."""
    live = chain.live
    _pay(live, -live[ARC_COST, slot])
    live[ROUTE, slot], live[STANDING, slot], live[ARC_COST, slot] = UNROUTED, NO_PLACE, 0
    if len(instance.rich) and slot >= chain.reloads:
        live[NEXT, slot], live[TALLY, SPARE_RELOAD] = live[TALLY, SPARE_RELOAD], slot
    else:
        live[POOL, live[TALLY, ABSENT]] = slot
        live[TALLY, ABSENT] += 1


@formula
def take_reload(chain: Chain) -> int:
    """A released reload, else the next one never used. TOP marks the end of the slots that scans must cover."""
    live = chain.live
    slot = live[TALLY, SPARE_RELOAD]
    if slot == 0:
        slot = live[TALLY, TOP]
        live[TALLY, TOP] = slot + 1
    else:
        live[TALLY, SPARE_RELOAD] = live[NEXT, slot]
    return slot


@formula
def count_vehicles(chain: Chain, prices: Prices, change: int) -> None:
    live = chain.live
    used = live[TALLY, USED] + change
    _pay(live, fleet_price(prices, used) - fleet_price(prices, used - change))
    live[TALLY, USED] = used
    for route in range(chain.routes):
        if live[NEXT, route] == route:
            live[STANDING, route] = -next_vehicle_price(prices, used)


@formula
def reprice(instance: Instance, chain: Chain, prices: Prices, route: int, was_empty: bool) -> None:
    """Bring the tally and the route's standing in line with its summaries. Any violation costs at least 1."""
    live, whole = chain.live, route_of(instance, chain.live, route)
    broken = whole.times.warp
    for k in range(len(instance.capacity)):
        broken |= whole.cargo[k].excess
    before, after = max(live[STANDING, route], 0), penalty(instance, prices, whole) + 1 if broken else 0
    if after != live[STANDING, route]:
        _pay(live, after - before)
        live[TALLY, FAULTS] += min(after, 1) - min(before, 1)
        live[STANDING, route], slot = after, live[NEXT, route]
        while slot != route:
            live[STANDING, slot], slot = after, live[NEXT, slot]
    is_empty = live[NEXT, route] == route
    if was_empty or is_empty:
        count_vehicles(chain, prices, (1 if was_empty else 0) - (1 if is_empty else 0))


@formula
def refresh(instance: Instance, chain: Chain, first: int, last: int, suffix: Segment) -> None:
    """Summarise a route again, after links changed between places `first` and `last`; `suffix` is that of `last`."""
    live, notes = chain.live, chain.notes
    place, prefix = first, prefix_of(instance, live, first)
    while live[NEXT, place] >= chain.routes:
        slot = live[NEXT, place]
        prefix = anchored(join(instance, prefix, arc_of(live, place), visit(instance, notes[NODE, slot])))
        store_end(instance, live, PREFIX, slot, prefix, True)
        place = slot
    place = last
    store_end(instance, live, PREFIX + end_rows(instance), place, suffix, False)
    while place >= chain.routes:
        suffix = join(instance, visit(instance, notes[NODE, place]), arc_of(live, place), suffix)
        place = live[PREVIOUS, place]
        store_end(instance, live, PREFIX + end_rows(instance), place, suffix, False)
