"""The kernel for den Hertog's five neighbourhoods, which act on trips where the sweep's act on whole tours.

Only feasible neighbours count, so a move is priced first, and its times are worked out only if it would be the best.
"""

from typing import NamedTuple

from routewarp.kernels.formulas.distance import travel
from routewarp.kernels.formulas.instance import SITE, Instance
from routewarp.kernels.formulas.limits import MOST_REVERSAL
from routewarp.kernels.formulas.prices import load_prices
from routewarp.kernels.language.keys import index_in, key_of, value_in
from routewarp.kernels.language.lanes import MOST_LANES, Lanes, Team, formula, program, sync, team_least
from routewarp.kernels.language.numbers import int32, int64
from routewarp.kernels.language.random_numbers import draw
from routewarp.kernels.language.tables import Table, layer
from routewarp.kernels.sweep.packed import CLOSING_PRICE, LENGTH, NODE, Packed, state_of
from routewarp.search.papers.den_hertog.kernels.exchanges import (
    SegmentExchange,
    change_at_cuts,
    empties_tour,
    is_feasible,
)

IDLE, OR_OPT, OR_OPT_STAR, SWAP, TWO_OPT, TWO_OPT_STAR = range(6)
CUTS_PER_BLOCK = MOST_LANES  # An item of the launch is one block of one schedule.
HASH_MASK = (1 << 31) - 1
NEIGHBOURHOOD, TABU_LIST = range(2)  # Columns of `requests`.
CHANGE = len(SegmentExchange._fields)  # In a row of `best`, after the move.


class TripMoves(NamedTuple):
    packed: Packed
    requests: Table  # For each schedule its neighbourhood, and then the changes of its hash that are tabu.
    best: Table  # A layer for each schedule and a row for each block. CHANGE is `ceiling` where there is no move.
    trip_ends: Table  # A layer for each team, with the last cut of each cut's trip.
    blocks: int
    tabu_length: int
    ceiling: int


@formula
def arc_hash(origin: Lanes, target: Lanes) -> Lanes:
    """A hash of the arc between two sites. A plan's hash is that of its arcs, plus its number of tours."""
    return (origin != target) * draw(origin, target)


@formula
def _hash(instance: Instance, state: Table, origin: int, target: int) -> int:
    return arc_hash(instance.nodes[SITE, state[NODE, origin]], instance.nodes[SITE, state[NODE, target]])


@formula
def _cost(instance: Instance, state: Table, origin: int, target: int) -> int:
    return travel(instance, state[NODE, origin], state[NODE, target]).cost


@formula
def _partner_cuts(neighbourhood: int, trip_ends: Table, cut: int, cuts: int) -> range:
    trip_end = trip_ends[0, cut]
    if neighbourhood == TWO_OPT_STAR:
        return range(trip_end + 1, cuts)
    if cut == trip_end:  # No customer follows it.
        return range(0)
    if neighbourhood == TWO_OPT:
        return range(cut + 2, trip_end + 1)
    if neighbourhood == SWAP:
        return range(cut + 1, cuts)
    if neighbourhood == OR_OPT_STAR:
        return range(cuts)
    trip_start = cut
    while trip_start > 0 and trip_ends[0, trip_start - 1] == trip_end:
        trip_start -= 1
    return range(trip_start, trip_end + 1)


@formula
def _is_unused(state: Table, cut: int) -> bool:
    return (state[NODE, cut] | state[NODE, cut + 1]) == 0


@formula
def _move_at(
    neighbourhood: int, state: Table, trip_ends: Table, cut: int, partner: int
) -> tuple[bool, SegmentExchange]:
    """Whether two cuts name a move, and which."""
    in_use = not (_is_unused(state, cut) or _is_unused(state, partner))
    tail, partner_tail = trip_ends[0, cut] - cut, trip_ends[0, partner] - partner
    if neighbourhood == TWO_OPT:
        return in_use, SegmentExchange(cut, 0, partner, 0, reverses=1)
    if neighbourhood == TWO_OPT_STAR:
        return in_use and tail + partner_tail > 0, SegmentExchange(cut, tail, partner, partner_tail, reverses=0)
    if neighbourhood == SWAP:
        exists = in_use and partner_tail > 0
        if partner == cut + 1:  # For neighbours it is a relocation.
            return exists, SegmentExchange(cut, 1, partner + 1, 0, reverses=0)
        return exists, SegmentExchange(cut, 1, partner, 1, reverses=0)
    same_trip = trip_ends[0, cut] == trip_ends[0, partner]
    exists = in_use and same_trip == (neighbourhood == OR_OPT)
    if partner < cut:
        return exists, SegmentExchange(partner, 0, cut, 1, reverses=0)
    return exists and partner > cut + 1, SegmentExchange(cut, 1, partner, 0, reverses=0)


@formula
def _is_tabu(job: TripMoves, schedule: int, hash_change: int) -> bool:
    matches = 0
    for entry in range(job.tabu_length):
        matches += job.requests[schedule, TABU_LIST + entry] == hash_change & HASH_MASK
    return matches > 0


@program
def best_trip_move(team: Team, instance: Instance, job: TripMoves, item: int) -> None:
    """The cheapest feasible move that is not tabu, among those that begin in one block of cuts."""
    packed = job.packed
    schedule, block = divmod(item, job.blocks)
    state, prices = state_of(packed, schedule), load_prices(instance, packed.prices, schedule)
    neighbourhood, trip_ends = job.requests[schedule, NEIGHBOURHOOD], layer(job.trip_ends, team.number)
    cuts = packed.totals[schedule, LENGTH] - 1 if neighbourhood != IDLE else 0
    # At least one unit, since of two equal costs the one with fewer tours wins.
    tour_price = max(packed.totals[schedule, CLOSING_PRICE], 1)
    if team.thread == 0:
        for cut in range(cuts - 1, -1, -1):
            ends_trip = instance.nodes[SITE, state[NODE, cut + 1]] == 0
            trip_ends[0, cut] = cut if ends_trip else trip_ends[0, cut + 1]
    sync(team)

    block_start = block * CUTS_PER_BLOCK
    least, best_pair = job.ceiling, 0
    for cut in range(block_start + team.thread, min(block_start + CUTS_PER_BLOCK, cuts), team.threads):
        reversal_cost, reversal_hash = int64(0), 0  # What turning round the nodes up to the partner changes.
        for partner in _partner_cuts(neighbourhood, trip_ends, cut, cuts):
            exists, move = _move_at(neighbourhood, state, trip_ends, cut, partner)
            if not exists:
                continue
            if move.reverses:
                before = partner - 1
                reversal_cost += _cost(instance, state, partner, before) - _cost(instance, state, before, partner)
                reversal_hash += _hash(instance, state, partner, before) - _hash(instance, state, before, partner)
            emptied = 1 if empties_tour(state, move) else 0
            arcs = max(reversal_cost, -MOST_REVERSAL) + change_at_cuts(instance, state, _cost, move)
            change = arcs - emptied * tour_price
            if change >= least or not is_feasible(instance, state, prices, move):
                continue
            if not _is_tabu(job, schedule, reversal_hash + change_at_cuts(instance, state, _hash, move) - emptied):
                least, best_pair = int32(change), (cut - block_start) * packed.width + partner

    key = team_least(team, key_of(least, best_pair))
    if team.thread == 0:
        best = layer(job.best, schedule)
        best[block, CHANGE] = value_in(key)
        if value_in(key) < job.ceiling:
            offset, partner = divmod(index_in(key), packed.width)
            move = _move_at(neighbourhood, state, trip_ends, block_start + offset, partner)[1]
            for field in range(CHANGE):
                best[block, field] = move[field]
