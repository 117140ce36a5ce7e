"""Prices one route's moves, and keeps the best allowed move and the best tabu one for each cut of its partners."""

from typing import NamedTuple

from routewarp.kernels.formulas.instance import Instance
from routewarp.kernels.formulas.limits import NO_MOVE
from routewarp.kernels.formulas.prices import Prices, penalty
from routewarp.kernels.language.lanes import Lanes, Team, formula, lanes, smaller, spread, where
from routewarp.kernels.language.tables import Table
from routewarp.kernels.sweep.moves import ADD_RELOAD, BACKWARD, FORWARD, KIND_BITS, SWAP, TAILS, Outcome, side, sizes
from routewarp.kernels.sweep.neighbourhood import Span, Walk, strings_at, tails_at, walk_cut
from routewarp.kernels.sweep.packed import NODE, ROUTE

BASIC_KINDS = 1 << TAILS | 1 << BACKWARD | 1 << FORWARD | 1 << SWAP

BARRED = -1  # In `bias`. Other entries are a surcharge on moves that do not improve.

# Rows of a team's scratch, by position. OWN_BIAS is for taking a position's follower into this route, and
# THEIR_BIAS for sending the current cut's follower to the position's route. BOUND is the least bound of the current
# cut's moves, and SKIPPED that of all moves that were not priced. BEST and CODE repeat for tabu moves.
REACH, OWN_BIAS, THEIR_BIAS, OPENING, GIVING, TRADING, BOUND, SKIPPED, BEST, CODE = range(10)
SCRATCH_ROWS = 12
ALLOWED, TABU = 0, 1


class Sink(NamedTuple):
    state: Table
    scratch: Table
    bias: Table
    prices: Prices
    closing_price: int
    biased: int
    route: int
    task: int


@formula
def _keep(scratch: Table, tabu: int, column: Lanes, value: Lanes, code: Lanes) -> None:
    # Both are loaded before either is stored. Otherwise LLVM makes a masked store, which on AMD doubles a sweep's time.
    best, best_code = scratch[BEST + 2 * tabu, column], scratch[CODE + 2 * tabu, column]
    scratch[BEST + 2 * tabu, column] = smaller(value, best)
    scratch[CODE + 2 * tabu, column] = where(value < best, code, best_code)


@formula
def _biases(instance: Instance, sink: Sink, kind: int, column: Lanes, other: int, between: bool) -> tuple[Lanes, Lanes]:
    """Those of the first node of each string or tail, for the route that it lands in."""
    a, b = sizes(kind)
    own = sink.scratch[OWN_BIAS, column]
    if between:
        theirs = sink.scratch[THEIR_BIAS, column]
        return theirs if a > 0 or kind == TAILS else 0, own if b > 0 or kind == TAILS else 0
    if kind == ADD_RELOAD:
        return sink.bias[instance.reload, sink.route], 0
    return own if a > 0 or b == 0 else 0, sink.scratch[OWN_BIAS, column + other] if b > 0 else 0


@formula
def unpenalised(sink: Sink, between: bool, move: Outcome) -> Lanes:
    """What a move adds if the routes that it makes keep the rules. That takes no joins, and it can only add more."""
    value = move.cost - move.refund
    return value - where(move.empties, sink.closing_price, 0) if between else value


@formula
def _value(instance: Instance, sink: Sink, between: bool, move: Outcome) -> Lanes:
    value = unpenalised(sink, between, move) + penalty(instance, sink.prices, move.first)
    if between:
        value = value + penalty(instance, sink.prices, move.second)
    return where(move.valid, value, NO_MOVE)


@formula
def keep_move(
    instance: Instance, sink: Sink, kind: int, column: Lanes, other: int, between: bool, move: Outcome
) -> None:
    value, code = _value(instance, sink, between, move), (other << KIND_BITS) + kind
    if sink.biased:
        first, second = _biases(instance, sink, kind, column, other, between)
        barred = (first | second) < 0
        _keep(sink.scratch, TABU, column, where(barred, value, NO_MOVE), code)
        value = where(barred, NO_MOVE, value + where((value < 0) | (value == NO_MOVE), 0, first + second))
    _keep(sink.scratch, ALLOWED, column, value, code)


@formula
def _basic_moves(team: Team, instance: Instance, walk: Walk, sink: Sink, i: int, tile: Span) -> None:
    """2-opt*, both relocates and swap in one loop, which shares their loads and half of their joins."""
    cut, node = spread(team, side(instance, walk.state, i, 0)), spread(team, side(instance, walk.state, i, 1))
    for first in range(tile[0], tile[1], team.width):
        j = lanes(team, first)
        tails = _value(instance, sink, True, tails_at(instance, walk, cut, i, j))
        taken = _value(instance, sink, True, strings_at(instance, walk, 0, 1, cut, i, j))
        given = _value(instance, sink, True, strings_at(instance, walk, 1, 0, node, i, j))
        swapped = _value(instance, sink, True, strings_at(instance, walk, 1, 1, node, i, j))
        keeping, giving = smaller(tails, taken), smaller(given, swapped)
        kind = where(giving < keeping, where(swapped < given, SWAP, FORWARD), where(taken < tails, BACKWARD, TAILS))
        _keep(sink.scratch, ALLOWED, j, smaller(keeping, giving), kind + (i << KIND_BITS))


@formula
def price_cut(team: Team, instance: Instance, walk: Walk, sink: Sink, kinds: int, i: int, tile: Span) -> None:
    """The moves of these kinds between cut i and a tile of partner cuts."""
    if sink.biased:
        node = min(sink.state[NODE, i + 1], instance.reload)
        for first in range(tile[0], tile[1], team.width):
            j = lanes(team, first)
            sink.scratch[THEIR_BIAS, j] = sink.bias[node, sink.state[ROUTE, j]]
    # With more fields than a plain instance has, one loop would need more registers than a GPU has.
    elif (
        not instance.has_fleet
        and len(instance.capacity) + instance.has_reloads_or_batches == 1
        and kinds & BASIC_KINDS == BASIC_KINDS
        and i + 1 < walk.end
    ):
        _basic_moves(team, instance, walk, sink, i, tile)
        kinds -= BASIC_KINDS
    walk_cut(team, instance, walk, kinds, i, tile, keep_move, sink)
