"""The kernel that writes out every move of one kind."""

from typing import NamedTuple

from routewarp.kernels.formulas.instance import Instance
from routewarp.kernels.language.lanes import Lanes, Team, formula, lanes, program, sync, where
from routewarp.kernels.language.tables import Table, layer
from routewarp.kernels.sweep.moves import Outcome
from routewarp.kernels.sweep.neighbourhood import Span, Walk, walk_between, walk_cut, walk_within
from routewarp.kernels.sweep.packed import (
    END,
    LENGTH,
    ROUTE,
    Packed,
    day_of,
    is_idle,
    route_at,
    seat_of,
    start_of,
    state_of,
)
from routewarp.kernels.sweep.redriving import Desk

# Layers of a solution's table: whether the move exists, and what it changes. EXCESS repeats for each capacity.
VALID, COST, VEHICLES, WARP, FAULTS, EXCESS = range(6)
NO_PARTNER, LATER_PARTNERS, ALL_PARTNERS = range(3)


class Tabulation(NamedTuple):
    """A move between routes lands at [i, j]. One inside a route lands at [start of the route + j - i, i]."""

    packed: Packed
    out: Table
    scratch: Table
    ring: Table
    kind: int
    partners: int


class Sink(NamedTuple):
    state: Table
    out: Table
    start: int


@formula
def table_of(instance: Instance, out: Table, packed: Packed, solution: int) -> Table:
    return layer(out, seat_of(packed, solution) * (EXCESS + len(instance.capacity)))


@formula
def _write(table: Table, field: int, row: int, column: Lanes, valid: Lanes, value: Lanes) -> None:
    layer(table, field)[row, column] = where(valid, value, layer(table, field)[row, column])


@formula
def write(instance: Instance, sink: Sink, kind: int, column: Lanes, other: int, between: bool, move: Outcome) -> None:
    row, own_cut, both = (other, other, 1) if between else (sink.start + other, 0, 0)
    first, second = route_at(instance, sink.state, column), route_at(instance, sink.state, own_cut)
    opened = where(is_idle(instance, sink.state, column), 1, 0) + both * is_idle(instance, sink.state, own_cut)
    _write(sink.out, VALID, row, column, move.valid, 1)
    _write(sink.out, COST, row, column, move.valid, move.cost)
    _write(sink.out, VEHICLES, row, column, move.valid, opened - where(move.empties, 1, 0))
    warp = move.first.times.warp - first.times.warp + both * (move.second.times.warp - second.times.warp)
    _write(sink.out, WARP, row, column, move.valid, warp * instance.timed)
    if instance.has_fleet:
        faults = move.first.duty.faults - first.duty.faults + both * (move.second.duty.faults - second.duty.faults)
        _write(sink.out, FAULTS, row, column, move.valid, faults)
    for k in range(len(instance.capacity)):
        excess = move.first.cargo[k].excess - first.cargo[k].excess
        excess = excess + both * (move.second.cargo[k].excess - second.cargo[k].excess)
        _write(sink.out, EXCESS + k, row, column, move.valid, excess)


@formula
def _write_cut(team: Team, instance: Instance, walk: Walk, sink: Sink, cut: int, tile: Span, carried: int) -> int:
    walk_cut(team, instance, walk, walk.kinds, cut, tile, write, sink)
    return carried


@program
def tabulate_route(team: Team, instance: Instance, job: Tabulation, item: int) -> None:
    """Fill one route's rows of a table that starts as zeros."""
    packed = job.packed
    solution, route = divmod(item, packed.slots)
    state, reach = state_of(packed, solution), layer(job.scratch, team.number)
    start, end = start_of(packed, solution, route), start_of(packed, solution, route + 1)
    high = packed.totals[solution, LENGTH] - 1
    for first in range(0, high + team.width, team.width):  # The walk's last lanes may run past the end.
        j = lanes(team, first)
        reach[0, j] = where(state[ROUTE, j] == route, 0, state[END, j] - j)
    sync(team)
    sink = Sink(state, table_of(instance, job.out, packed, solution), start)
    desk = Desk(state, day_of(team, packed), 0)
    walk = Walk(state, layer(job.ring, team.number), reach, 1 << job.kind, packed.longest, start, end, desk)
    walk_within(team, instance, walk, write, sink)
    low = 0 if job.partners == ALL_PARTNERS else end if job.partners == LATER_PARTNERS else high
    walk_between(team, instance, walk, (low, high), _write_cut, sink, 0)
