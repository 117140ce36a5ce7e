"""2-opt* inside a step of ruin-and-recreate. Long tails cannot change routes one string at a time."""

from routewarp.kernels.annealing.chain import (
    ARC_COST,
    NEXT,
    PREVIOUS,
    ROUTE,
    ROUTE_PRICE,
    TOP,
    TOTALS,
    Chain,
    link,
    prefix_of,
    refresh,
    reprice,
    staged_slot,
    suffix_of,
)
from routewarp.kernels.formulas.instance import Instance
from routewarp.kernels.formulas.limits import MOST_PENALTY, NO_MOVE
from routewarp.kernels.formulas.prices import Prices, penalty
from routewarp.kernels.formulas.segments import depot, join
from routewarp.kernels.formulas.staging import ENTERING, LEAVING, staged
from routewarp.kernels.language.keys import least_with_index
from routewarp.kernels.language.lanes import Team, formula, lanes, smaller, spread, sync, where


@formula
def _best_partner(team: Team, instance: Instance, chain: Chain, prices: Prices, place: int) -> int:
    """The place on another route with which to exchange tails at the least cost, or -1."""
    current, routes, follower = chain.current, chain.routes, chain.current[NEXT, place]
    own, onward = staged_slot(team, instance, chain, place), staged_slot(team, instance, chain, follower)
    if own == onward:  # One has pushed the other out of the cache, or the route is empty.
        return -1
    prefix, suffix = (
        spread(team, prefix_of(instance, current, place)),
        spread(team, suffix_of(instance, current, place)),
    )
    values, partners = spread(team, MOST_PENALTY // 2), spread(team, -1)
    for first in range(0, current[TOTALS, TOP], team.width):
        other = lanes(team, first)
        theirs = current[NEXT, other]
        away, back = (
            staged(instance, chain.arcs, own, LEAVING, theirs),
            staged(instance, chain.arcs, onward, ENTERING, other),
        )
        value = away.cost + back.cost - current[ARC_COST, other] - current[ROUTE_PRICE, other]
        value = value + penalty(instance, prices, join(instance, prefix, away, suffix_of(instance, current, other)))
        value = value + penalty(instance, prices, join(instance, prefix_of(instance, current, other), back, suffix))
        differs = ((other >= routes) | (place >= routes)) & ((theirs >= routes) | (follower >= routes))
        value = where(differs & (current[ROUTE, other] != current[ROUTE, place]), value, NO_MOVE)
        values, partners = smaller(value, values), where(value < values, other, partners)
    return least_with_index(team, values, partners)[1]


@formula
def _adopt(instance: Instance, chain: Chain, place: int, head: int, last: int) -> None:
    """Continue the route of `place` with the tail from `head` to `last`. A head that is a depot means no tail."""
    current, route, end = chain.current, chain.current[ROUTE, place], place
    if head >= chain.routes:
        link(instance, chain, place, head)
        while end != last:
            end = current[NEXT, end]
            current[ROUTE, end], current[ROUTE_PRICE, end] = route, current[ROUTE_PRICE, route]
    link(instance, chain, end, route)
    refresh(instance, chain, place, end, depot(instance))


@formula
def cross_tails(team: Team, instance: Instance, chain: Chain, prices: Prices, place: int) -> None:
    """Exchange what follows a place with the tail that suits it best, whether or not that is a gain."""
    current, partner = chain.current, _best_partner(team, instance, chain, prices, place)
    if partner >= 0 and team.thread == 0:
        places, routes = (place, partner), (current[ROUTE, place], current[ROUTE, partner])
        heads, lasts = (
            (current[NEXT, place], current[NEXT, partner]),
            (current[PREVIOUS, routes[0]], current[PREVIOUS, routes[1]]),
        )
        was_empty = current[NEXT, partner] == partner
        for k in range(2):
            _adopt(instance, chain, places[k], heads[1 - k], lasts[1 - k])
        for k in range(1, -1, -1):  # The partner first: until it is counted, it has the route_price of an empty route.
            reprice(instance, chain, prices, routes[k], was_empty and k == 1)
    sync(team)
