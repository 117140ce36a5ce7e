"""The scan of all places of a chain for one node, which is where the default solver spends most of its time."""

from typing import NamedTuple

from routewarp.core.chain import ARC_COST, NEXT, STANDING, TALLY, TOP, Chain, prefix_of, suffix_of
from routewarp.core.instance import Arc, Instance
from routewarp.core.lanes import (
    Lanes,
    Team,
    any_lane,
    formula,
    lanes,
    larger,
    least_lane,
    ratio,
    smaller,
    spread,
    team_least,
    weigh,
    where,
)
from routewarp.core.limits import NO_MOVE
from routewarp.core.moves import spliced
from routewarp.core.prices import Prices, penalty
from routewarp.core.segments import Segment
from routewarp.core.staging import ENTERING, LEAVING, staged, staged_time

# One scan in 32 overlooks a place in 4, so that the same pool is not always put back the same way.
BLINK = 4
SALTS = 32 * BLINK


class Offer(NamedTuple):
    """What is to be inserted. Of a customer with batches pending, `piece` has the smallest and `whole` has all."""

    piece: Segment
    whole: Segment
    entering: int  # The staged arcs of its first node,
    leaving: int  # and of its last.
    cost: int  # Of the arcs inside it.
    split_fee: int  # For leaving all the rest to another vehicle; 0 where there is no rest.


@formula
def _splitting(instance: Instance, offer: Offer, part: Segment, whole: Segment) -> Lanes:
    """The fee times the share that would be left over, and half of it for splitting at all."""
    fee = 0 * part.cut
    for k in range(len(instance.capacity)):
        load = offer.whole.cargo[k]
        amount = max(load.head.delivery, load.head.pickup, load.tail.delivery, load.tail.pickup, 1)
        left_over = whole.cargo[k].excess - part.cargo[k].excess
        share = weigh(left_over, ratio(offer.split_fee, amount), offer.split_fee)
        fee = larger(fee, where(left_over > 0, share + (offer.split_fee >> 1), 0))
    return fee


@formula
def cheapest_place(
    team: Team, instance: Instance, chain: Chain, prices: Prices, offer: Offer, bound: int, key: int
) -> tuple[int, int]:
    """The least change of value, and its place. A result of `bound` or more means that there is none below it."""
    live, piece, salt = chain.live, spread(team, offer.piece), key & (SALTS - 1)
    values, places = spread(team, bound), spread(team, 0)
    for first in range(0, live[TALLY, TOP], team.width):
        place = lanes(team, first)
        follower = live[NEXT, place]
        entering = staged(instance, chain.arcs, offer.entering, ENTERING, place)
        onward = staged(instance, chain.arcs, offer.leaving, LEAVING, follower).cost
        value = entering.cost + onward + offer.cost - live[ARC_COST, place] - live[STANDING, place]
        # Penalties can only add to it. For a plain instance they take less time than a mispredicted branch.
        if len(instance.rich) and not any_lane(value < least_lane(values)):
            continue
        leaving = Arc(onward, staged_time(instance, chain.arcs, offer.leaving, LEAVING, follower, onward))
        prefix, suffix = prefix_of(instance, live, place), suffix_of(instance, live, place)
        route = spliced(instance, prefix, entering, piece, leaving, suffix)
        value = value + penalty(instance, prices, route)
        if len(instance.rich) and offer.split_fee > 0:
            whole = spliced(instance, prefix, entering, spread(team, offer.whole), leaving, suffix)
            value = value + _splitting(instance, offer, route, whole)
        if salt < BLINK:
            value = where((place & (BLINK - 1)) == salt, NO_MOVE, value)
        values, places = smaller(value, values), where(value < values, place, places)
    best = least_lane(values)
    least = team_least(team, (best << 32) + least_lane(where(values == best, places, NO_MOVE)))
    return least >> 32, least & 0xFFFFFFFF
