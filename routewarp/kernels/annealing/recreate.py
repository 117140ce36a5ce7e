"""Puts the pool back, each node at its cheapest place, in one of several orders."""

from typing import NamedTuple

from routewarp.kernels.annealing.chain import (
    ABSENCES,
    ABSENT,
    KEY,
    NEXT,
    NODE,
    POOL,
    ROUTE,
    TOTALS,
    Chain,
    attach,
    refresh,
    reprice,
    staged_slot,
    suffix_of,
    value_of,
)
from routewarp.kernels.annealing.places import Offer, cheapest_place
from routewarp.kernels.annealing.stops import insert_stop
from routewarp.kernels.formulas.instance import BULK, CLOSE, OPEN, SITE, Instance
from routewarp.kernels.formulas.limits import MOST_PENALTY
from routewarp.kernels.formulas.prices import HARD, Prices
from routewarp.kernels.formulas.segments import visit
from routewarp.kernels.formulas.staging import LEAVING, staged
from routewarp.kernels.language.keys import NO_KEY, index_in, key_of
from routewarp.kernels.language.lanes import Team, formula, sync
from routewarp.kernels.language.numbers import int32, int64
from routewarp.kernels.language.random_numbers import below, draw, high_bits


class Terms(NamedTuple):
    """When a step is worth finishing."""

    threshold: int  # The value, prizes included, that it must stay below,
    absent: int  # unless it ends with fewer unrouted nodes than this.
    prize: int  # For leaving a node out,
    patience: int  # and more for each step that it has been out.
    may_skip_orders: int  # 1 if a node stays out whenever its prize is cheaper than its best place.


@formula
def prize_of(chain: Chain, terms: Terms, slot: int) -> int:
    return terms.prize + int64(terms.patience) * chain.scratch[ABSENCES, slot]


@formula
def _set_keys(instance: Instance, chain: Chain, order: int, key: int) -> None:
    """Random, bulkiest, farthest and nearest first as 4 : 4 : 2 : 1, and with windows three more orders."""
    nodes = instance.nodes
    for index in range(chain.current[TOTALS, ABSENT]):
        slot = chain.current[POOL, index]
        node, away = chain.scratch[NODE, slot], staged(instance, chain.arcs, 0, LEAVING, slot).cost
        if order < 4:
            rank = high_bits(draw(key, nodes[SITE, node]), 1)
        elif order < 8:
            rank = -nodes[BULK, node]
        elif order < 11:
            rank = -away if order < 10 else away
        elif order < 13:
            rank = nodes[CLOSE, node] - nodes[OPEN, node]
        else:
            rank = nodes[OPEN, node] if order == 13 else -nodes[CLOSE, node]
        chain.scratch[KEY, slot] = rank


@formula
def _first_pending(chain: Chain, left_out: int) -> int:
    """The index in the pool of the least key."""
    least = NO_KEY
    for index in range(left_out, chain.current[TOTALS, ABSENT]):
        least = min(least, key_of(chain.scratch[KEY, chain.current[POOL, index]], index))
    return index_in(least)


@formula
def _insert_node(
    instance: Instance, team: Team, chain: Chain, prices: Prices, pending: tuple[int, int, int], bound: int, key: int
) -> bool:
    current, index = chain.current, pending[1]
    slot = current[POOL, index]
    arcs, piece = staged_slot(team, instance, chain, slot), visit(instance, chain.scratch[NODE, slot])
    value, place = cheapest_place(team, instance, chain, prices, Offer(piece, piece, arcs, arcs, 0, 0), bound, key)
    if value < bound and team.thread == 0:
        current[TOTALS, ABSENT] -= 1
        current[POOL, index] = current[POOL, current[TOTALS, ABSENT]]
        was_empty, suffix = current[NEXT, place] == place, suffix_of(instance, current, place)
        refresh(instance, chain, place, attach(instance, chain, place, slot), suffix)
        reprice(instance, chain, prices, current[ROUTE, place], was_empty)
    return value < bound


@formula
def _insert(
    instance: Instance, team: Team, chain: Chain, prices: Prices, pending: tuple[int, int, int], bound: int, key: int
) -> bool:
    if instance.has_reloads_or_batches:
        return insert_stop(instance, team, chain, prices, pending, bound, key)
    return _insert_node(instance, team, chain, prices, pending, bound, key)


@formula
def recreate(team: Team, instance: Instance, chain: Chain, prices: Prices, terms: Terms, key: int) -> bool:
    """Whether the step is accepted. It gives up as soon as the value passes the threshold, as insertions add to it."""
    current, left_out, prizes, turn = chain.current, 0, 0, 1
    order = below(key, 0, 11 + 4 * instance.timed)
    # Where room is short, bulkiest first goes batch by batch: a customer's small batches would fill the large gaps.
    singly = 1 if terms.absent > 0 and 4 <= order < 8 else 0
    sync(team)
    if team.thread == 0:
        _set_keys(instance, chain, order, draw(key, 1))
    sync(team)
    dearest = MOST_PENALTY // 2 if prices.loads[0] >= HARD else 2 * MOST_PENALTY
    while current[TOTALS, ABSENT] > left_out:
        turn += 1
        index, bound = _first_pending(chain, left_out), dearest
        slot = current[POOL, index]
        if left_out >= terms.absent:
            bound = int32(max(min(bound, terms.threshold - prizes - value_of(current)), -dearest))
        if terms.may_skip_orders:
            bound = int32(min(bound, prize_of(chain, terms, slot)))
        if not _insert(instance, team, chain, prices, (left_out, index, singly), bound, draw(key, turn)):
            prizes += prize_of(chain, terms, slot)
            complete = terms.absent == 0 and not terms.may_skip_orders
            if left_out >= terms.absent and (complete or value_of(current) + prizes >= terms.threshold):
                return False
            if team.thread == 0:
                current[POOL, index], current[POOL, left_out] = current[POOL, left_out], slot
            left_out += 1
        sync(team)
    return left_out < terms.absent or value_of(current) + prizes < terms.threshold
