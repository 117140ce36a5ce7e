"""The layout of a packed population, and the kernel that summarises it.

A solution is one row: its routes end to end with the depot, 0, before, between and after them, and then padding.
Every solution has the same number of route slots; two depots in a row are an empty one. A *cut* is the gap after a
position, and belongs to the route that the next position continues or ends.
"""

from typing import NamedTuple

from routewarp.kernels.formulas.distance import Arc, travel
from routewarp.kernels.formulas.instance import Instance
from routewarp.kernels.formulas.prices import Prices, fleet_price, load_prices, next_vehicle_price, penalty
from routewarp.kernels.formulas.segments import Segment, anchored, depot, join, visit
from routewarp.kernels.formulas.summaries import (
    end_rows,
    load_piece,
    load_prefix,
    load_suffix,
    piece_rows,
    store_end,
    store_piece,
)
from routewarp.kernels.language.lanes import Lanes, Team, formula, program, sync
from routewarp.kernels.language.numbers import int64
from routewarp.kernels.language.tables import Table, layer, store_int64

LONGEST_STRING = 3

# Rows of a solution's `state`, by position. ROUTE_PRICE is what the cut's route pays besides its arcs, and so gets back
# when a move rebuilds it. Nothing that a move can take from either side of a cut is done before EARLY, and the next
# node cannot begin after LATE. The two BRIDGE rows repeat: the arc from a position over the next 0, 1, 2 or 3.
NODE, ROUTE, END, ROUTE_PRICE, EARLY, LATE, BRIDGE_COST, BRIDGE_TIME = range(8)
PREFIX = BRIDGE_COST + 2 * (LONGEST_STRING + 1)

# Columns of `totals`. Those from COST on take two cells each, and EXCESS repeats for each capacity.
STALE, LENGTH, USED, CLOSING_PRICE = range(4)
COST, VALUE, WARP, EXCESS = range(4, 12, 2)


class Packed(NamedTuple):
    """Tables with a row for each solution, then tables with a layer for each of the `resident` ones being worked on."""

    rows: Table
    prices: Table
    totals: Table
    changed: Table  # 1 for a route whose moves must be evaluated again.
    state: Table
    starts: Table  # The position of the depot before each route, and of the last.
    resident: int
    width: int
    slots: int
    longest: int  # Strings are summarised up to this length.


@formula
def seat_of(packed: Packed, solution: int) -> int:
    """Its place among the resident ones. A division is slow, and a population that fits in memory needs none."""
    return solution if solution < packed.resident else solution % packed.resident


@formula
def state_of(packed: Packed, solution: int) -> Table:
    return layer(packed.state, seat_of(packed, solution))


@formula
def start_of(packed: Packed, solution: int, route: int) -> int:
    return packed.starts[seat_of(packed, solution), route]


@formula
def piece_row(instance: Instance, size: int) -> int:
    return PREFIX + 2 * end_rows(instance) + (size - 1) * piece_rows(instance)


@formula
def prefix_to(instance: Instance, state: Table, position: Lanes) -> Segment:
    return load_prefix(instance, state, PREFIX, position)


@formula
def suffix_from(instance: Instance, state: Table, position: Lanes) -> Segment:
    return load_suffix(instance, state, PREFIX + end_rows(instance), position)


@formula
def string_from(instance: Instance, state: Table, position: Lanes, size: int) -> Segment:
    return load_piece(instance, state, piece_row(instance, size), position)


@formula
def bridge(state: Table, position: Lanes, skipped: int) -> Arc:
    return Arc(state[BRIDGE_COST + 2 * skipped, position], state[BRIDGE_TIME + 2 * skipped, position])


@formula
def route_at(instance: Instance, state: Table, cut: Lanes) -> Segment:
    return join(instance, prefix_to(instance, state, cut), bridge(state, cut, 0), suffix_from(instance, state, cut + 1))


@formula
def _find_routes(packed: Packed, solution: int) -> None:
    state, route, used = state_of(packed, solution), -1, 0
    for position in range(packed.width):
        node = packed.rows[solution, position]
        state[NODE, position] = max(node, 0)
        state[END, position] = 0
        if node == 0:
            route += 1
            used += 1 if position > 0 and state[NODE, position - 1] != 0 else 0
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
    state, start, end = (
        state_of(packed, solution),
        start_of(packed, solution, route),
        start_of(packed, solution, route + 1),
    )
    prefix = depot(instance)
    for position in range(start, end):
        prefix = anchored(prefix)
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
def _add_up(instance: Instance, packed: Packed, prices: Prices, solution: int) -> None:
    state, totals, used = state_of(packed, solution), packed.totals, packed.totals[solution, USED]
    cost, paid, warp = int64(0), fleet_price(prices, used), int64(0)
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
        store_int64(totals, solution, EXCESS + 2 * k, excess)
    store_int64(totals, solution, COST, cost)
    store_int64(totals, solution, VALUE, cost + paid)
    store_int64(totals, solution, WARP, warp)
    totals[solution, CLOSING_PRICE] = next_vehicle_price(prices, used - 1)
    totals[solution, STALE] = 0


@program
def summarise(team: Team, instance: Instance, packed: Packed, solution: int) -> None:
    """Bring a solution's state and totals up to date with its row."""
    if not packed.totals[solution, STALE]:
        return
    prices = load_prices(instance, packed.prices, solution)
    if team.thread == 0:
        _find_routes(packed, solution)
    sync(team)
    for route in range(team.thread, packed.slots, team.threads):
        _summarise_route(instance, packed, prices, solution, route)
    sync(team)
    for position in range(team.thread, packed.totals[solution, LENGTH], team.threads):
        _summarise_strings(instance, state_of(packed, solution), position, packed.longest)
    if team.thread == 0:
        _add_up(instance, packed, prices, solution)
