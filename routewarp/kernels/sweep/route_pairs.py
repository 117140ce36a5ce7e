"""The kernel that keeps, for each pair of routes, the best allowed move and the best tabu one."""

from typing import NamedTuple

from routewarp.kernels.formulas.instance import Instance
from routewarp.kernels.formulas.limits import NO_MOVE
from routewarp.kernels.formulas.prices import load_prices
from routewarp.kernels.language.keys import NO_KEY, index_in, key_of, value_in
from routewarp.kernels.language.lanes import (
    Lanes,
    Team,
    formula,
    lanes,
    least_lane,
    program,
    smaller,
    spread,
    sync,
    team_least,
    where,
)
from routewarp.kernels.language.tables import CACHE_LINE, Table, layer
from routewarp.kernels.sweep.bounds import bound_cut, lowered, next_promising, note_shares
from routewarp.kernels.sweep.moves import KIND_BITS
from routewarp.kernels.sweep.neighbourhood import Span, Walk, walk_between, walk_within
from routewarp.kernels.sweep.packed import CLOSING_PRICE, END, NODE, ROUTE, Packed, day_of, seat_of, start_of, state_of
from routewarp.kernels.sweep.pricing import BEST, CODE, OWN_BIAS, REACH, SKIPPED, TABU, Sink, keep_move, price_cut
from routewarp.kernels.sweep.redriving import Desk

# Layers of `pairs`, repeated for tabu moves. Entry [A, B] has a move as A saw it, with cuts counted from the start of
# their routes, since other moves shift them.
PAIR_VALUE, PAIR_CODE, PAIR_CUT = range(3)
PAIR_LAYERS = 6

# A sweep's task. The first three take the routes that changed, and price all their moves, those that may improve, or
# those that may improve most. CONTENDERS takes the pairs of any routes with a skipped move that may reach the bar.
EVERY_MOVE, IMPROVING, MOST_IMPROVING, CONTENDERS = range(4)
IMPROVING_LEVEL = -1
# Rows of `bars`, by solution. No move of a value above BAR can be chosen. LEVEL is the best that any team has met since
# the last selection; they race for it, which changes how much they skip and not what is chosen.
BAR, LEVEL = range(2)
BAR_ROWS = 2


class Sweep(NamedTuple):
    packed: Packed
    pairs: Table
    skipped: Table  # Laid out as one field of `pairs`: the least bound of the moves that were not priced.
    bars: Table
    bias: Table  # A layer for each solution: [node, route].
    scratch: Table
    ring: Table
    kinds: int
    biased: int
    task: int


@formula
def pair_layer(sweep: Sweep, solution: int, tabu: int, field: int) -> Table:
    return layer(sweep.pairs, seat_of(sweep.packed, solution) * PAIR_LAYERS + tabu * (PAIR_LAYERS // 2) + field)


@formula
def _skipped_of(sweep: Sweep, solution: int) -> Table:
    return layer(sweep.skipped, seat_of(sweep.packed, solution))


@formula
def _visit_cut(team: Team, instance: Instance, walk: Walk, sink: Sink, i: int, tile: Span, level: int) -> int:
    """Price the whole tile for the kinds that have no bound, and then its promising runs for all kinds."""
    kinds, run, done = walk.kinds, tile, tile[1]
    if instance.has_fleet:  # Its moves have no bounds.
        price_cut(team, instance, walk, sink, kinds, i, tile)
        return level
    if level != NO_MOVE:
        kinds, done = bound_cut(team, instance, walk, sink, i, tile), tile[0]
    while run[0] < run[1]:
        if kinds:
            price_cut(team, instance, walk, sink, kinds, i, run)
            if sink.task == MOST_IMPROVING:
                level = lowered(team, sink, run, level)
        kinds, run = walk.kinds, next_promising(team, instance, sink, i, (done, tile[1]), level)
        done = run[1]
    return team_least(team, level) if sink.task == MOST_IMPROVING else level


@formula
def _is_wanted(sweep: Sweep, solution: int, route: int, partner: Lanes) -> Lanes:
    """Of two changed routes, the earlier evaluates their pair."""
    return (partner > route) | (sweep.packed.changed[solution, partner] == 0)


@formula
def _clear_mirror(table: Table, route: int, partner: int) -> None:
    if table[partner, route] != NO_MOVE:  # Writing regardless would bounce this cache line between threads.
        table[partner, route] = NO_MOVE


@formula
def _store_pair(sweep: Sweep, scratch: Table, solution: int, route: int, partner: int) -> None:
    start, end = start_of(sweep.packed, solution, partner), start_of(sweep.packed, solution, partner + 1)
    own_start = 0 if partner == route else start_of(sweep.packed, solution, route)
    least, is_priced = NO_MOVE, True
    if _is_bounded(sweep) and partner != route:
        best = NO_MOVE
        for cut in range(start, end):
            least, best = min(least, scratch[SKIPPED, cut]), min(best, scratch[BEST, cut])
        is_priced = best != NO_MOVE or sweep.biased != 0
    _clear_mirror(_skipped_of(sweep, solution), route, partner)
    _skipped_of(sweep, solution)[route, partner] = least
    for tabu in range(1 + sweep.biased):
        key, values = NO_KEY, pair_layer(sweep, solution, tabu, PAIR_VALUE)
        for cut in range(start, end if is_priced else start):
            key = min(key, key_of(scratch[BEST + 2 * tabu, cut], cut))
        _clear_mirror(values, route, partner)
        values[route, partner] = value_in(key)
        if key != NO_KEY:
            code = scratch[CODE + 2 * tabu, index_in(key)] - (own_start << KIND_BITS)
            pair_layer(sweep, solution, tabu, PAIR_CODE)[route, partner] = code
            pair_layer(sweep, solution, tabu, PAIR_CUT)[route, partner] = index_in(key) - start


@formula
def _is_bounded(sweep: Sweep) -> bool:
    return sweep.task == IMPROVING or sweep.task == MOST_IMPROVING


@formula
def _sweep_partners(team: Team, instance: Instance, sweep: Sweep, solution: int, route: int, partners: Span) -> None:
    """Evaluate a route's moves with the wanted routes in a run, which may include itself."""
    packed = sweep.packed
    state, scratch, bias = state_of(packed, solution), layer(sweep.scratch, team.number), layer(sweep.bias, solution)
    start, end = start_of(packed, solution, route), start_of(packed, solution, route + 1)
    # Loads that start on a cache line cross fewer of them. No pair is stored for the cuts that this adds.
    aligned = -1 if sweep.task == CONTENDERS else -CACHE_LINE
    low, high = start_of(packed, solution, partners[0]) & aligned, start_of(packed, solution, partners[1])
    prices, closing_price = load_prices(instance, packed.prices, solution), packed.totals[solution, CLOSING_PRICE]
    sink = Sink(state, scratch, bias, prices, closing_price, sweep.biased, route, sweep.task)
    for first in range(low, high + team.width, team.width):
        j = lanes(team, first)
        reach = where(_is_wanted(sweep, solution, route, state[ROUTE, j]), state[END, j] - j, 0)
        scratch[REACH, j] = reach
        if not instance.has_fleet and _is_bounded(sweep):
            note_shares(instance, sink, j, reach)
        scratch[BEST, j] = scratch[BEST + 2 * TABU, j] = scratch[SKIPPED, j] = NO_MOVE
        if sweep.biased:
            scratch[OWN_BIAS, j] = bias[smaller(state[NODE, j + 1], instance.reload), route]
    sync(team)

    desk = Desk(state, day_of(team, packed), closing_price)
    walk = Walk(state, layer(sweep.ring, team.number), scratch, sweep.kinds, packed.longest, start, end, desk)
    cuts = end & aligned if partners[0] == route else low, high
    level = IMPROVING_LEVEL if _is_bounded(sweep) else NO_MOVE
    if sweep.task == MOST_IMPROVING:
        level = team_least(team, min(sweep.bars[LEVEL, solution], level))
    level = walk_between(team, instance, walk, cuts, _visit_cut, sink, level)
    if sweep.task == MOST_IMPROVING and level < sweep.bars[LEVEL, solution]:
        sweep.bars[LEVEL, solution] = level
    sync(team)
    if sweep.task != CONTENDERS:
        walk_within(team, instance, walk, keep_move, sink)  # Second, since its arcs are now in the cache.
    sync(team)
    for partner in range(partners[0] + team.thread, partners[1], team.threads):
        if partner == route or _is_wanted(sweep, solution, route, partner):
            _store_pair(sweep, scratch, solution, route, partner)
    sync(team)


@formula
def _next_contenders(team: Team, sweep: Sweep, solution: int, route: int, lowest: int) -> Span:
    """The first run of partners from `lowest` with a skipped move that may reach the bar. It may be empty."""
    skipped, bar, slots = _skipped_of(sweep, solution), sweep.bars[BAR, solution], sweep.packed.slots
    found = spread(team, slots)
    for first in range(lowest, slots, team.width):
        partner = lanes(team, first)
        found = smaller(found, where(skipped[route, partner] <= bar, partner, slots))
    start = stop = team_least(team, least_lane(found))
    while stop < slots and skipped[route, stop] <= bar:
        stop += 1
    return start, stop


@formula
def _first_partners(team: Team, sweep: Sweep, solution: int, route: int) -> Span:
    if sweep.task == CONTENDERS:
        return _next_contenders(team, sweep, solution, route, 0)
    if not sweep.packed.changed[solution, route]:
        return 0, 0
    lowest = 0
    while lowest < route and sweep.packed.changed[solution, lowest]:
        lowest += 1
    return lowest, sweep.packed.slots


@program
def sweep_route(team: Team, instance: Instance, sweep: Sweep, item: int) -> None:
    """Evaluate a route's moves: if it has changed with itself and each other route, or else with its contenders.

    Contenders are swept after a selection, which has set the bars and left no route marked as changed.
    """
    solution, route = divmod(item, sweep.packed.slots)
    partners = _first_partners(team, sweep, solution, route)
    while partners[0] < partners[1]:
        _sweep_partners(team, instance, sweep, solution, route, partners)
        partners = _next_contenders(team, sweep, solution, route, partners[1])
