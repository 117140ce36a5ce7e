"""The kernel that summarises a packed solution."""

from routewarp.kernels.formulas.day import append, begin_day
from routewarp.kernels.formulas.distance import travel
from routewarp.kernels.formulas.instance import Instance
from routewarp.kernels.formulas.legs import leg
from routewarp.kernels.formulas.limits import NO_MOVE
from routewarp.kernels.formulas.prices import Prices, fleet_price, load_prices, next_vehicle_price, penalty
from routewarp.kernels.formulas.segments import anchored, depot, join, visit
from routewarp.kernels.formulas.summaries import (
    end_rows,
    store_end,
    store_piece,
)
from routewarp.kernels.formulas.vehicles import end_of, keeps_stops, start_of_day, visit_by
from routewarp.kernels.language.lanes import Team, formula, program, sync
from routewarp.kernels.language.numbers import int32, int64
from routewarp.kernels.language.tables import Table, store_int64
from routewarp.kernels.sweep.packed import (
    BRIDGE_COST,
    BRIDGE_TIME,
    CLOSING_PRICE,
    COST,
    EARLY,
    END,
    EXCESS,
    FAULTS,
    KEPT_COST,
    LATE,
    LENGTH,
    NODE,
    OWN_FAULTS,
    OWN_PRICE,
    OWN_VEHICLE,
    PREFIX,
    ROUTE,
    ROUTE_PRICE,
    STALE,
    USED,
    VALUE,
    WARP,
    Packed,
    bridge,
    day_of,
    piece_row,
    route_at,
    seat_of,
    start_of,
    state_of,
    verdict,
)


@formula
def _find_routes(instance: Instance, packed: Packed, solution: int) -> None:
    state, route, used = state_of(packed, solution), -1, 0
    for position in range(packed.width):
        node = packed.rows[solution, position]
        state[NODE, position] = max(node, 0)
        state[END, position] = 0
        if node == 0:
            route += 1
            if position > 0:
                is_kept = instance.has_fleet and keeps_stops(instance, packed.vehicles[solution, route - 1])
                used += is_kept or state[NODE, position - 1] != 0
            packed.starts[seat_of(packed, solution), route] = position
            packed.totals[solution, LENGTH] = position + 1
    packed.totals[solution, USED] = used


@formula
def _summarise_strings(instance: Instance, state: Table, position: int, longest: int) -> None:
    node = state[NODE, position]
    string = visit(instance, node)
    for size in range(1, longest + 1):
        store_piece(instance, state, piece_row(instance, size), position, string)
        beyond = travel(instance, node, state[NODE, position + size + 1])
        state[BRIDGE_COST + 2 * size, position], state[BRIDGE_TIME + 2 * size, position] = beyond
        if size < longest:
            following = visit(instance, state[NODE, position + size])
            string = join(instance, string, bridge(state, position + size - 1, 0), following)


@formula
def _summarise_route(instance: Instance, packed: Packed, prices: Prices, solution: int, route: int) -> None:
    state = state_of(packed, solution)
    start = start_of(packed, solution, route)
    end = start_of(packed, solution, route + 1)
    prefix = depot(instance)
    for position in range(start, end):
        prefix = anchored(instance, prefix)
        store_end(instance, state, PREFIX, position, prefix, True)
        arc = travel(instance, state[NODE, position], state[NODE, position + 1])
        state[BRIDGE_COST, position], state[BRIDGE_TIME, position] = arc
        following = visit(instance, state[NODE, position + 1])
        if instance.timed:
            done = prefix.times.span
            state[EARLY, position] = min(done, following.times.earliest) if position + 1 < end else done
            state[LATE, position] = following.times.latest
        prefix = join(instance, prefix, arc, following)
    suffix = depot(instance)
    for position in range(end, start, -1):
        store_end(instance, state, PREFIX + end_rows(instance), position, suffix, False)
        suffix = join(instance, visit(instance, state[NODE, position - 1]), bridge(state, position - 1, 0), suffix)
    route_price = penalty(instance, prices, route_at(instance, state, start))
    if end == start + 1:
        route_price = -next_vehicle_price(prices, packed.totals[solution, USED])
    for position in range(start, end):
        state[ROUTE, position], state[END, position], state[ROUTE_PRICE, position] = route, end, route_price


@formula
def _summarise_vehicle(
    instance: Instance, packed: Packed, prices: Prices, solution: int, route: int, day: Table
) -> None:
    state, vehicle = state_of(packed, solution), packed.vehicles[solution, route]
    start, end = start_of(packed, solution, route), start_of(packed, solution, route + 1)
    own = instance.fleet.first_vehicle + vehicle
    prefix, kept_cost = start_of_day(instance, vehicle)
    count = begin_day(instance, vehicle, day)
    for position in range(start, end):
        store_end(instance, state, PREFIX, position, prefix, True)
        node, count = state[NODE, position + 1], append(day, count, state[NODE, position + 1])
        onward = leg(instance, vehicle, state[NODE, position] or own, node or own)
        state[BRIDGE_COST, position] = onward.cost
        stop = visit_by(instance, vehicle, node) if node else end_of(instance, vehicle)
        prefix = join(instance, prefix, onward, stop)
    suffix = end_of(instance, vehicle)
    for position in range(end, start, -1):
        store_end(instance, state, PREFIX + end_rows(instance), position, suffix, False)
        node = state[NODE, position - 1] or own
        onward = leg(instance, vehicle, node, state[NODE, position] or own)
        suffix = join(instance, visit_by(instance, vehicle, node), onward, suffix)
    is_empty = end == start + 1 and not keeps_stops(instance, vehicle)
    whole, row = verdict(instance, prefix, day, count, is_empty), piece_row(instance, 2)
    price = -next_vehicle_price(prices, packed.totals[solution, USED]) if is_empty else penalty(instance, prices, whole)
    for position in range(start, end):
        state[ROUTE, position], state[END, position], state[ROUTE_PRICE, position] = route, end, price
        store_piece(instance, state, piece_row(instance, 1), position, whole)
        state[row + OWN_VEHICLE, position], state[row + OWN_FAULTS, position] = vehicle, whole.duty.faults
        state[row + OWN_PRICE, position] = whole.duty.price
        state[row + KEPT_COST, position] = int32(min(kept_cost, NO_MOVE))


@formula
def _add_up(instance: Instance, packed: Packed, prices: Prices, solution: int) -> None:
    state, totals, used = state_of(packed, solution), packed.totals, packed.totals[solution, USED]
    cost, paid, warp, faults = int64(0), fleet_price(prices, used), int64(0), int64(0)
    for position in range(totals[solution, LENGTH] - 1):
        cost += state[BRIDGE_COST, position]
    for k in range(len(instance.capacity)):
        excess = int64(0)
        for route in range(packed.slots):
            start = start_of(packed, solution, route)
            whole = route_at(instance, state, start)
            excess += whole.cargo[k].excess
            if k == 0:
                warp += whole.times.warp
                paid += max(state[ROUTE_PRICE, start], 0)
            if k == 0 and instance.has_fleet:
                cost += int64(whole.duty.price) + state[piece_row(instance, 2) + KEPT_COST, start]
                faults += whole.duty.faults
        store_int64(totals, solution, EXCESS + 2 * k, excess)
    store_int64(totals, solution, COST, cost)
    store_int64(totals, solution, VALUE, cost + paid)
    store_int64(totals, solution, WARP, warp)
    store_int64(totals, solution, FAULTS, faults)
    totals[solution, CLOSING_PRICE] = next_vehicle_price(prices, used - 1)
    totals[solution, STALE] = 0


@program
def summarise(team: Team, instance: Instance, packed: Packed, solution: int) -> None:
    """Bring a solution's state and totals up to date with its row."""
    if not packed.totals[solution, STALE]:
        return
    prices = load_prices(instance, packed.prices, solution)
    if team.thread == 0:
        _find_routes(instance, packed, solution)
    sync(team)
    for route in range(team.thread, packed.slots, team.threads):
        if instance.has_fleet:
            _summarise_vehicle(instance, packed, prices, solution, route, day_of(team, packed))
        else:
            _summarise_route(instance, packed, prices, solution, route)
    sync(team)
    if not instance.has_fleet:
        for position in range(team.thread, packed.totals[solution, LENGTH], team.threads):
            _summarise_strings(instance, state_of(packed, solution), position, packed.longest)
    if team.thread == 0:
        _add_up(instance, packed, prices, solution)
