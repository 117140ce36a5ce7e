"""One annealing chain's working copy of a solution: linked lists, so that an insertion shifts nothing.

Each node has a *slot*: first the depot of each route, then the nodes to be served, then spare reloads. A *place* is
the gap after a slot, and its summaries lie at that slot, so all places are scanned with plain vector loads.
"""

from typing import NamedTuple

from routewarp.kernels.formulas.distance import Arc, travel
from routewarp.kernels.formulas.instance import Instance
from routewarp.kernels.formulas.prices import Prices, fleet_price, next_vehicle_price, penalty
from routewarp.kernels.formulas.segments import Segment, anchored, is_broken, join, visit
from routewarp.kernels.formulas.staging import stage
from routewarp.kernels.formulas.summaries import end_rows, load_prefix, load_suffix, store_end
from routewarp.kernels.language.lanes import Lanes, Team, formula, lanes, sync
from routewarp.kernels.language.tables import Table, load_int64, store_int64

# Rows of `scratch`, which a rejected step does not undo.
NODE, KEY, RUINED, ABSENCES, STOPS, GAPS, STAGED = range(7)
SCRATCH_ROWS = 7

# Rows of `current` and `saved`. A route is a ring through its depot. POOL lists the slots that are not routed.
NEXT, PREVIOUS, ROUTE, ARC_COST, ARC_TIME, ROUTE_PRICE, POOL, TOTALS, PREFIX = range(9)
# Columns of the TOTALS row. VALUE, which takes two, is arcs, penalties and vehicles.
USED, FAULTS, ABSENT, SPARE_RELOAD, TOP, VALUE = range(6)
TOTALS_COLUMNS = 7

UNROUTED = -1
NO_PLACE = -(1 << 30)  # The route_price of an unrouted slot, which prices its place out.


class Chain(NamedTuple):
    scratch: Table
    current: Table
    saved: Table
    arcs: Table  # Staged arcs: the depot's, then those of up to `cached` slots.
    cached: int  # A power of two.
    routes: int
    reloads: int  # The first reload's slot.
    size: int


@formula
def state_rows(instance: Instance) -> int:
    return PREFIX + 2 * end_rows(instance)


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
    return join(
        instance, prefix_of(instance, current, place), arc_of(current, place), suffix_of(instance, current, place)
    )


@formula
def value_of(current: Table) -> int:
    return load_int64(current, TOTALS, VALUE)


@formula
def _pay(current: Table, amount: int) -> None:
    store_int64(current, TOTALS, VALUE, value_of(current) + amount)


@formula
def copy_state(team: Team, instance: Instance, chain: Chain, source: Table, target: Table) -> None:
    """Copying all with vector moves is quicker than undoing a step by hand, and much simpler."""
    top = max(source[TOTALS, TOP], target[TOTALS, TOP], TOTALS_COLUMNS)
    sync(team)
    for first in range(0, top, team.width):
        slot = lanes(team, first)
        for row in range(state_rows(instance)):
            target[row, slot] = source[row, slot]
    sync(team)


@formula
def staged_slot(team: Team, instance: Instance, chain: Chain, slot: int) -> int:
    """Where a slot's arcs are staged. They are gathered on first use; the depot's are never evicted."""
    number = 1 + (slot & (chain.cached - 1)) if slot >= chain.routes else 0
    if chain.scratch[STAGED, number] != chain.scratch[NODE, slot]:
        sync(team)
        stage(team, instance, chain.arcs, number, chain.scratch[NODE, slot], chain.scratch, 0, chain.size)
        chain.scratch[STAGED, number] = chain.scratch[NODE, slot]
        sync(team)
    return number


@formula
def link(instance: Instance, chain: Chain, place: int, follower: int) -> None:
    current, arc = chain.current, travel(instance, chain.scratch[NODE, place], chain.scratch[NODE, follower])
    _pay(current, arc.cost - current[ARC_COST, place])
    current[NEXT, place], current[PREVIOUS, follower] = follower, place
    current[ARC_COST, place], current[ARC_TIME, place] = arc


@formula
def attach(instance: Instance, chain: Chain, place: int, slot: int) -> int:
    current = chain.current
    current[ROUTE, slot], current[ROUTE_PRICE, slot] = current[ROUTE, place], current[ROUTE_PRICE, place]
    link(instance, chain, slot, current[NEXT, place])
    link(instance, chain, place, slot)
    return slot


@formula
def release(instance: Instance, chain: Chain, slot: int) -> None:
    """Put a slot in the pool, or among the spare reloads. The caller links its neighbours."""
    current = chain.current
    _pay(current, -current[ARC_COST, slot])
    current[ROUTE, slot], current[ROUTE_PRICE, slot], current[ARC_COST, slot] = UNROUTED, NO_PLACE, 0
    if instance.has_reloads_or_batches and slot >= chain.reloads:
        current[NEXT, slot], current[TOTALS, SPARE_RELOAD] = current[TOTALS, SPARE_RELOAD], slot
    else:
        current[POOL, current[TOTALS, ABSENT]] = slot
        current[TOTALS, ABSENT] += 1


@formula
def take_reload(chain: Chain) -> int:
    """A released reload, else the next one never used. TOP marks the end of the slots that scans must cover."""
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
    _pay(current, fleet_price(prices, used) - fleet_price(prices, used - change))
    current[TOTALS, USED] = used
    for route in range(chain.routes):
        if current[NEXT, route] == route:
            current[ROUTE_PRICE, route] = -next_vehicle_price(prices, used)


@formula
def reprice(instance: Instance, chain: Chain, prices: Prices, route: int, was_empty: bool) -> None:
    """Bring the tally and the route's route_price in line with its summaries. Any violation costs at least 1."""
    current, whole = chain.current, route_of(instance, chain.current, route)
    before, after = (
        max(current[ROUTE_PRICE, route], 0),
        penalty(instance, prices, whole) + 1 if is_broken(instance, whole) else 0,
    )
    if after != current[ROUTE_PRICE, route]:
        _pay(current, after - before)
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
    current, scratch = chain.current, chain.scratch
    place, prefix = first, prefix_of(instance, current, first)
    while current[NEXT, place] >= chain.routes:
        slot = current[NEXT, place]
        prefix = anchored(join(instance, prefix, arc_of(current, place), visit(instance, scratch[NODE, slot])))
        store_end(instance, current, PREFIX, slot, prefix, True)
        place = slot
    place = last
    store_end(instance, current, PREFIX + end_rows(instance), place, suffix, False)
    while place >= chain.routes:
        suffix = join(instance, visit(instance, scratch[NODE, place]), arc_of(current, place), suffix)
        place = current[PREVIOUS, place]
        store_end(instance, current, PREFIX + end_rows(instance), place, suffix, False)
