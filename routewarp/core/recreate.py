"""Puts the pool back, each node at its cheapest place, in one of several orders."""

from typing import NamedTuple

from routewarp.core.chain import (
    ABSENCES,
    ABSENT,
    KEY,
    NEXT,
    NODE,
    POOL,
    ROUTE,
    TALLY,
    Chain,
    attach,
    refresh,
    reprice,
    staged_slot,
    suffix_of,
    value_of,
)
from routewarp.core.instance import BULK, CLOSE, OPEN, SITE, Instance, by_features
from routewarp.core.lanes import Team, formula, sync
from routewarp.core.limits import MOST_PENALTY
from routewarp.core.places import Offer, cheapest_place
from routewarp.core.prices import HARD, Prices
from routewarp.core.random_numbers import below, draw
from routewarp.core.segments import visit
from routewarp.core.staging import LEAVING, staged
from routewarp.core.stops import insert_stop


class Terms(NamedTuple):
    """When a step is worth finishing."""

    threshold: int  # The value, prizes included, that it must stay below,
    absent: int  # unless it ends with fewer unrouted nodes than this.
    prize: int  # For leaving a node out,
    patience: int  # and more for each step that it has been out.
    roaming: int  # 1 if a node stays out whenever its prize is cheaper than its best place.


@formula
def prize_of(chain: Chain, terms: Terms, slot: int) -> int:
    return terms.prize + terms.patience * chain.notes[ABSENCES, slot]


@formula
def _set_keys(instance: Instance, chain: Chain, order: int, key: int) -> None:
    """Random, bulkiest, farthest and nearest first as 4 : 4 : 2 : 1, and with windows three more orders."""
    nodes = instance.nodes
    for index in range(chain.live[TALLY, ABSENT]):
        slot = chain.live[POOL, index]
        node, away = chain.notes[NODE, slot], staged(instance, chain.arcs, 0, LEAVING, slot).cost
        if order < 4:
            rank = draw(key, nodes[SITE, node]) >> 1
        elif order < 8:
            rank = -nodes[BULK, node]
        elif order < 11:
            rank = -away if order < 10 else away
        elif order < 13:
            rank = nodes[CLOSE, node] - nodes[OPEN, node]
        else:
            rank = nodes[OPEN, node] if order == 13 else -nodes[CLOSE, node]
        chain.notes[KEY, slot] = rank


@formula
def _first_pending(chain: Chain, left_out: int) -> int:
    """The index in the pool of the least key."""
    least = 1 << 62
    for index in range(left_out, chain.live[TALLY, ABSENT]):
        least = min(least, (chain.notes[KEY, chain.live[POOL, index]] << 24) + index)
    return least & 0xFFFFFF


@formula
def _insert_node(
    instance: Instance, team: Team, chain: Chain, prices: Prices, pending: tuple[int, int, int], bound: int, key: int
) -> bool:
    live, index = chain.live, pending[1]
    slot = live[POOL, index]
    arcs, piece = staged_slot(team, instance, chain, slot), visit(instance, chain.notes[NODE, slot])
    value, place = cheapest_place(team, instance, chain, prices, Offer(piece, piece, arcs, arcs, 0, 0), bound, key)
    if value < bound and team.thread == 0:
        live[TALLY, ABSENT] -= 1
        live[POOL, index] = live[POOL, live[TALLY, ABSENT]]
        was_empty, suffix = live[NEXT, place] == place, suffix_of(instance, live, place)
        refresh(instance, chain, place, attach(instance, chain, place, slot), suffix)
        reprice(instance, chain, prices, live[ROUTE, place], was_empty)
    return value < bound


_insert = by_features(plain=_insert_node, rich=insert_stop)


@formula
def recreate(team: Team, instance: Instance, chain: Chain, prices: Prices, terms: Terms, key: int) -> bool:
    """Whether the step is accepted. It gives up as soon as the value passes the threshold, as insertions add to it."""
    live, left_out, prizes, turn = chain.live, 0, 0, 1
    order = below(key, 0, 11 + 4 * len(instance.timed))
    # Where room is short, bulkiest first goes batch by batch: a customer's small batches would fill the large gaps.
    singly = 1 if terms.absent > 0 and 4 <= order < 8 else 0
    sync(team)
    if team.thread == 0:
        _set_keys(instance, chain, order, draw(key, 1))
    sync(team)
    dearest = MOST_PENALTY // 2 if prices.loads[0] >= HARD else 2 * MOST_PENALTY
    while live[TALLY, ABSENT] > left_out:
        turn += 1
        index, bound = _first_pending(chain, left_out), dearest
        slot = live[POOL, index]
        if left_out >= terms.absent:
            bound = max(min(bound, terms.threshold - prizes - value_of(live)), -dearest)
        if terms.roaming:
            bound = min(bound, prize_of(chain, terms, slot))
        if not _insert(instance, team, chain, prices, (left_out, index, singly), bound, draw(key, turn)):
            prizes += prize_of(chain, terms, slot)
            complete = terms.absent == 0 and not terms.roaming
            if left_out >= terms.absent and (complete or value_of(live) + prizes >= terms.threshold):
                return False
            if team.thread == 0:
                live[POOL, index], live[POOL, left_out] = live[POOL, left_out], slot
            left_out += 1
        sync(team)
    return left_out < terms.absent or value_of(live) + prizes < terms.threshold
