"""The kernel that reduces a solution's pairs of routes to its best move, or to its best moves on disjoint routes."""

from typing import NamedTuple

from routewarp.kernels.formulas.instance import Instance
from routewarp.kernels.formulas.limits import NO_MOVE
from routewarp.kernels.language.keys import index_in, key_of, value_in
from routewarp.kernels.language.lanes import Team, formula, lanes, larger, program, sync, where
from routewarp.kernels.language.numbers import int32
from routewarp.kernels.language.tables import Table, layer, load_int64
from routewarp.kernels.sweep.moves import ADD_RELOAD, KIND_BITS, REVERSE, TAILS, sizes
from routewarp.kernels.sweep.packed import NODE, USED, VALUE, is_idle, start_of, state_of
from routewarp.kernels.sweep.pricing import ALLOWED, TABU
from routewarp.kernels.sweep.route_pairs import BAR, LEVEL, PAIR_CODE, PAIR_CUT, PAIR_VALUE, Sweep, pair_layer

# Columns of a move. Its nodes are the first of each string or tail, or 0; its routes are those that they leave.
KIND, FIRST_CUT, SECOND_CUT, CHANGE, FIRST_NODE, FIRST_ROUTE, SECOND_NODE, SECOND_ROUTE = range(8)
MOVE_COLUMNS = 8
NONE = -1

# Columns of `rules`, which has a row for each solution. ASPIRATION takes two cells.
FLEET_LIMIT, ASPIRATION = range(2)
RULE_COLUMNS = 3

# Rows of scratch, by route. FLOOR is NO_MOVE for a route that no move may touch.
FLOOR, BEST, SOURCE = range(3)


class Selection(NamedTuple):
    sweep: Sweep
    rules: Table
    moves: Table  # A layer for each solution, ended by a move of kind NONE.
    most: int
    ceiling: int  # The first move must change the value by less than this; the others must lower it.


@formula
def _close_spare_routes(instance: Instance, job: Selection, scratch: Table, solution: int) -> None:
    """Empty routes are all alike, so only the first is offered; but not those of a fleet."""
    packed = job.sweep.packed
    may_open = packed.totals[solution, USED] < job.rules[solution, FLEET_LIMIT]
    for route in range(packed.slots):
        empty = is_idle(instance, state_of(packed, solution), start_of(packed, solution, route))
        scratch[FLOOR, route] = NO_MOVE if empty and not may_open else -NO_MOVE
        may_open = may_open and (instance.has_fleet or not empty)
        packed.changed[solution, route] = 0


@formula
def _write_move(instance: Instance, job: Selection, solution: int, number: int, source: int, partner: int) -> None:
    packed, route, tabu = job.sweep.packed, source >> 1, source & 1
    code = pair_layer(job.sweep, solution, tabu, PAIR_CODE)[route, partner]
    kind, other = code & ((1 << KIND_BITS) - 1), code >> KIND_BITS
    cut = start_of(packed, solution, partner) + pair_layer(job.sweep, solution, tabu, PAIR_CUT)[route, partner]
    i, j = (cut, cut + other) if route == partner else (start_of(packed, solution, route) + other, cut)
    a, b = sizes(kind)
    if route > partner:
        kind, i, j, a, b = 4 * b + a, j, i, b, a
    state, move = state_of(packed, solution), layer(job.moves, solution)
    first = state[NODE, i + 1] if a > 0 or b == 0 else 0
    second = state[NODE, j + 1] if b > 0 or kind == TAILS else state[NODE, j] if kind == REVERSE else 0
    first, second = min(first, instance.reload), min(second, instance.reload)  # A fleet's reloads count as one.
    move[number, KIND], move[number, FIRST_CUT], move[number, SECOND_CUT] = kind, i, j
    move[number, FIRST_NODE], move[number, SECOND_NODE] = instance.reload if kind == ADD_RELOAD else first, second
    move[number, FIRST_ROUTE], move[number, SECOND_ROUTE] = min(route, partner), max(route, partner)


@formula
def _pick(instance: Instance, job: Selection, scratch: Table, solution: int) -> None:
    count, ceiling = 0, job.ceiling
    while count < job.most:
        key = key_of(ceiling, 0)
        for route in range(job.sweep.packed.slots):
            key = min(key, key_of(scratch[BEST, route], route))
        if value_in(key) == ceiling:
            break
        partner = index_in(key)
        source = scratch[SOURCE, partner]
        scratch[BEST, partner] = NO_MOVE
        if scratch[FLOOR, source >> 1] != NO_MOVE and scratch[FLOOR, partner] != NO_MOVE:
            scratch[FLOOR, source >> 1] = scratch[FLOOR, partner] = NO_MOVE
            _write_move(instance, job, solution, count, source, partner)
            layer(job.moves, solution)[count, CHANGE] = value_in(key)
            count, ceiling = count + 1, min(ceiling, 0)
    layer(job.moves, solution)[count, KIND] = NONE
    is_only_move = job.most == 1 and count == 1
    job.sweep.bars[BAR, solution] = layer(job.moves, solution)[0, CHANGE] if is_only_move else job.ceiling - 1
    job.sweep.bars[LEVEL, solution] = 0


@program
def select_moves(team: Team, instance: Instance, job: Selection, solution: int) -> None:
    """Choose a solution's moves. A tabu move counts if it brings the value below the aspiration level."""
    sweep, packed, scratch = job.sweep, job.sweep.packed, layer(job.sweep.scratch, team.number)
    if team.thread == 0:
        _close_spare_routes(instance, job, scratch, solution)
    sync(team)
    margin = load_int64(job.rules, solution, ASPIRATION) - load_int64(packed.totals, solution, VALUE)
    margin = int32(max(min(margin, NO_MOVE), -NO_MOVE))
    for first in range(0, packed.slots, team.width):
        partner = lanes(team, first)
        floor = scratch[FLOOR, partner]
        best, source = NO_MOVE, 0
        for route in range(packed.slots):
            if scratch[FLOOR, route] == NO_MOVE:
                continue
            value = pair_layer(sweep, solution, ALLOWED, PAIR_VALUE)[route, partner]
            source, best = where(value < best, 2 * route + ALLOWED, source), where(value < best, value, best)
            if sweep.biased:
                value = pair_layer(sweep, solution, TABU, PAIR_VALUE)[route, partner]
                better = (value < best) & (value < margin)
                source, best = where(better, 2 * route + TABU, source), where(better, value, best)
        scratch[BEST, partner], scratch[SOURCE, partner] = larger(best, floor), source
    sync(team)
    if team.thread == 0:
        _pick(instance, job, scratch, solution)
