"""The kernel for den Hertog's five neighbourhoods, which act on trips where the sweep's act on whole routes.

Only feasible neighbours count, so a move is priced first, and its schedule is worked out only if it would be the best.
"""

from collections.abc import Callable
from typing import NamedTuple

from routewarp.kernels.formulas.distance import travel
from routewarp.kernels.formulas.instance import SITE, Instance
from routewarp.kernels.formulas.limits import MOST_REVERSAL
from routewarp.kernels.formulas.prices import Prices, load_prices, penalty
from routewarp.kernels.formulas.segments import join, visit
from routewarp.kernels.language.keys import index_in, key_of, value_in
from routewarp.kernels.language.lanes import MOST_LANES, Lanes, Team, formula, program, sync, team_least
from routewarp.kernels.language.numbers import int32, int64
from routewarp.kernels.language.random_numbers import draw
from routewarp.kernels.language.tables import Table, layer
from routewarp.kernels.sweep.packed import CLOSING_PRICE, END, LENGTH, NODE, Packed, prefix_to, state_of, suffix_from

IDLE, OR_OPT, OR_OPT_STAR, SWAP, TWO_OPT, TWO_OPT_STAR = range(6)
BLOCK = MOST_LANES  # First cuts in one item.
HASH_MASK = (1 << 31) - 1
CHANGE = 5  # In a row of `best`, after the fields of a `SegmentExchange`.


class SegmentExchange(NamedTuple):
    """The `a` nodes after cut i trade places with the `b` after cut j. If `flip` is 1, those between turn round."""

    i: Lanes
    a: Lanes
    j: Lanes
    b: Lanes
    flip: Lanes


class TripMoves(NamedTuple):
    packed: Packed
    asked: Table  # For each solution its neighbourhood, and then the changes of its hash that are tabu.
    best: Table  # A layer for each solution and a row for each block. CHANGE is `ceiling` where there is no move.
    scratch: Table
    blocks: int
    listed: int
    ceiling: int


@formula
def source(move: SegmentExchange, position: Lanes) -> Lanes:
    """Where the node was that the move puts at a position of the row. It takes numpy arrays too."""
    i, a, j, b, flip = move
    return (
        position
        + ((i < position) & (position <= i + b)) * (j - i)
        + ((i + b < position) & (position <= j + b - a)) * (a - b + flip * (i + j + 1 - 2 * position))
        + ((j + b - a < position) & (position <= j + b)) * (i + a - j - b)
    )


@formula
def arc_hash(origin: Lanes, target: Lanes) -> Lanes:
    """A hash of the arc between two sites. A plan's hash is that of its arcs, plus its number of vehicles."""
    return (origin != target) * draw(origin, target)


@formula
def _hash(instance: Instance, state: Table, origin: int, target: int) -> int:
    return arc_hash(instance.nodes[SITE, state[NODE, origin]], instance.nodes[SITE, state[NODE, target]])


@formula
def _cost(instance: Instance, state: Table, origin: int, target: int) -> int:
    return travel(instance, state[NODE, origin], state[NODE, target]).cost


@formula
def _link(instance: Instance, state: Table, measure: Callable, before: int, cut: int, size: int, after: int) -> int:
    """The arcs that hang the string after `cut` between two positions."""
    if size == 0:
        return measure(instance, state, before, after)
    return measure(instance, state, before, cut + 1) + measure(instance, state, cut + size, after)


@formula
def _change(instance: Instance, state: Table, measure: Callable, move: SegmentExchange) -> int:
    """Of the arcs at the move's cuts."""
    i, a, j, b, flip = move
    dropped = _link(instance, state, measure, i, i, a, i + a + 1) + _link(instance, state, measure, j, j, b, j + b + 1)
    if flip:
        return measure(instance, state, i, j) + measure(instance, state, i + 1, j + 1) - dropped
    added = _link(instance, state, measure, i, j, b, i + a + 1) + _link(instance, state, measure, j, i, a, j + b + 1)
    return added - dropped


@formula
def _second_cuts(neighbourhood: int, ends: Table, i: int, cuts: int) -> tuple[int, int]:
    """A range. `ends` has the last cut of each cut's trip."""
    last, low = ends[0, i], i
    if neighbourhood == TWO_OPT_STAR:
        return last + 1, cuts
    if i == last:
        return i, i
    if neighbourhood == TWO_OPT:
        return i + 2, last + 1
    if neighbourhood == SWAP:
        return i + 1, cuts
    if neighbourhood == OR_OPT_STAR:
        return 0, cuts
    while low > 0 and ends[0, low - 1] == last:
        low -= 1
    return low, last + 1


@formula
def _is_unused(state: Table, cut: int) -> bool:
    return (state[NODE, cut] | state[NODE, cut + 1]) == 0


@formula
def _move(neighbourhood: int, state: Table, ends: Table, i: int, j: int) -> tuple[bool, SegmentExchange]:
    """Whether two cuts name a move, and which."""
    a, b, valid = 1, 0, not (_is_unused(state, i) or _is_unused(state, j))
    if neighbourhood == TWO_OPT:
        a = 0
    elif neighbourhood == TWO_OPT_STAR:
        a, b = ends[0, i] - i, ends[0, j] - j
        valid = valid and a + b > 0
    elif neighbourhood == SWAP:
        valid = valid and j < ends[0, j]
        if j == i + 1:  # For neighbours it is a relocation.
            j += 1
        else:
            b = 1
    else:
        valid = valid and not i <= j <= i + 1 and (ends[0, i] == ends[0, j]) == (neighbourhood == OR_OPT)
    if j < i:
        i, a, j, b = j, b, i, a
    return valid, SegmentExchange(i, a, j, b, (neighbourhood == TWO_OPT) * 1)


@formula
def _frees_vehicle(state: Table, move: SegmentExchange) -> bool:
    i, a, j, b, _ = move
    first = state[NODE, i] | state[NODE, i + a + 1] | b
    second = state[NODE, j] | state[NODE, j + b + 1] | a
    return state[END, i] != state[END, j] and (first == 0 or second == 0)


@formula
def _is_feasible(instance: Instance, state: Table, prices: Prices, move: SegmentExchange) -> bool:
    """Each route that changes is a known prefix, the nodes that have moved, and a known suffix."""
    i, a, j, b, _ = move
    for part in range(1 if state[END, i] == state[END, j] else 2):
        cut, first, last, resume = i, i + 1, j + b, j + b + 1
        if part == 1:
            cut, first = j, j + b - a + 1
        elif state[END, i] != state[END, j]:
            last, resume = i + b, i + a + 1
        route, here = prefix_to(instance, state, cut), state[NODE, cut]
        for position in range(first, last + 1):
            node = state[NODE, source(move, position)]
            route, here = join(instance, route, travel(instance, here, node), visit(instance, node)), node
            if route.times.warp > 0:
                return False
        route = join(instance, route, travel(instance, here, state[NODE, resume]), suffix_from(instance, state, resume))
        if penalty(instance, prices, route) > 0:
            return False
    return True


@formula
def _is_tabu(job: TripMoves, solution: int, hash_change: int) -> bool:
    found = 0
    for entry in range(job.listed):
        found += job.asked[solution, 1 + entry] == hash_change & HASH_MASK
    return found > 0


@program
def best_trip_move(team: Team, instance: Instance, job: TripMoves, item: int) -> None:
    """The cheapest feasible move that is not tabu, among those that begin in one block of cuts."""
    packed = job.packed
    solution, block = divmod(item, job.blocks)
    state, ends, best = state_of(packed, solution), layer(job.scratch, team.number), layer(job.best, solution)
    neighbourhood, prices = job.asked[solution, 0], load_prices(instance, packed.prices, solution)
    cuts = packed.totals[solution, LENGTH] - 1 if neighbourhood != IDLE else 0
    # At least one unit, since of two equal costs the one with fewer vehicles wins.
    closing_price = max(packed.totals[solution, CLOSING_PRICE], 1)
    if team.thread == 0:
        for cut in range(cuts - 1, -1, -1):
            ends[0, cut] = cut if instance.nodes[SITE, state[NODE, cut + 1]] == 0 else ends[0, cut + 1]
    sync(team)
    lowest, pair = job.ceiling, 0
    for i in range(block * BLOCK + team.thread, min((block + 1) * BLOCK, cuts), team.threads):
        turned_cost, turned_hash = int64(0), 0
        low, high = _second_cuts(neighbourhood, ends, i, cuts)
        for j in range(low, high):
            valid, move = _move(neighbourhood, state, ends, i, j)
            if not valid:
                continue
            if move.flip:
                turned_cost += _cost(instance, state, j, j - 1) - _cost(instance, state, j - 1, j)
                turned_hash += _hash(instance, state, j, j - 1) - _hash(instance, state, j - 1, j)
            freed = 1 if _frees_vehicle(state, move) else 0
            change = max(turned_cost, -MOST_REVERSAL) + _change(instance, state, _cost, move) - freed * closing_price
            if (
                change < lowest
                and _is_feasible(instance, state, prices, move)
                and not _is_tabu(job, solution, turned_hash + _change(instance, state, _hash, move) - freed)
            ):
                lowest, pair = int32(change), (i - block * BLOCK) * packed.width + j
    key = team_least(team, key_of(lowest, pair))
    if team.thread == 0:
        best[block, CHANGE] = value_in(key)
        if value_in(key) < job.ceiling:
            i, j = divmod(index_in(key), packed.width)
            i += block * BLOCK
            move = _move(neighbourhood, state, ends, i, j)[1]
            best[block, 0], best[block, 1], best[block, 2], best[block, 3], best[block, 4] = move
