"""The kernel that keeps, for each pair of routes, the best allowed move and the best tabu one."""

from typing import NamedTuple

from routewarp.kernels.formulas.instance import Instance
from routewarp.kernels.formulas.limits import NO_MOVE
from routewarp.kernels.formulas.prices import Prices, load_prices, penalty
from routewarp.kernels.language.keys import NO_KEY, index_in, key_of, value_in
from routewarp.kernels.language.lanes import Lanes, Team, formula, lanes, program, smaller, spread, sync, where
from routewarp.kernels.language.tables import CACHE_LINE, Table, layer
from routewarp.kernels.sweep.moves import ADD_RELOAD, BACKWARD, FORWARD, KIND_BITS, SWAP, TAILS, Outcome, side, sizes
from routewarp.kernels.sweep.neighbourhood import Walk, strings_at, tails_at, walk_between, walk_within
from routewarp.kernels.sweep.packed import CLOSING_PRICE, END, LENGTH, NODE, ROUTE, Packed, seat_of, start_of, state_of

BASIC_KINDS = 1 << TAILS | 1 << BACKWARD | 1 << FORWARD | 1 << SWAP

BARRED = -1  # In `bias`. Other entries are a surcharge on moves that do not improve.

# Rows of a team's scratch, by position. OWN_BIAS is for taking a position's follower into this route, and
# THEIR_BIAS for sending the current cut's follower to the position's route. BEST and CODE repeat for tabu moves.
REACH, OWN_BIAS, THEIR_BIAS, BEST, CODE = range(5)
SCRATCH_ROWS = 7
ALLOWED, TABU = 0, 1

# Layers of `pairs`, repeated for tabu moves. Entry [A, B] has a move as A saw it, with cuts counted from the start of
# their routes, since other moves shift them.
PAIR_VALUE, PAIR_CODE, PAIR_CUT = range(3)
PAIR_LAYERS = 6


class Sweep(NamedTuple):
    packed: Packed
    pairs: Table
    bias: Table  # A layer for each solution: [node, route].
    scratch: Table
    ring: Table
    kinds: int
    biased: int


class _Sink(NamedTuple):
    state: Table
    scratch: Table
    bias: Table
    prices: Prices
    closing_price: int
    biased: int
    route: int


@formula
def pair_layer(sweep: Sweep, solution: int, tabu: int, field: int) -> Table:
    return layer(sweep.pairs, seat_of(sweep.packed, solution) * PAIR_LAYERS + tabu * (PAIR_LAYERS // 2) + field)


@formula
def _keep(scratch: Table, tabu: int, column: Lanes, value: Lanes, code: Lanes) -> None:
    # Both are loaded before either is stored. Otherwise LLVM makes a masked store, which on AMD doubles a sweep's time.
    best, best_code = scratch[BEST + 2 * tabu, column], scratch[CODE + 2 * tabu, column]
    scratch[BEST + 2 * tabu, column] = smaller(value, best)
    scratch[CODE + 2 * tabu, column] = where(value < best, code, best_code)


@formula
def _biases(
    instance: Instance, sink: _Sink, kind: int, column: Lanes, other: int, between: bool
) -> tuple[Lanes, Lanes]:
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
def _value(instance: Instance, sink: _Sink, between: bool, move: Outcome) -> Lanes:
    value = move.cost + penalty(instance, sink.prices, move.first) - move.refund
    if between:
        value = value + penalty(instance, sink.prices, move.second) - where(move.empties, sink.closing_price, 0)
    return where(move.valid, value, NO_MOVE)


@formula
def _record(
    instance: Instance, sink: _Sink, kind: int, column: Lanes, other: int, between: bool, move: Outcome
) -> None:
    value, code = _value(instance, sink, between, move), (other << KIND_BITS) + kind
    if sink.biased:
        first, second = _biases(instance, sink, kind, column, other, between)
        barred = (first | second) < 0
        _keep(sink.scratch, TABU, column, where(barred, value, NO_MOVE), code)
        value = where(barred, NO_MOVE, value + where((value < 0) | (value == NO_MOVE), 0, first + second))
    _keep(sink.scratch, ALLOWED, column, value, code)


@formula
def _basic_moves(team: Team, instance: Instance, walk: Walk, sink: _Sink, i: int, tile: tuple[int, int]) -> None:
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
def _visit_cut(team: Team, instance: Instance, walk: Walk, sink: _Sink, i: int, tile: tuple[int, int]) -> int:
    if sink.biased:
        node = sink.state[NODE, i + 1]
        for first in range(tile[0], tile[1], team.width):
            j = lanes(team, first)
            sink.scratch[THEIR_BIAS, j] = sink.bias[node, sink.state[ROUTE, j]]
    # With more fields than a plain instance has, one loop would need more registers than a GPU has.
    elif (
        len(instance.capacity) + instance.has_reloads_or_batches == 1
        and walk.kinds & BASIC_KINDS == BASIC_KINDS
        and i + 1 < walk.end
    ):
        _basic_moves(team, instance, walk, sink, i, tile)
        return walk.kinds - BASIC_KINDS
    return walk.kinds


@formula
def _is_wanted(packed: Packed, solution: int, route: int, partner: Lanes) -> Lanes:
    """Of two changed routes, the earlier evaluates their pair."""
    return (partner > route) | (packed.changed[solution, partner] == 0)


@formula
def _store_pair(sweep: Sweep, scratch: Table, solution: int, route: int, partner: int) -> None:
    start, end = start_of(sweep.packed, solution, partner), start_of(sweep.packed, solution, partner + 1)
    own_start = 0 if partner == route else start_of(sweep.packed, solution, route)
    for tabu in range(1 + sweep.biased):
        key = NO_KEY
        for cut in range(start, end):
            key = min(key, key_of(scratch[BEST + 2 * tabu, cut], cut))
        cut, values = max(index_in(key), start), pair_layer(sweep, solution, tabu, PAIR_VALUE)
        if values[partner, route] != NO_MOVE:  # Writing regardless would bounce this cache line between threads.
            values[partner, route] = NO_MOVE
        values[route, partner] = value_in(key)
        code = scratch[CODE + 2 * tabu, cut] - (own_start << KIND_BITS)
        pair_layer(sweep, solution, tabu, PAIR_CODE)[route, partner] = code
        pair_layer(sweep, solution, tabu, PAIR_CUT)[route, partner] = cut - start


@program
def sweep_route(team: Team, instance: Instance, sweep: Sweep, item: int) -> None:
    """If a route has changed, evaluate its moves with itself and with each other route."""
    packed = sweep.packed
    solution, route = divmod(item, packed.slots)
    if not packed.changed[solution, route]:
        return
    state, scratch, bias = state_of(packed, solution), layer(sweep.scratch, team.number), layer(sweep.bias, solution)
    start, end = start_of(packed, solution, route), start_of(packed, solution, route + 1)
    lowest = 0
    while lowest < route and packed.changed[solution, lowest]:
        lowest += 1
    # Loads that start on a cache line cross fewer of them. No pair is stored for the cuts that this adds.
    low, high = start_of(packed, solution, lowest) & -CACHE_LINE, packed.totals[solution, LENGTH] - 1
    for first in range(low, high + team.width, team.width):
        j = lanes(team, first)
        partner = state[ROUTE, j]
        scratch[REACH, j] = where(_is_wanted(packed, solution, route, partner), state[END, j] - j, 0)
        scratch[BEST, j] = scratch[BEST + 2 * TABU, j] = NO_MOVE
        if sweep.biased:
            scratch[OWN_BIAS, j] = bias[state[NODE, j + 1], route]
    sync(team)

    prices = load_prices(instance, packed.prices, solution)
    sink = _Sink(state, scratch, bias, prices, packed.totals[solution, CLOSING_PRICE], sweep.biased, route)
    walk = Walk(state, layer(sweep.ring, team.number), scratch, sweep.kinds, packed.longest, start, end)
    walk_between(team, instance, walk, (end & -CACHE_LINE if lowest == route else low, high), _visit_cut, _record, sink)
    sync(team)
    walk_within(team, instance, walk, _record, sink)  # Second, since its arcs are now in the cache.
    sync(team)
    for partner in range(lowest + team.thread, packed.slots, team.threads):
        if partner == route or _is_wanted(packed, solution, route, partner):
            _store_pair(sweep, scratch, solution, route, partner)
