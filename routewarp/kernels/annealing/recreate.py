"""Puts the pool back, each node at its cheapest place, in one of several orders."""

from typing import NamedTuple

from routewarp.kernels.annealing.accounts import reprice
from routewarp.kernels.annealing.chain import (
    ABSENCES,
    ABSENT,
    KEY,
    NEXT,
    NODE,
    POOL,
    ROUTE,
    SLEEPERS,
    TOTALS,
    Chain,
    attach_by,
    leave_pool,
    refresh,
    staged_slot,
    suffix_of,
    value_of,
    visit_at,
)
from routewarp.kernels.annealing.places import Offer, Wish, cheapest_place
from routewarp.kernels.annealing.requests import insert_request
from routewarp.kernels.annealing.skipping import prize_at_stake, prize_for, put_to_sleep
from routewarp.kernels.annealing.stops import insert_stop
from routewarp.kernels.formulas.distance import unmarked
from routewarp.kernels.formulas.fleet import BY_LOSS, REQUIRED
from routewarp.kernels.formulas.instance import BULK, CLOSE, OPEN, SITE, Instance
from routewarp.kernels.formulas.limits import MOST_PENALTY
from routewarp.kernels.formulas.prices import Prices, is_hard
from routewarp.kernels.formulas.staging import ENTERING, LEAVING, staged
from routewarp.kernels.language.keys import NO_KEY, index_in, key_of
from routewarp.kernels.language.lanes import Team, formula, sync, team_least
from routewarp.kernels.language.numbers import bits_of, float32, int32, int64
from routewarp.kernels.language.random_numbers import below, draw, high_bits

# The orders of insertion, by how many of 15 draws give each. Only a problem with windows draws from the last three.
RANDOM, BULKIEST, FARTHEST, NEAREST, NARROWEST, EARLIEST, LATEST = 4, 8, 10, 11, 13, 14, 15
ANY_PRICE = 2 * MOST_PENALTY
RANK_BITS = 10
# A step draws one of these: in quarters of its prize, what a request may cost. Several near one another can be worth a
# detour that none is worth alone.
GENEROSITY = (0, 3, 4, 4, 4, 4, 4, 4, 5, 6, 6, 8, 8, 12, 16, 64)
OPENING_ODDS = 16  # One step in so many lets its first optional request open a route at any price.


class Terms(NamedTuple):
    """When a step is worth finishing."""

    threshold: int  # The value, prizes included, that it must stay below,
    absent: int  # unless it ends with fewer unrouted nodes than this.
    prize: int
    patience: int
    bonus: int  # What each request that sleeps counts for, besides its prize.
    may_skip: bool  # Whether a node stays out whenever its prize is cheaper than its best place.
    is_bold: bool  # Where a detour can be cheaper or quicker than the direct arc, a later insertion may mend a route.


@formula
def prize_of(chain: Chain, terms: Terms, slot: int) -> int:
    return terms.prize + int64(terms.patience) * chain.scratch[ABSENCES, slot]


@formula
def bonuses(instance: Instance, chain: Chain, bonus: int) -> int:
    return int64(bonus) * chain.current[TOTALS, SLEEPERS] if instance.has_fleet else int64(0)


@formula
def _magnitude(prize: int) -> int:
    """It rises with the prize, and takes fewer than RANK_BITS."""
    return (bits_of(float32(prize + 2)) - bits_of(1.0)) >> (30 - RANK_BITS)


@formula
def _set_keys(team: Team, instance: Instance, chain: Chain, order: int, key: int) -> None:
    nodes = instance.nodes
    for index in range(team.thread, chain.current[TOTALS, ABSENT], team.threads):
        slot = chain.current[POOL, index]
        node, away = chain.slots[NODE, slot], unmarked(staged(instance, chain.arcs, 0, LEAVING, slot).cost)
        if order < RANDOM:
            rank = high_bits(draw(key, nodes[SITE, node]), 1)
        elif order < BULKIEST:
            rank = -nodes[BULK, node]
        elif order < NEAREST:
            rank = -away if order < FARTHEST else away
        elif order < NARROWEST:
            rank = nodes[CLOSE, node] - nodes[OPEN, node]
        else:
            rank = nodes[OPEN, node] if order < EARLIEST else -nodes[CLOSE, node]
        if instance.has_fleet and chain.skipping == BY_LOSS and key & 3:  # Mostly by priority first.
            rank = (rank >> RANK_BITS) - (_magnitude(prize_for(instance, node, BY_LOSS)) << (30 - RANK_BITS))
        chain.scratch[KEY, slot] = rank


@formula
def _first_pending(team: Team, chain: Chain, left_out: int) -> int:
    """The index in the pool of the least key."""
    least = NO_KEY
    for index in range(left_out + team.thread, chain.current[TOTALS, ABSENT], team.threads):
        least = min(least, key_of(chain.scratch[KEY, chain.current[POOL, index]], index))
    return index_in(team_least(team, least))


@formula
def _insert_node(team: Team, instance: Instance, chain: Chain, prices: Prices, wish: Wish) -> bool:
    current = chain.current
    slot = current[POOL, wish.pool_index]
    arcs, piece = staged_slot(team, instance, chain, slot), visit_at(instance, chain, 0, slot)
    value, place = cheapest_place(team, instance, chain, prices, Offer(piece, piece, arcs, arcs, 0, 0), wish)
    if value < wish.bound and team.thread == 0:
        leave_pool(current, wish.pool_index)
        follower, suffix = current[NEXT, place], suffix_of(instance, current, place)
        entering = staged(instance, chain.arcs, arcs, ENTERING, place)
        attach_by(instance, current, place, slot, entering, staged(instance, chain.arcs, arcs, LEAVING, follower))
        refresh(instance, chain, place, slot, suffix)
        reprice(instance, chain, prices, current[ROUTE, place], follower == place)
    return value < wish.bound


@formula
def _insert(team: Team, instance: Instance, chain: Chain, prices: Prices, wish: Wish) -> bool:
    if instance.has_fleet:
        return insert_request(team, instance, chain, prices, wish)
    if instance.has_reloads_or_batches:
        return insert_stop(team, instance, chain, prices, wish)
    return _insert_node(team, instance, chain, prices, wish)


@formula
def _bound(chain: Chain, prices: Prices, terms: Terms, slot: int, left_out: int, prizes: int) -> int:
    """What an insertion may add at most. As later ones add more, the step is lost once it passes its threshold."""
    bound = int64(MOST_PENALTY // 2 if is_hard(prices) else ANY_PRICE)
    if left_out >= terms.absent:
        bound = max(min(bound, terms.threshold - prizes - value_of(chain.current)), -ANY_PRICE)
    return int32(min(bound, prize_of(chain, terms, slot)) if terms.may_skip else bound)


@formula
def recreate(team: Team, instance: Instance, chain: Chain, prices: Prices, terms: Terms, key: int) -> bool:
    """Whether the step is accepted."""
    current, left_out, prizes, turn = chain.current, 0, bonuses(instance, chain, terms.bonus), 0
    order = below(key, 0, LATEST if instance.timed else NEAREST)
    # Where room is short, bulkiest first goes batch by batch: a customer's small batches would fill the large gaps.
    singly = terms.absent > 0 and RANDOM <= order < BULKIEST
    must_serve_all = terms.absent == 0 and not terms.may_skip
    # Upgrades are greedy: without them, several stops can find out that they are worth a small vehicle of their own.
    may_upgrade = terms.absent > 0 or below(key, -2, 2) == 0
    _set_keys(team, instance, chain, order, draw(key, 1))
    sync(team)
    while current[TOTALS, ABSENT] > left_out:
        index, bits = _first_pending(team, chain, left_out), draw(key, 2 + turn)
        slot = current[POOL, index]
        is_forced = terms.is_bold and (must_serve_all or below(bits, 1, 4) > 0)
        bound = ANY_PRICE if is_forced else _bound(chain, prices, terms, slot, left_out, prizes)
        opens_route = is_forced and turn == 0 and below(bits, 2, 3) == 0
        prize = prize_at_stake(instance, chain, slot) if instance.has_fleet else REQUIRED
        if instance.has_fleet and prize != REQUIRED:
            opens_route = turn == 0 and below(bits, 2, OPENING_ODDS) == 0
            prize, quarters = prize + terms.bonus, GENEROSITY[below(key, -1, len(GENEROSITY))]
            bound = bound if opens_route else int32(min(bound, (prize >> 2) * quarters))
        wish = Wish(index, left_out, singly, opens_route, may_upgrade, bound, bits)
        is_in = _insert(team, instance, chain, prices, wish)
        if instance.has_fleet and prize != REQUIRED and not is_in:
            if left_out >= terms.absent and value_of(current) + prizes + prize >= terms.threshold and not terms.is_bold:
                return False
            sync(team)
            if team.thread == 0:
                put_to_sleep(instance, chain, index)
            prizes += terms.bonus
        elif not is_in:
            prizes += prize_of(chain, terms, slot)
            is_over = value_of(current) + prizes >= terms.threshold and not terms.is_bold
            if left_out >= terms.absent and (must_serve_all or is_over):
                return False
            if team.thread == 0:
                current[POOL, index], current[POOL, left_out] = current[POOL, left_out], slot
            left_out += 1
        turn += 1
        sync(team)
    return left_out < terms.absent or value_of(current) + prizes < terms.threshold
