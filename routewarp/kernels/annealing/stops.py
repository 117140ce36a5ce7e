"""Inserts a stop where there are reloads or batches: with reloads around it, and with as many batches as fit.

A customer's batches are numbered from the largest to the smallest.
"""

from routewarp.kernels.annealing.accounts import reprice
from routewarp.kernels.annealing.chain import (
    ABSENT,
    NEXT,
    NODE,
    POOL,
    ROUTE,
    TOTALS,
    Chain,
    attach,
    leave_pool,
    prefix_of,
    refresh,
    reloads_to_spare,
    staged_slot,
    suffix_of,
    take_spare,
)
from routewarp.kernels.annealing.places import Offer, Wish, cheapest_place
from routewarp.kernels.formulas.distance import travel
from routewarp.kernels.formulas.instance import SITE, Instance
from routewarp.kernels.formulas.prices import Prices, penalty
from routewarp.kernels.formulas.segments import Segment, anchored, join, spliced, visit
from routewarp.kernels.language.keys import NO_KEY, index_in, key_of
from routewarp.kernels.language.lanes import Team, formula, sync
from routewarp.kernels.language.random_numbers import below

RELOAD_BEFORE, RELOAD_AFTER = 1, 2


@formula
def _pending_batches(instance: Instance, chain: Chain, others: int, index: int) -> tuple[int, Segment, int]:
    """Of the customer at `index` of the pool: the smallest pending batch, the summary of them all, and their number."""
    node = chain.slots[NODE, chain.current[POOL, index]]
    smallest, whole, count = node, visit(instance, node), 1
    for other in range(others, chain.current[TOTALS, ABSENT]):
        batch = chain.slots[NODE, chain.current[POOL, other]]
        if other != index and instance.nodes[SITE, batch] == instance.nodes[SITE, node]:
            whole = join(instance, whole, travel(instance, node, batch), visit(instance, batch))
            smallest, count = max(smallest, batch), count + 1
    return smallest, whole, count


@formula
def _with_reloads(instance: Instance, offer: Offer, node: int, reloads: int) -> Offer:
    piece, whole, entering, leaving, cost, split_fee = offer
    reload = visit(instance, instance.reload)
    if reloads & RELOAD_BEFORE:
        arc = travel(instance, instance.reload, node)
        piece, whole = join(instance, reload, arc, piece), join(instance, reload, arc, whole)
        entering, cost = 0, cost + arc.cost
    if reloads & RELOAD_AFTER:
        arc = travel(instance, node, instance.reload)
        piece, whole = join(instance, piece, arc, reload), join(instance, whole, arc, reload)
        leaving, cost = 0, cost + arc.cost
    return Offer(piece, whole, entering, leaving, cost, split_fee)


@formula
def _next_batch(instance: Instance, chain: Chain, left_out: int, smallest: int, after: int) -> int:
    """The index in the pool of the customer's largest pending batch that is numbered above `after`."""
    key = NO_KEY
    for index in range(left_out, chain.current[TOTALS, ABSENT]):
        batch = chain.slots[NODE, chain.current[POOL, index]]
        if batch > after and instance.nodes[SITE, batch] == instance.nodes[SITE, smallest]:
            key = min(key, key_of(batch, index))
    return index_in(key)


@formula
def _fill(
    instance: Instance, chain: Chain, prices: Prices, left_out: int, batches: tuple[int, int], place: int, reloads: int
) -> None:
    """Largest first, attach each batch that is no worse here than the smallest alone would be."""
    current, slots, first = chain.current, chain.slots, place
    batch, smallest = batches  # Only those numbered after the first count.
    was_empty, beyond = current[NEXT, place] == place, suffix_of(instance, current, place)
    prefix, suffix, last, reload = prefix_of(instance, current, place), beyond, 0, instance.reload
    if reloads & RELOAD_BEFORE:
        prefix = anchored(
            instance, join(instance, prefix, travel(instance, slots[NODE, place], reload), visit(instance, reload))
        )
        place = attach(instance, chain, place, take_spare(chain))
    if reloads & RELOAD_AFTER:
        suffix = join(
            instance, visit(instance, reload), travel(instance, reload, slots[NODE, current[NEXT, place]]), suffix
        )
        last = attach(instance, chain, place, take_spare(chain))
    entering = travel(instance, slots[NODE, place], smallest)
    leaving = travel(instance, smallest, slots[NODE, current[NEXT, place]])
    limit = penalty(instance, prices, spliced(instance, prefix, entering, visit(instance, smallest), leaving, suffix))
    while batch < smallest:
        index = _next_batch(instance, chain, left_out, smallest, batch)
        slot = current[POOL, index]
        batch = slots[NODE, slot]
        longer = anchored(instance, join(instance, prefix, entering, visit(instance, batch)))
        if penalty(instance, prices, join(instance, longer, leaving, suffix)) <= limit:
            leave_pool(current, index)
            place, prefix, entering = attach(instance, chain, place, slot), longer, travel(instance, batch, batch)
    refresh(instance, chain, first, last if last > 0 else place, beyond)
    reprice(instance, chain, prices, current[ROUTE, first], was_empty)


@formula
def insert_stop(team: Team, instance: Instance, chain: Chain, prices: Prices, wish: Wish) -> bool:
    index, left_out, singly, opens_route, _, bound, key = wish
    others = chain.current[TOTALS, ABSENT] if singly else left_out  # Where in the pool its other batches may be.
    arcs = staged_slot(team, instance, chain, chain.current[POOL, index])
    best, best_place, best_reloads, smallest = bound, -1, 0, 0
    for reloads in range(4 if instance.reloads and reloads_to_spare(chain) >= 2 else 1):
        # Worked out again in each turn, since a GPU has too few registers to hold it through the scan.
        smallest, whole, count = _pending_batches(instance, chain, others, index)
        # What the rest would cost on another vehicle is unknown, so it is drawn: up to the round trip from the depot.
        split_fee = 1 + below(key, 0, 2 * travel(instance, 0, smallest).cost) if count > 1 else 0
        if reloads == 0:  # The fee is no part of the value, so the bound must not count it.
            best += split_fee + (split_fee >> 1)
        offer = _with_reloads(
            instance, Offer(visit(instance, smallest), whole, arcs, arcs, 0, split_fee), smallest, reloads
        )
        value, place = cheapest_place(
            team, instance, chain, prices, offer, Wish(index, left_out, singly, opens_route, False, best, key)
        )
        if value < best:
            best, best_place, best_reloads = value, place, reloads
    sync(team)
    if best_place >= 0 and team.thread == 0:
        _fill(instance, chain, prices, left_out, (smallest - 1 if singly else 0, smallest), best_place, best_reloads)
    return best_place >= 0
