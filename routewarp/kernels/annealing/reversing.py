"""2-opt inside a step of ruin-and-recreate, where a route is as good either way round.

Strings are too short to turn a long stretch of a route, and two arcs that cross would stay so.
"""

from routewarp.kernels.annealing.accounts import reprice
from routewarp.kernels.annealing.chain import (
    ARC_COST,
    ARC_LENGTH,
    NEXT,
    ROUTE,
    TOP,
    TOTALS,
    Chain,
    arc_between,
    arc_of,
    link,
    link_by,
    refresh,
    staged_slot,
    suffix_of,
)
from routewarp.kernels.formulas.instance import Instance
from routewarp.kernels.formulas.limits import MOST_PENALTY
from routewarp.kernels.formulas.prices import Prices
from routewarp.kernels.formulas.staging import LEAVING, staged
from routewarp.kernels.language.keys import least_with_index
from routewarp.kernels.language.lanes import Team, formula, lanes, spread, sync, where


@formula
def _best_other_end(team: Team, instance: Instance, chain: Chain, place: int) -> int:
    """The place on the same route up to which a reversal costs least, or -1."""
    current, follower = chain.current, chain.current[NEXT, place]
    own, onward = staged_slot(team, instance, chain, place), staged_slot(team, instance, chain, follower)
    if own == onward:  # One has pushed the other out of the cache, or the route is empty.
        return -1
    if instance.has_fleet and min(place, follower) < chain.routes:  # Its own depot is not the staged one.
        return -1
    values, ends = spread(team, MOST_PENALTY // 2), spread(team, -1)
    for first in range(0, current[TOTALS, TOP], team.width):
        other = lanes(team, first)
        theirs = current[NEXT, other]
        joined = staged(instance, chain.arcs, own, LEAVING, other).cost
        value = joined + staged(instance, chain.arcs, onward, LEAVING, theirs).cost
        value = value - current[ARC_LENGTH if instance.has_fleet else ARC_COST, other]
        differs = (other != place) & (other != follower) & (theirs != place)
        better = differs & (current[ROUTE, other] == current[ROUTE, place]) & (value < values)
        values, ends = where(better, value, values), where(better, other, ends)
    return least_with_index(team, values, ends)[1]


@formula
def _comes_first(chain: Chain, place: int, other: int) -> bool:
    slot = chain.current[ROUTE, place]
    while slot != place and slot != other:
        slot = chain.current[NEXT, slot]
    return slot == place


@formula
def _reverse(instance: Instance, chain: Chain, first: int, last: int) -> None:
    """Turn the slots after `first`, up to `last`. Each arc between them keeps its cost, and a locked one its lock."""
    current = chain.current
    head, beyond, suffix = current[NEXT, first], current[NEXT, last], suffix_of(instance, current, last)
    slot, follower, arc = head, beyond, arc_between(instance, chain, head, beyond)
    while slot != beyond:
        old_follower, old_arc = current[NEXT, slot], arc_of(instance, current, slot)
        link_by(instance, current, slot, follower, arc)
        slot, follower, arc = old_follower, slot, old_arc
    link(instance, chain, first, last)
    refresh(instance, chain, first, head, suffix)


@formula
def reverse_stretch(team: Team, instance: Instance, chain: Chain, prices: Prices, place: int) -> None:
    """Reverse the stretch that ends best at a place, whether or not that is a gain. The route's load stays the same."""
    other = _best_other_end(team, instance, chain, place)
    if other >= 0 and team.thread == 0:
        is_first = _comes_first(chain, place, other)
        _reverse(instance, chain, place if is_first else other, other if is_first else place)
        if instance.has_fleet:  # Its length may have a limit.
            reprice(instance, chain, prices, chain.current[ROUTE, place], False)
    sync(team)
