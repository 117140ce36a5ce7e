"""The scan of all places of a chain for one node, which is where the default solver spends most of its time."""

from typing import NamedTuple

from routewarp.kernels.annealing.chain import (
    ARC_COST,
    MOST_USED,
    NEXT,
    ROUTE_PRICE,
    TOP,
    TOTALS,
    USED,
    Chain,
    prefix_of,
    suffix_of,
)
from routewarp.kernels.formulas.distance import Arc
from routewarp.kernels.formulas.instance import Instance
from routewarp.kernels.formulas.limits import NO_MOVE
from routewarp.kernels.formulas.prices import Prices, penalty
from routewarp.kernels.formulas.segments import Segment, spliced
from routewarp.kernels.formulas.staging import ENTERING, LEAVING, staged, staged_time
from routewarp.kernels.language.keys import least_with_index
from routewarp.kernels.language.lanes import (
    Lanes,
    Team,
    any_lane,
    formula,
    lanes,
    larger,
    least_lane,
    smaller,
    spread,
    where,
)
from routewarp.kernels.language.numbers import ratio, weigh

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


class Wish(NamedTuple):
    """Which node of the pool is to be inserted, and on what terms."""

    pool_index: int
    left_out: int  # Those before this index have been tried already.
    singly: bool  # Whether its customer's other batches are to wait.
    opens_route: bool  # Whether only an empty route will do, if there is one.
    may_upgrade: bool  # Whether a full route may take a larger vehicle for it.
    bound: int  # It must add less than this.
    key: int


@formula
def _splitting(instance: Instance, offer: Offer, part: Segment, whole: Segment) -> Lanes:
    """The fee times the share that would be left over, and half of it for splitting at all."""
    fee = 0
    for k in range(len(instance.capacity)):
        load = offer.whole.cargo[k]
        amount = max(load.head.delivery, load.head.pickup, load.tail.delivery, load.tail.pickup, 1)
        left_over = whole.cargo[k].excess - part.cargo[k].excess
        share = weigh(left_over, ratio(offer.split_fee, amount), offer.split_fee)
        fee = larger(fee, where(left_over > 0, share + (offer.split_fee >> 1), 0))
    return fee


@formula
def only_opens(chain: Chain, wish: Wish) -> bool:
    return wish.opens_route and chain.current[TOTALS, USED] < chain.current[TOTALS, MOST_USED]


@formula
def allowed(wish: Wish, only_empty: bool, place: Lanes, follower: Lanes, value: Lanes) -> Lanes:
    """The value, or NO_MOVE at a place that this scan overlooks."""
    if only_empty:
        return where(follower == place, value, NO_MOVE)
    return where((place & (BLINK - 1)) == wish.key & (SALTS - 1), NO_MOVE, value)


@formula
def cheapest_place(
    team: Team, instance: Instance, chain: Chain, prices: Prices, offer: Offer, wish: Wish
) -> tuple[int, int]:
    """The least change of value, and its place. A result of its bound or more means that there is none below it."""
    current, piece, only_empty = chain.current, spread(team, offer.piece), only_opens(chain, wish)
    values, places = spread(team, wish.bound), spread(team, 0)
    for first in range(0, chain.routes if only_empty else current[TOTALS, TOP], team.width):
        place = lanes(team, first)
        follower = current[NEXT, place]
        entering = staged(instance, chain.arcs, offer.entering, ENTERING, place)
        onward = staged(instance, chain.arcs, offer.leaving, LEAVING, follower).cost
        value = entering.cost + onward + offer.cost - current[ARC_COST, place] - current[ROUTE_PRICE, place]
        # Penalties can only add to it. For a plain instance they take less time than a mispredicted branch.
        if instance.has_reloads_or_batches and not any_lane(value < least_lane(values)):
            continue
        leaving = Arc(onward, staged_time(instance, chain.arcs, offer.leaving, LEAVING, follower, onward))
        prefix, suffix = prefix_of(instance, current, place), suffix_of(instance, current, place)
        route = spliced(instance, prefix, entering, piece, leaving, suffix)
        value = value + penalty(instance, prices, route)
        if instance.has_reloads_or_batches and offer.split_fee > 0:
            whole = spliced(instance, prefix, entering, spread(team, offer.whole), leaving, suffix)
            value = value + _splitting(instance, offer, route, whole)
        value = allowed(wish, only_empty, place, follower, value)
        values, places = smaller(value, values), where(value < values, place, places)
    return least_with_index(team, values, places)
