"""The layout of a packed population and of its summaries.

A solution is one row: its routes end to end with the depot, 0, before, between and after them, and then padding.
Every solution has the same number of route slots; two depots in a row are an empty one. A *cut* is the gap after a
position, and belongs to the route that the next position continues or ends. With a fleet each route slot has a vehicle,
whose kept stops are not in the row.
"""

from typing import NamedTuple

from routewarp.kernels.formulas.day import parted_shipments, undelivered
from routewarp.kernels.formulas.distance import Arc
from routewarp.kernels.formulas.duty import plain_duty
from routewarp.kernels.formulas.fleet import FIXED_PRICE, RELEASES, SHIPMENTS, WALKS
from routewarp.kernels.formulas.instance import Instance, has
from routewarp.kernels.formulas.segments import Segment, join
from routewarp.kernels.formulas.summaries import (
    end_rows,
    load_piece,
    load_prefix,
    load_suffix,
    piece_rows,
)
from routewarp.kernels.formulas.time import Times
from routewarp.kernels.formulas.timetable import walked
from routewarp.kernels.formulas.vehicles import finished, keeps_stops
from routewarp.kernels.language.lanes import Lanes, Team, formula
from routewarp.kernels.language.tables import Table, layer

LONGEST_STRING = 3

# Rows of a solution's `state`, by position. ROUTE_PRICE is what the cut's route pays besides its arcs, and so gets back
# when a move rebuilds it. Nothing that a move can take from either side of a cut is done before EARLY, and the next
# node cannot begin after LATE. The two BRIDGE rows repeat: the arc from a position over the next 0, 1, 2 or 3.
NODE, ROUTE, END, ROUTE_PRICE, EARLY, LATE, BRIDGE_COST, BRIDGE_TIME = range(8)
PREFIX = BRIDGE_COST + 2 * (LONGEST_STRING + 1)
# A fleet has no strings. In place of the shortest is the cut's finished route, and from the next on are these rows.
OWN_VEHICLE, OWN_FAULTS, OWN_PRICE, KEPT_COST = range(4)

# Columns of `totals`. Those from COST on take two cells each, and EXCESS repeats for each capacity.
STALE, LENGTH, USED, CLOSING_PRICE = range(4)
COST, VALUE, WARP, FAULTS, EXCESS = range(4, 14, 2)


class Packed(NamedTuple):
    """Tables with a row for each solution, then tables with a layer for each of the `resident` ones being worked on."""

    rows: Table
    prices: Table
    totals: Table
    changed: Table  # 1 for a route whose moves must be evaluated again.
    vehicles: Table  # Of each route slot.
    state: Table
    starts: Table  # The position of the depot before each route, and of the last.
    days: Table  # A layer for each thread.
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
def day_of(team: Team, packed: Packed) -> Table:
    return layer(packed.days, team.number * team.threads + team.thread)


@formula
def route_at(instance: Instance, state: Table, cut: Lanes) -> Segment:
    if instance.has_fleet:
        route, row = string_from(instance, state, cut, 1), piece_row(instance, 2)
        duty = plain_duty(state[row + OWN_VEHICLE, cut], state[row + OWN_FAULTS, cut], state[row + OWN_PRICE, cut])
        return Segment(route.times, route.cargo, 1, duty)
    return join(instance, prefix_to(instance, state, cut), bridge(state, cut, 0), suffix_from(instance, state, cut + 1))


@formula
def is_idle(instance: Instance, state: Table, cut: Lanes) -> Lanes:
    is_empty = (state[NODE, cut] | state[NODE, cut + 1]) == 0
    if instance.has_fleet:
        return is_empty and not keeps_stops(instance, route_at(instance, state, cut).duty.vehicle)
    return is_empty


@formula
def needs_walk(instance: Instance) -> bool:
    """Summaries do not tell shipments apart, and the warp of a late release depends on the order of the joins."""
    return has(instance, WALKS | SHIPMENTS | RELEASES)


@formula
def verdict(instance: Instance, route: Segment, day: Table, count: int, is_empty: bool) -> Segment:
    """A fleet's finished route, with its vehicle's own price. Where it needs a walk, its day has `count` items."""
    vehicle, faults = route.duty.vehicle, 0
    if needs_walk(instance):
        route = walked(instance, route, day, count)
        faults = parted_shipments(instance, day, count) + undelivered(instance, day, count)
    route, used = finished(instance, route), 0 if is_empty else 1
    price = route.duty.price + instance.fleet.vehicles[FIXED_PRICE, vehicle]
    duty = plain_duty(vehicle, used * (route.duty.faults + faults), used * price)
    return Segment(Times(0, 0, 0, used * route.times.warp), route.cargo, 1, duty)
